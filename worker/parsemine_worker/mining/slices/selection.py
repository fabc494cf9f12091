"""Takes the slice whose losses are least likely by chance, removes its words, and repeats.

Retraining moves many words both ways, and most of all the hard ones. Another seed also leans its own way,
and may make a known confusion in a whole slice twice as often. So a slice counts in one of two ways: it
loses most of its right words, and wins few; or it loses a good part to a mistake that used to be rare.
"""

from dataclasses import dataclass
from math import ceil, log

import numpy as np
from scipy.special import rel_entr

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.mining.slices.counting import Conditions, Slices, list_slices, members
from parsemine_worker.mining.slices.words import Outcome, Words

# Nobody reads further.
_MOST_SLICES = 30
# By chance a slice loses about this share of its right words: another seed loses 8% of all in UD English.
_USUAL_LOSS = 0.1
# And about this part of that share to any one outcome.
_USUAL_OUTCOME = 0.3
# A slice must lose this share of its right words;
_LEAST_LOSS = 0.5
# or this share, if they all have one outcome.
_LEAST_LOSS_TO_OUTCOME = 0.2
# What each further condition must gain, as a log-likelihood. The relation is free, as it tells most.
_CONDITION_COST = 4.0
# Another seed leans its own way, so losses may make up this share of a slice's changes with no fault.
_LOSSES_BY_CHANCE = 2 / 3
# The log-likelihood by which they must exceed that is this, plus the log of the words that were won:
# the more words chance moves, the more slices it tries.
_LEAST_EVIDENCE = 2.0
# A slice that loses less than this share of its right words, to any outcomes,
_NEARLY_ALL = 0.8
# needs this many times that evidence. Between seeds, small hard slices lost up to three quarters.
_EVIDENCE_FOR_PART = 2.5
# Words beside a slice join it if this share of them make its own mistake, since that is then no surprise.
_LEAST_SHARED_MISTAKE = 0.3
# A condition that keeps out no more than this share of a slice's words is not worth saying.
_NEGLIGIBLE = 0.1
# A relation makes the plainest label, so it is added as a condition if this share of the losses have it.
_ONE_RELATION = 0.95
# How many of the best slices are looked at word by word before the search gives up.
_MOST_TRIED = 300

_ANY = -1  # as an outcome


@dataclass(frozen=True)
class Selected:
    conditions: Conditions  # none for a loss among words of every kind
    lost: Ints  # the words that belong to it


@dataclass(frozen=True)
class _Changes:
    """The words that count and belong to no slice yet. Each array has the shape (words,)."""

    is_lost: Flags
    is_won: Flags
    is_kept: Flags
    was_wrong: Flags  # in the other build, whether it is won or not
    mistakes: Ints  # the other build's outcome if it has the word wrong, and else this one's

    def within(self, wanted: Flags) -> "_Changes":
        all_flags = self.is_lost, self.is_won, self.is_kept, self.was_wrong
        lost, won, kept, was_wrong = (flags & wanted for flags in all_flags)
        return _Changes(lost, won, kept, was_wrong, self.mistakes)


@dataclass(frozen=True)
class _Candidates:
    """A slice, with its losses to one outcome or to any. Each array has the shape (candidates,)."""

    slices: Ints  # first all of them in their order, with any outcome
    outcomes: Ints
    index: arrays.Index  # of the two, packed


