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
# Without parses, one construction shows at several places of a sentence. So two surface candidates are also
# joined if this share of the smaller one's failures have the larger one anywhere. Tuned on planted faults,
# with tokens alone.
_SAME_SENTENCE = 0.6
# That overlap must also be less likely than this by chance, since 200 candidates make 20,000 pairs.
_BY_CHANCE = 1e-5
# Two candidates from the parses are joined if this share of the smaller one's failures have the larger one.
# A rule that always comes with a broken rule only seems to be broken itself.
_SAME_PARSE = 0.9
# The strength of a *sure* link, which is one that does not rest on likeness. A link by likeness has the
# margin of a cosine as its strength, which is always lower.
_SURE = 1.0


class Link(NamedTuple):
    """A reason to join two candidates, which are given by their indexes in the list of chosen candidates.

    In a sure link, `one` counts as lying within `other`.
    """

    strength: float
    one: int
    other: int


def merge(
    chosen: list[Chosen], failures: Failures, contexts: Callable[[], Contexts] | None
) -> list[list[Chosen]]:
    """Sorts the chosen candidates into groups.

    A minor candidate is kept only if it joins a group, and it never connects two groups. Without
    `contexts`, no candidates are joined for being alike.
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
        # A single word is no sign of a class, so it takes in only the minor candidates that lie within it.
        # A candidate from the parses already names the cause, so it takes in none.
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
    """The group of each candidate that is not minor, by its index. `links` has the strongest first."""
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
    """Links a candidate to a larger one that most of its failures have too.

    The larger one must stand at the same place, or pass a stricter test for standing in the same sentences.
    """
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
    """Links a punctuation mark to a word that starts with it, such as ' to 's."""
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
    """Links productions with the same parent and a child in common.

    One alternative of a rule gives several such productions if it has optional parts.
    """
    stems = {}
    for place, choice in enumerate(chosen):
        if choice.candidate.is_production:
            parent, children = names_in(choice.candidate.first.name)
            stems[place] = {(cut(parent, 1), cut(child, 1)) for child in children}
    for one, other in combinations(stems, 2):
        if stems[one] & stems[other]:
            yield Link(_SURE, one, other)


def _at_one_tag(chosen: list[Chosen]) -> Iterator[Link]:
    """Links a rule at a fine tag, such as VBD, to the same rule at a prefix of that tag, such as VB."""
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
