"""Takes the slice whose losses are least likely by chance, removes its words, and repeats.

Retraining turns many words from right to wrong and from wrong to right, above all the hard words. Each
seed also has biases of its own, and may make a known confusion twice as often in a whole slice. So a
slice is chosen only in one of two cases. Either it loses most of its right words, and wins few. Or it
loses a good part of them to one mistake that used to be rare.
"""

from dataclasses import dataclass
from math import ceil, log

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.explaining.slices.changes import (
    CONDITION_COST,
    LEAST_EVIDENCE,
    WordChanges,
    evidence,
    excess,
)
from parsemine_worker.explaining.slices.counting import Conditions, Slices, list_slices, members
from parsemine_worker.explaining.slices.shaping import shaped
from parsemine_worker.explaining.slices.words import WordOutcome, Words

# Nobody reads a longer list of findings.
_MOST_SLICES = 30
# By chance a slice loses about this share of its right words. In UD English, another seed loses 8%.
_USUAL_LOSS = 0.1
# About this share of those chance losses have any one outcome.
_USUAL_OUTCOME = 0.3
# To be chosen, a slice must lose this share of its right words.
_LEAST_LOSS = 0.5
# This smaller share is enough if the lost words all have the same outcome.
_LEAST_LOSS_TO_OUTCOME = 0.2
# A slice whose losses are counted over all outcomes, and that loses less than _NEARLY_ALL of its right
# words, needs _EVIDENCE_FOR_PART times the evidence. Between seeds, small hard slices lost up to three
# quarters of their right words.
_NEARLY_ALL = 0.8
_EVIDENCE_FOR_PART = 2.5
# Where a comma attaches is a convention, which each seed learns differently. Another seed alone may give
# this share of all punctuation marks another head.
_MARKS_OF_A_SEED = 0.05
# A build that wins more than this share of all words counts as retrained. Another seed wins 6% in
# UD English.
_WON_BY_A_SEED = 0.01
# For the finding "words of every kind", losses minus wins must exceed this share of all words, and this
# many standard errors.
_LOSS_OF_A_SEED = 0.02
_STANDARD_ERRORS = 4
# How many of the best slices are looked at word by word before the search gives up.
_MOST_TRIED = 300

_ANY = -1  # in place of an outcome: the losses count whatever their outcomes are


@dataclass(frozen=True)
class Selected:
    conditions: Conditions  # empty for a loss among words of every kind
    lost: Ints  # the lost words that are in this slice and in no earlier one


@dataclass(frozen=True)
class _Candidates:
    """A candidate is a slice with the losses that count for it: those with one outcome, or all of them.

    Each array has the shape (candidates,).
    """

    slices: Ints  # it starts with every slice in order, each with the outcome _ANY
    outcomes: Ints
    index: arrays.Index  # finds a candidate by its outcome and its slice, packed into one number


def select(words: Words, outcomes: Ints, others: Ints | None, is_open: Flags) -> list[Selected]:
    """Chooses the slices that explain the lost words. Only the words marked in `is_open` count.

    `others` are the other build's outcomes, or None for a run alone.
    """
    is_right = outcomes == WordOutcome.RIGHT
    was_right = np.ones_like(is_right) if others is None else others == WordOutcome.RIGHT
    mistakes = outcomes if others is None else np.where(was_right, outcomes, others)
    is_lost = is_open & was_right & ~is_right
    changes = WordChanges(
        is_lost, is_right & ~was_right, is_right & was_right, ~was_right, mistakes
    )
    changes = changes.within(is_open & ~words.is_repeat)
    # The more words change by chance, the more slices may look bad by chance. So more evidence is needed.
    moved_by_chance = (changes.is_lost if others is None else changes.is_won).sum()
    least_evidence = LEAST_EVIDENCE + log(1 + moved_by_chance)

    chosen, rest = _choose(words, changes, least_evidence)
    if others is not None and _is_worse_everywhere(words, rest, least_evidence):
        chosen.append({})
    selected = []
    for conditions in chosen:
        is_member = members(words, conditions)
        selected.append(Selected(conditions, np.flatnonzero(is_lost & is_member)))
        is_lost = is_lost & ~is_member
    return selected


def _choose(
    words: Words, changes: WordChanges, least_evidence: float
) -> tuple[list[Conditions], WordChanges]:
    """Returns the chosen slices, and the changes of the words that are in none of them."""
    fewest, lost = ceil(least_evidence / evidence(1, 0)), np.flatnonzero(changes.is_lost)
    if len(lost) < fewest or not len(slices := list_slices(words, lost, fewest)):
        return [], changes
    candidates = _list_candidates(slices, lost, changes.mistakes, fewest)
    counts, chosen = _counts(slices, candidates, changes), list[Conditions]()
    # A condition on the relation costs nothing, since the relation tells a reader most.
    costs = CONDITION_COST * slices.sizes(free="relation")[candidates.slices]
    is_any = candidates.outcomes == _ANY
    is_retrained = changes.is_won.sum() > _WON_BY_A_SEED * changes.is_counted.sum()
    for _ in range(_MOST_TRIED):
        loss = changes.is_lost.sum() / max(changes.was_right.sum(), 1)
        scores = _surprise(counts, is_any, max(loss, _USUAL_LOSS)) - costs
        is_part = is_any & (counts[0] < _NEARLY_ALL * (counts[2] + counts[3]))
        needed = least_evidence * np.where(is_part, _EVIDENCE_FOR_PART, 1)
        scores[evidence(counts[0], counts[1]) < needed] = 0
        if len(chosen) == _MOST_SLICES or scores.max() <= 0:
            break
        best = int(scores.argmax())
        conditions = slices.conditions(candidates.slices[best])
        in_slice = changes.within(members(words, conditions))
        is_weak = _independent_evidence(words, in_slice, candidates.outcomes[best]) < needed[best]
        if is_weak or (is_retrained and _is_leaning_punctuation(words, in_slice)):
            costs[best] = np.inf
            continue
        chosen.append(shaped(words, conditions, changes))
        is_member = members(words, chosen[-1])
        counts -= _counts(slices, candidates, changes.within(is_member))
        changes = changes.within(~is_member)
    return chosen, changes