def select(words: Words, outcomes: Ints, others: Ints | None, is_open: Flags) -> list[Selected]:
    """`others` are the other build's outcomes, or None for a run alone. Only `is_open` words count."""
    is_right = outcomes == Outcome.RIGHT
    was_right = np.ones_like(is_right) if others is None else others == Outcome.RIGHT
    mistakes = outcomes if others is None else np.where(was_right, outcomes, others)
    is_lost = is_open & was_right & ~is_right
    changes = _Changes(is_lost, is_right & ~was_right, is_right & was_right, ~was_right, mistakes)
    changes = changes.within(is_open & ~words.is_repeat)
    moved_by_chance = (changes.is_lost if others is None else changes.is_won).sum()
    least_evidence = _LEAST_EVIDENCE + log(1 + moved_by_chance)

    chosen, rest = _choose(words, changes, least_evidence)
    if others is not None and _independent_evidence(words, rest, _ANY) >= least_evidence:
        chosen.append({})
    selected = []
    for conditions in chosen:
        is_member = members(words, conditions)
        selected.append(Selected(conditions, np.flatnonzero(is_lost & is_member)))
        is_lost = is_lost & ~is_member
    return selected


def _choose(
    words: Words, changes: _Changes, least_evidence: float
) -> tuple[list[Conditions], _Changes]:
    """The slices, and the words that are in none."""
    fewest, lost = ceil(least_evidence / _evidence(1, 0)), np.flatnonzero(changes.is_lost)
    if len(lost) < fewest or not len(slices := list_slices(words, lost, fewest)):
        return [], changes
    candidates = _list_candidates(slices, lost, changes.mistakes, fewest)
    counts, chosen = _counts(slices, candidates, changes), list[Conditions]()
    costs = _CONDITION_COST * slices.sizes(free="relation")[candidates.slices]
    is_any = candidates.outcomes == _ANY
    for _ in range(_MOST_TRIED):
        loss = changes.is_lost.sum() / max((changes.is_lost | changes.is_kept).sum(), 1)
        scores = _surprise(counts, is_any, max(loss, _USUAL_LOSS)) - costs
        is_part = is_any & (counts[0] < _NEARLY_ALL * (counts[2] + counts[3]))
        needed = least_evidence * np.where(is_part, _EVIDENCE_FOR_PART, 1)
        scores[_evidence(counts[0], counts[1]) < needed] = 0
        if len(chosen) == _MOST_SLICES or scores.max() <= 0:
            break
        best = int(scores.argmax())
        conditions = slices.conditions(candidates.slices[best])
        own = changes.within(members(words, conditions))
        if _independent_evidence(words, own, candidates.outcomes[best]) < needed[best]:
            costs[best] = np.inf
            continue
        chosen.append(_widened(words, conditions, changes))
        is_member = members(words, chosen[-1])
        counts -= _counts(slices, candidates, changes.within(is_member))
        changes = changes.within(~is_member)
    return chosen, changes


def _list_candidates(slices: Slices, lost: Ints, mistakes: Ints, fewest: int) -> _Candidates:
    pairs = [arrays.packed(np.full(len(slices), _ANY), np.arange(len(slices)))]
    for numbers, places in slices.memberships(lost):
        listed, counts = np.unique(
            arrays.packed(mistakes[lost[places]], numbers), return_counts=True
        )
        pairs.append(listed[counts >= fewest])
    outcomes, numbers = arrays.unpacked(np.concatenate(pairs))
    return _Candidates(numbers, outcomes, arrays.Index(np.concatenate(pairs)))


def _counts(slices: Slices, candidates: _Candidates, changes: _Changes) -> Ints:
    """The shape is (4, candidates): its losses, what speaks against them, and its slice's lost and kept."""
    counted = np.flatnonzero(changes.is_lost | changes.is_kept | changes.was_wrong)
    in_slices = np.zeros((3, len(slices)), np.int64)
    with_outcome = np.zeros((2, len(candidates.slices)), np.int64)
    for numbers, places in slices.memberships(counted):
        own = counted[places]
        for counts, flags in zip(
            in_slices, (changes.is_lost, changes.is_won, changes.is_kept), strict=True
        ):
            np.add.at(counts, numbers[flags[own]], 1)
        mistaken = np.flatnonzero(~changes.is_kept[own])
        matched, matching = candidates.index.matches(
            arrays.packed(changes.mistakes[own[mistaken]], numbers[mistaken])
        )
        np.add.at(
            with_outcome, (changes.was_wrong[own[mistaken[matched]]].view(np.int8), matching), 1
        )
    with_outcome[:, : len(slices)] = in_slices[:2]
    return np.vstack([with_outcome, in_slices[[0, 2]][:, candidates.slices]])


