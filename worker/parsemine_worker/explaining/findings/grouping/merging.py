"""Joins the chosen candidates that look like one fault.

From tokens alone a passive shows as “is” before -ed, “was” before -ed, and so on. Words are never
joined merely for being alike: two nouns that fail are most often two faults of the lexicon.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc

from parsemine_worker.explaining.findings.candidates.hits import incidence
from parsemine_worker.explaining.findings.candidates.pieces import cut, names_in
from parsemine_worker.explaining.findings.choosing.selection import Chosen
from parsemine_worker.explaining.findings.grouping.contexts import Contexts
from parsemine_worker.explaining.findings.grouping.likeness import alike
from parsemine_worker.explaining.findings.inputs.cases import Failures

# One candidate lies within another if this share of its places overlap the other's: most of them.
_SAME_PLACE = 0.5
# With no parse to go by, one construction shows at several places. Then this share of the failures
# must have the other anywhere. Chosen on the planted faults, from tokens alone.
_SAME_SENTENCE = 0.6
# And chance must make that no likelier than this, since 200 candidates make 20,000 pairs.
_BY_CHANCE = 1e-5
# With a parse to go by, it takes this share: a rule that goes with a broken one only seems to be broken.
_SAME_PARSE = 0.9
# The strength of a link that does not rest on likeness. No margin of a cosine reaches it.
_SURE = 1.0


class Link(NamedTuple):
    """Between two places in the list of the chosen. In a sure link, `one` lies within `other`."""

    strength: float
    one: int
    other: int


def merge(
    chosen: list[Chosen], failures: Failures, contexts: Callable[[], Contexts] | None
) -> list[list[Chosen]]:
    """A minor candidate is kept only where it joins a group, and it joins no two groups.

    With no `contexts`, nothing is joined for being alike.
    """
    if not chosen:
        return []
    likenesses = (
        Link(*likeness) for likeness in (alike(chosen, failures, contexts) if contexts else ())
    )
    links = sorted(
        [
            *_nested(chosen, len(failures)),
            *_twins(chosen),
            *_of_one_rule(chosen),
            *_at_one_tag(chosen),
            *likenesses,
        ],
        reverse=True,
    )
    group_of = _group_major(chosen, links)
    for link in links:
        minor, major = link[1:] if chosen[link.one].is_minor else (link.other, link.one)
        # One word is no sign of a class, so it takes in only what lies within it. And where a
        # parse names the cause, no more of it is to be found on the surface.
        lies_within = link.strength == _SURE and minor == link.one
        host = chosen[major].candidate
        is_welcome = host.is_on_surface and (host.is_pair or lies_within)
        if chosen[minor].is_minor and not chosen[major].is_minor and is_welcome:
            group_of.setdefault(minor, group_of[major])
    groups = defaultdict(list)
    for place, group in sorted(group_of.items()):
        groups[group].append(chosen[place])
    return list(groups.values())


def _group_major(chosen: list[Chosen], links: list[Link]) -> dict[int, int]:
    """The group of each candidate that is not minor. The strongest links come first."""
    group_of = {place: place for place, choice in enumerate(chosen) if not choice.is_minor}
    placed_words: set[int] = set()
    for strength, one, other in links:
        # A word fills one slot: it must not be a bridge between two constructions.
        alone = {place for place in (one, other) if not chosen[place].candidate.is_pair}
        words = alone if strength < _SURE else set()
        if one in group_of and other in group_of and not words & placed_words:
            placed_words |= words
            old, new = group_of[one], group_of[other]
            group_of = {place: new if group == old else group for place, group in group_of.items()}
    return group_of


def _nested(chosen: list[Chosen], failure_count: int) -> Iterator[Link]:
    """Most failures of the smaller have the larger: at the same place, or else anywhere."""
    sizes = np.array([len(choice.hits) for choice in chosen])
    has = incidence([choice.hits.rows for choice in chosen], failure_count)
    shared = (has @ has.T).toarray().astype(float)  # (chosen, chosen): failures that have both

    def come_together(small: int, large: int) -> bool:
        both, size = shared[small, large], sizes[small]
        if not (chosen[small].candidate.is_on_surface or chosen[large].candidate.is_on_surface):
            return bool(both >= _SAME_PARSE * size)
        return bool(
            chosen[small].candidate.is_on_surface
            and chosen[large].candidate.is_on_surface
            and both >= _SAME_SENTENCE * size
            and bdtrc(both - 1, size, sizes[large] / failure_count) < _BY_CHANCE
        )

    for small, large in np.argwhere(shared >= _SAME_PLACE * sizes[:, None]).tolist():
        if (sizes[small], small) >= (sizes[large], large):
            continue
        share_in_place = chosen[small].hits.share_within(chosen[large].hits)
        if share_in_place >= _SAME_PLACE or come_together(small, large):
            yield Link(_SURE, small, large)


def _twins(chosen: list[Chosen]) -> Iterator[Link]:
    """A mark alone, and a word that starts with it, such as ' and 's."""
    words = {
        place: choice.candidate.key
        for place, choice in enumerate(chosen)
        if choice.candidate.is_word
    }
    marks = {place: word for place, word in words.items() if not any(map(str.isalnum, word))}
    for mark_place, mark in marks.items():
        for place, word in words.items():
            if place != mark_place and word.startswith(mark):
                yield Link(_SURE, mark_place, place)


def _of_one_rule(chosen: list[Chosen]) -> Iterator[Link]:
    """Productions of one parent with a child in common, as an alternative with optional parts gives."""
    stems = {}
    for place, choice in enumerate(chosen):
        if choice.candidate.is_production:
            parent, children = names_in(choice.candidate.first.name)
            stems[place] = {(cut(parent, 1), cut(child, 1)) for child in children}
    for one, other in combinations(stems, 2):
        if stems[one] & stems[other]:
            yield Link(_SURE, one, other)


def _at_one_tag(chosen: list[Chosen]) -> Iterator[Link]:
    """One rule at a tag, and at a finer one whose name starts with that, such as VB and VBD."""
    at_tags = {
        place: (choice.candidate.first, choice.candidate.second.name)
        for place, choice in enumerate(chosen)
        if choice.candidate.second and choice.candidate.kinds[1] == "tag"
        if choice.candidate.first.layer == "rules"
    }
    for fine, coarse in permutations(at_tags, 2):
        if at_tags[fine][0] == at_tags[coarse][0] and at_tags[fine][1].startswith(
            at_tags[coarse][1]
        ):
            yield Link(_SURE, fine, coarse)