def _is_worse_everywhere(words: Words, changes: WordChanges, least_evidence: float) -> bool:
    """Whether the build is worse on words of every kind.

    It is if it loses far more words than it wins. It also is if it wins many words, as any other seed
    does, and its score still falls by many points.
    """
    if _independent_evidence(words, changes, _ANY) >= least_evidence:
        return True
    losses, relations = changes.is_lost.astype(int) - changes.is_won, words.features["relation"]
    # Leave out the relation that lost most: a loss in one relation is not a loss everywhere.
    losses[relations == np.bincount(relations, losses, 1).argmax()] = 0
    # The mistakes in one sentence go together, so the standard error is that of the sentences' sums.
    by_sentence = np.bincount(words.sentences, losses)
    net_loss, standard_error = by_sentence.sum(), np.sqrt((by_sentence**2).sum())
    return bool(
        net_loss
        > max(_LOSS_OF_A_SEED * changes.is_counted.sum(), _STANDARD_ERRORS * standard_error)
    )


def _is_leaning_punctuation(words: Words, changes: WordChanges) -> bool:
    """Whether the losses may be just another seed's way to attach punctuation.

    That is so if most of them are marks that only got another head, and these are a small share of all
    marks.
    """
    is_mark = words.features["universal_relation"] == words.names.numbers.get("punct", -1)
    is_moved = (changes.mistakes < WordOutcome.RELABELLED) & (changes.mistakes != WordOutcome.SPLIT)
    moved_marks, lost = (changes.is_lost & is_mark & is_moved).sum(), changes.is_lost.sum()
    return bool(
        2 * moved_marks > lost
        and moved_marks < _MARKS_OF_A_SEED * (is_mark & ~words.is_repeat).sum()
    )


def _list_candidates(slices: Slices, lost: Ints, mistakes: Ints, fewest: int) -> _Candidates:
    parts = [
        np.unique(arrays.packed(mistakes[lost[places]], numbers), return_counts=True)
        for numbers, places in slices.memberships(lost)
    ]
    distinct, groups = np.unique(np.concatenate([part[0] for part in parts]), return_inverse=True)
    counts = np.bincount(groups, np.concatenate([part[1] for part in parts]))
    pairs = [
        arrays.packed(np.full(len(slices), _ANY), np.arange(len(slices))),
        distinct[counts >= fewest],
    ]
    outcomes, numbers = arrays.unpacked(np.concatenate(pairs))
    return _Candidates(numbers, outcomes, arrays.Index(np.concatenate(pairs)))


def _counts(slices: Slices, candidates: _Candidates, changes: WordChanges) -> Ints:
    """Four counts for each candidate, in an array of the shape (4, candidates).

    0  The slice's lost words that have the candidate's outcome.
    1  The words that speak against those losses. For _ANY, they are the slice's won words. For one
       outcome, they are the slice's words that had this outcome in the other build.
    2  All the slice's lost words.
    3  The slice's kept words.
    """
    counted = np.flatnonzero(changes.is_counted)
    in_slices = np.zeros((3, len(slices)), np.int64)
    with_outcome = np.zeros((2, len(candidates.slices)), np.int64)
    for numbers, places in slices.memberships(counted):
        member_words = counted[places]
        for counts, flags in zip(
            in_slices, (changes.is_lost, changes.is_won, changes.is_kept), strict=True
        ):
            counts += np.bincount(numbers[flags[member_words]], minlength=len(slices))
        mistaken = np.flatnonzero(~changes.is_kept[member_words])
        matched, matching = candidates.index.matches(
            arrays.packed(changes.mistakes[member_words[mistaken]], numbers[mistaken])
        )
        np.add.at(
            with_outcome,
            (changes.was_wrong[member_words[mistaken[matched]]].view(np.int8), matching),
            1,
        )
    with_outcome[:, : len(slices)] = in_slices[:2]
    return np.vstack([with_outcome, in_slices[[0, 2]][:, candidates.slices]])


def _surprise(counts: Ints, is_any: Flags, usual_loss: float) -> Floats:
    """How far each candidate's losses exceed the usual rate, as a log-likelihood ratio.

    It is 0 for a candidate that loses too small a share of its slice's right words.
    """
    lost, _, all_lost, kept = counts
    surprise = excess(lost, all_lost + kept, usual_loss * np.where(is_any, 1, _USUAL_OUTCOME))
    least = np.where(is_any, _LEAST_LOSS, _LEAST_LOSS_TO_OUTCOME)
    return np.where(lost >= least * (all_lost + kept), surprise, 0)


def _independent_evidence(words: Words, changes: WordChanges, outcome: int) -> float:
    """The sign test of the losses, with mistakes that go together counted once.

    The mistakes in one sentence go together, and so do those on one recurring name or phrase. So the test
    counts distinct sentences or distinct phrases, whichever are fewer, instead of words.
    """
    is_lost, is_against = changes.is_lost, changes.is_won
    if outcome != _ANY:
        has_outcome = changes.mistakes == outcome
        is_lost, is_against = is_lost & has_outcome, changes.was_wrong & has_outcome
    lost, won = (
        min(len(arrays.distinct(units[flags])) for units in (words.sentences, words.phrases))
        for flags in (is_lost, is_against)
    )
    return float(evidence(lost, won))