def _surprise(counts: Ints, is_any: Flags, usual_loss: float) -> Floats:
    """Of each candidate's losses, or 0 where those are too small a share."""
    lost, _, all_lost, kept = counts
    surprise = _excess(lost, all_lost + kept, usual_loss * np.where(is_any, 1, _USUAL_OUTCOME))
    least = np.where(is_any, _LEAST_LOSS, _LEAST_LOSS_TO_OUTCOME)
    return np.where(lost >= least * (all_lost + kept), surprise, 0)


def _evidence(lost: Ints | int, won: Ints | int) -> Floats:
    """A sign test of the losses against the wins."""
    return _excess(lost, lost + won, _LOSSES_BY_CHANCE)


def _excess(count: Ints | int, total: Ints | int, usual: Floats | float) -> Floats:
    """The log-likelihood ratio of a count's own rate to the usual one, or 0 if it is no higher."""
    expected = np.multiply(total, usual)
    ratio = rel_entr(count, expected) + rel_entr(total - count, total - expected)
    return np.where(count > expected, ratio, 0)


def _independent_evidence(words: Words, changes: _Changes, outcome: int) -> float:
    """The mistakes in one sentence go together, and so do those on one recurring name or phrase."""
    is_lost, is_against = changes.is_lost, changes.is_won
    if outcome != _ANY:
        has_outcome = changes.mistakes == outcome
        is_lost, is_against = is_lost & has_outcome, changes.was_wrong & has_outcome
    lost, won = (
        min(len(arrays.distinct(own[flags])) for own in (words.sentences, words.phrases))
        for flags in (is_lost, is_against)
    )
    return float(_evidence(lost, won))


def _widened(words: Words, conditions: Conditions, changes: _Changes) -> Conditions:
    """Drops a condition, or lets it have more values, where the words that this adds make its mistake.

    So one fault is not split between two lemmas, nor cut down to its worst part.
    """
    is_member, relations = members(words, conditions), words.features["relation"]
    lost_relations = np.bincount(relations[is_member & changes.is_lost])
    if lost_relations.max() >= _ONE_RELATION * lost_relations.sum():
        others = {name: own for name, own in conditions.items() if name != "universal_relation"}
        conditions = {"relation": [int(lost_relations.argmax())], **others}
    is_counted = changes.is_lost | changes.is_kept | changes.was_wrong
    size, kinds = is_counted[is_member].sum(), arrays.packed(relations, changes.mistakes)
    distinct, counts = np.unique(kinds[is_member & changes.is_lost], return_counts=True)
    is_same = kinds == distinct[counts.argmax()]

    def sharing(is_added: Flags, groups: Ints) -> list[int]:
        added = changes.within(is_added)
        lost, won, right = (
            np.bincount(groups[flags], minlength=groups.max() + 1)
            for flags in (
                added.is_lost & is_same,
                added.is_won & is_same,
                added.is_lost | added.is_kept,
            )
        )
        is_shared = (lost >= _LEAST_SHARED_MISTAKE * right) & (
            _evidence(lost, won) >= _LEAST_EVIDENCE
        )
        return np.flatnonzero(is_shared).tolist()

    for feature in reversed(list(conditions)):
        others = {name: values for name, values in conditions.items() if name != feature}
        is_added = members(words, others) & ~members(words, conditions)
        is_needless = feature != "relation" and is_counted[is_added].sum() <= _NEGLIGIBLE * size
        if others and (is_needless or sharing(is_added, np.zeros(len(is_added), np.int8))):
            conditions = others
        else:
            more = filter(None, sharing(is_added, words.features[feature]))
            conditions = conditions | {feature: [*conditions[feature], *more]}
    return conditions
