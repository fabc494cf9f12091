"""Joins the chosen candidates that look like one fault.

From tokens alone a passive shows as “is” before -ed, “was” before -ed, and so on. Words are never
joined merely for being alike: two nouns that fail are most often two faults of the lexicon.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
from scipy.special import bdtrc

from parsemine_worker.mining.findings.candidates import Atom, Candidate
from parsemine_worker.mining.findings.cases import Failures
from parsemine_worker.mining.findings.contexts import Contexts, Slot
from parsemine_worker.mining.findings.search import incidence
from parsemine_worker.mining.findings.selection import Chosen

# Least cosines: of two pairs' slots, without and with an atom in common; of a word and an open slot;
# and of the word's neighbour and the pair's other slot.
_PAIRS, _SHARING, _FILLER, _FRAME = 0.55, 0.4, 0.3, 0.5
_SAME_PLACE, _SAME_SENTENCE, _BY_CHANCE = 0.5, 0.6, 1e-5
_SURE = 1.0  # the strength of a link that does not rest on likeness

Link = tuple[float, int, int]
Slots = dict[int, Slot]  # by offset from the first atom


def merge(
    chosen: list[Chosen], failures: Failures, contexts: Callable[[], Contexts]
) -> list[list[Chosen]]:
    """A minor candidate is kept only where it joins another, and joins no two to each other."""
    if not chosen:
        return []
    links = [
        *_nested(chosen, len(failures.rows)),
        *_twins(chosen),
        *_alike(chosen, failures, contexts),
    ]
    group_of = {place: place for place, each in enumerate(chosen) if not each.is_minor}
    joined: set[int] = set()
    for strength, x, y in sorted(links, reverse=True):
        # A word fills one slot: it must not be a bridge between two constructions.
        words = {each for each in (x, y) if strength < _SURE and chosen[each].candidate.b is None}
        if x in group_of and y in group_of and not words & joined:
            joined |= words
            old, new = group_of[x], group_of[y]
            group_of = {each: new if group == old else group for each, group in group_of.items()}
    for strength, x, y in sorted(links, reverse=True):
        minor, major = (x, y) if chosen[x].is_minor else (y, x)
        # One word is no sign of a class, so it takes in only what lies within it.
        fits = chosen[major].candidate.b or (strength == _SURE and minor == x)
        if chosen[minor].is_minor and not chosen[major].is_minor and fits:
            group_of.setdefault(minor, group_of[major])
    groups = defaultdict(list)
    for place, group in sorted(group_of.items()):
        groups[group].append(chosen[place])
    return list(groups.values())


def _nested(chosen: list[Chosen], failures: int) -> Iterator[Link]:
    """Most failures of the one have the other: at the same place, or with no parse to go by, anywhere."""
    sizes = np.array([len(each.hits.rows) for each in chosen])
    has = incidence([each.hits.rows for each in chosen], failures)
    shared = (has @ has.T).toarray().astype(float)
    for small, large in np.argwhere(shared >= _SAME_PLACE * sizes[:, None]).tolist():
        both, size = shared[small, large], sizes[small]
        if (size, small) < (sizes[large], large) and (
            chosen[small].hits.share_within(chosen[large].hits) >= _SAME_PLACE
            or (
                all(chosen[each].candidate.is_on_surface for each in (small, large))
                and both >= _SAME_SENTENCE * size
                and bdtrc(both - 1, size, sizes[large] / failures) < _BY_CHANCE
            )
        ):
            yield _SURE, small, large


def _twins(chosen: list[Chosen]) -> Iterator[Link]:
    """A mark alone, and a word that starts with it, such as ' and 's."""
    words = {
        place: each.candidate.a.name for place, each in enumerate(chosen) if each.candidate.is_word
    }
    for x, mark in words.items():
        if not any(map(str.isalnum, mark)):
            yield from (
                (_SURE, x, y) for y, word in words.items() if y != x and word.startswith(mark)
            )


def _alike(
    chosen: list[Chosen], failures: Failures, make: Callable[[], Contexts]
) -> Iterator[Link]:
    shown = {place: each for place, each in enumerate(chosen) if each.candidate.is_on_surface}
    if len(shown) < 2 or not any(each.candidate.b for each in shown.values()):
        return
    contexts, slots = make(), {}
    for place, each in shown.items():
        candidate = each.candidate
        firsts = contexts.places(failures.rows[each.hits.rows], each.hits.starts)
        firsts -= candidate.a.kind == "edge"
        offsets = (0, candidate.distance) if candidate.b else (-1, 0, 1)
        slots[place] = {offset: contexts.slot(firsts + offset) for offset in offsets}
    for x, y in combinations(sorted(shown, key=lambda place: shown[place].candidate.b is None), 2):
        pair, other = shown[x].candidate, shown[y].candidate
        if other.b:
            margin = _of_pairs(pair, other, slots[x], slots[y])
        else:
            margin = _of_word(slots[x], slots[y]) if pair.distance == 1 else 0
        if margin > 0:
            yield margin, x, y


def _of_pairs(x: Candidate, y: Candidate, ours: Slots, theirs: Slots) -> float:
    """The first words are alike in what follows them, and the second in what goes before."""
    slots = [*ours.values(), *theirs.values()]
    if x.distance != y.distance or not any(slot.is_open for slot in slots):
        return 0
    if any(atom.kind == "edge" for atom in (*x.atoms, *y.atoms)):
        return min(_likeness(ours[at], theirs[at]) for at in ours) - _PAIRS
    last = x.distance
    likeness = min(ours[0].after @ theirs[0].after, ours[last].before @ theirs[last].before)
    return float(likeness) - (_SHARING if any(map(_overlap, x.atoms, y.atoms)) else _PAIRS)


def _of_word(pair: Slots, word: Slots) -> float:
    """The word could fill the pair's open slot, and it fails beside the same kind of neighbour."""
    frames = pair[1].before @ word[1].before, pair[0].after @ word[-1].after
    margins = (
        min(_likeness(pair[at], word[0]) - _FILLER, float(frames[at]) - _FRAME)
        for at in (0, 1)
        if pair[at].is_open
    )
    return max(margins, default=0)


def _likeness(x: Slot, y: Slot) -> float:
    return float(x.before @ y.before + x.after @ y.after) / 2


def _overlap(x: Atom, y: Atom) -> bool:
    endings = x.kind == y.kind == "ending"
    return x == y or (endings and (x.name.endswith(y.name) or y.name.endswith(x.name)))
