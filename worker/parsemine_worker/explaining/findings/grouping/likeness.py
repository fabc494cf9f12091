"""Finds candidates that fill one frame with words that behave alike, as “is” and “was” do before -ed."""

from collections.abc import Callable, Iterator
from itertools import combinations

from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.choosing.selection import Chosen
from parsemine_worker.explaining.findings.grouping.contexts import Contexts, Slot
from parsemine_worker.explaining.findings.inputs.cases import Failures

# The lowest cosines that count as alike. All were tuned on planted faults, with tokens alone.
_PAIR_AND_PAIR = 0.55  # between the slots of two pairs
_PAIRS_SHARING_AN_ATOM = 0.4  # the same, where the pairs have an atom in common
_WORD_AND_OPEN_SLOT = 0.3  # between a word and the open slot of a pair
_NEIGHBOUR_AND_FRAME = 0.5  # between that word's neighbour and the pair's other slot

Slots = dict[int, Slot]  # by offset from the first atom


def alike(
    chosen: list[Chosen], failures: Failures, contexts: Callable[[], Contexts]
) -> Iterator[tuple[float, int, int]]:
    """For each two alike candidates: by how much they pass the threshold, and their indexes in `chosen`.

    `contexts` is called only if it is needed.
    """
    candidates = {
        place: choice.candidate
        for place, choice in enumerate(chosen)
        if choice.candidate.is_on_surface
    }
    if len(candidates) < 2 or not any(candidate.is_pair for candidate in candidates.values()):
        return
    slots = {place: _slots(chosen[place], failures, contexts()) for place in candidates}
    pairs_first = sorted(candidates, key=lambda place: not candidates[place].is_pair)
    for one, other in combinations(pairs_first, 2):
        if candidates[other].is_pair:
            margin = _of_pairs(candidates[one], candidates[other], slots[one], slots[other])
        elif candidates[one].distance == 1:
            margin = _of_pair_and_word(slots[one], slots[other])
        else:
            continue
        if margin > 0:
            yield margin, one, other


def _slots(choice: Chosen, failures: Failures, contexts: Contexts) -> Slots:
    """The two slots of a pair. For a single atom, its own slot and the slot on either side."""
    candidate = choice.candidate
    places = contexts.places(failures.rows[choice.hits.rows], choice.hits.starts)
    if candidate.first.kind == "edge":
        places -= 1  # the hit starts at the first token, and the edge lies before that
    offsets = (0, candidate.distance) if candidate.is_pair else (-1, 0, 1)
    return {offset: contexts.slot(places + offset) for offset in offsets}


def _of_pairs(one: AtomPattern, other: AtomPattern, ours: Slots, theirs: Slots) -> float:
    """The margin by which two pairs are alike; 0 or less if they are not.

    Their first words must be alike in what follows them, and their second words in what precedes them.
    """
    has_open_slot = any(slot.is_open for slot in (*ours.values(), *theirs.values()))
    if one.distance != other.distance or not has_open_slot:
        return 0
    if "edge" in (*one.kinds, *other.kinds):
        return min(_cosine(ours[offset], theirs[offset]) for offset in ours) - _PAIR_AND_PAIR
    last = one.distance
    cosine = min(ours[0].after @ theirs[0].after, ours[last].before @ theirs[last].before)
    shares_atom = any(map(_overlap, one.atoms, other.atoms))
    return float(cosine) - (_PAIRS_SHARING_AN_ATOM if shares_atom else _PAIR_AND_PAIR)


def _of_pair_and_word(pair: Slots, word: Slots) -> float:
    """The margin by which a pair and a single word are alike; 0 or less if they are not.

    The word must be like the words in the pair's open slot. And its neighbours in the failures must be like
    the words in the pair's other slot.
    """
    frame_cosines = {0: pair[1].before @ word[1].before, 1: pair[0].after @ word[-1].after}
    margins = (
        min(
            _cosine(pair[offset], word[0]) - _WORD_AND_OPEN_SLOT,
            float(frame_cosine) - _NEIGHBOUR_AND_FRAME,
        )
        for offset, frame_cosine in frame_cosines.items()
        if pair[offset].is_open
    )
    return max(margins, default=0)


def _cosine(one: Slot, other: Slot) -> float:
    return float(one.before @ other.before + one.after @ other.after) / 2


def _overlap(one: Atom, other: Atom) -> bool:
    if one.kind == other.kind == "ending":
        return one.name.endswith(other.name) or other.name.endswith(one.name)
    return one == other
