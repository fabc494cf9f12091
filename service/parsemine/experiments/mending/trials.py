"""Tries a finding or a suspect: do edits at its place mend its sentences, more than edits elsewhere do?"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from random import Random
from statistics import fmean
from typing import NamedTuple

from xxhash import xxh3_64_intdigest

from parsemine.experiments.mending import repairs
from parsemine.experiments.mending.asking import Asker, Search
from parsemine.experiments.mending.choices import Choices
from parsemine.experiments.mending.edits import UNCHANGED, Edit, FailedSentence
from parsemine.schemas.trials import Pair, Trial

SAMPLE = 10  # sentences
_EDITS = 9
_DELETIONS_ELSEWHERE, _INSERTIONS_ELSEWHERE = 4, 2
# Of one trial: each sentence is parsed as it stands, at its place, at the control's, and elsewhere.
MOST_CALLS = SAMPLE * (1 + 2 * _EDITS + _DELETIONS_ELSEWHERE + _INSERTIONS_ELSEWHERE)
# A longer sentence often has a second cause, which no edit at the first mends. A shorter one has no other
# place to serve as a control.
_SAMPLED_LENGTHS = range(4, 16)
# The place must mend this share of the sample more than the control does, and two sentences at least.
_LEAD = 0.3
# Smaller edits elsewhere do as well if they mend this share of what the place mends.
_AS_WELL = 0.8
_PAIRS = 3


class BlamedSpan(NamedTuple):
    """A failure, and its tokens from `start` up to `end`."""

    failure: FailedSentence
    start: int
    end: int


@dataclass(frozen=True)
class _Outcome:
    """Each list has the smallest edits of its kind that mend the sentence."""

    here: list[Edit]
    control: list[Edit]
    elsewhere: list[Edit]  # only if they are smaller than those `here`


def sample(blamed: Sequence[BlamedSpan]) -> list[BlamedSpan]:
    """Different sentences, drawn by their text so that a second run draws the same."""

    def priority(one: BlamedSpan) -> tuple[int, int]:
        length = len(one.failure.tokens)
        distance = max(_SAMPLED_LENGTHS.start - length, length - _SAMPLED_LENGTHS[-1], 0)
        return distance, xxh3_64_intdigest(one.failure.text.encode())

    return sorted({one.failure.text: one for one in blamed}.values(), key=priority)[:SAMPLE]


def run(
    asker: Asker, blamed: Sequence[BlamedSpan], total: int, coverage: Callable[[int], float]
) -> Trial:
    """`blamed` are some of the `total` failures that it explains. `coverage` takes a length in tokens."""
    drawn = sample(blamed)
    searches = ((one.failure, _search(one, Choices(one.failure, asker.stand_ins))) for one in drawn)
    outcomes = {failure: outcome for failure, outcome in asker.run(searches) if outcome}
    here = {failure: outcome.here for failure, outcome in outcomes.items() if outcome.here}
    elsewhere = {
        failure: outcome.elsewhere for failure, outcome in outcomes.items() if outcome.elsewhere
    }
    control = sum(bool(outcome.control) for outcome in outcomes.values())

    # Copies count here: a suspect may stand in one sentence only, hundreds of times over.
    fewest = 1 if len(drawn) == 1 and len(blamed) > 1 else 2
    lead = max(_LEAD * len(outcomes), fewest)
    points_elsewhere = len(elsewhere) >= max(_AS_WELL * len(here), lead)
    confirmed = len(here) - control >= lead and len(elsewhere) < _AS_WELL * len(here)
    repair, edits = repairs.agreed(elsewhere if points_elsewhere else here, fewest)
    gain = None
    if confirmed:
        # The sample is of short sentences. A longer one is less likely to parse once this cause is gone.
        likelihood = fmean(coverage(len(one.failure.tokens)) for one in blamed)
        in_sample = fmean(coverage(len(failure.tokens)) for failure in outcomes)
        gain = max(
            round(total * len(here) / len(outcomes) * min(likelihood / in_sample, 1)), len(here)
        )
    return Trial(
        confirmed=confirmed,
        tried=len(outcomes),
        mended=len(here),
        control=control,
        elsewhere=len(elsewhere),
        repair=repair,
        points_elsewhere=points_elsewhere,
        gain=gain,
        pairs=[_pair(asker, failure, edit) for failure, edit in list(edits.items())[:_PAIRS]],
    )


def _pair(asker: Asker, failure: FailedSentence, edit: Edit) -> Pair:
    edited = asker.edited(failure, edit)
    return Pair(fails=failure.text, parses=edited.text, removed=edited.removed, added=edited.added)


def _search(blamed: BlamedSpan, choices: Choices) -> Search[_Outcome | None]:
    """None for a sentence that parses as it stands, as a piece of a file may when it is alone."""
    failure, start, end = blamed
    if (yield [UNCHANGED]):
        return None
    at_place = choices.at(start, end)[:_EDITS]
    here = yield from _smallest(failure, at_place)
    control = yield from _smallest(failure, _control(blamed, choices, at_place))
    smaller = [
        edit
        for edit in _marks_elsewhere(blamed, choices)
        if not here or failure.size_of(edit) < failure.size_of(here[0])
    ]
    return _Outcome(here, control, (yield from _smallest(failure, smaller)))


def _marks_elsewhere(blamed: BlamedSpan, choices: Choices) -> list[Edit]:
    """The likeliest deletions of marks away from the place, and then the likeliest insertions."""
    failure, start, end = blamed
    deletions = [
        edit
        for edit in choices.of_marks()
        if not any(start <= splice.start < end for splice in edit)
    ]
    insertions = choices.likeliest_insertions(len(failure.tokens) + 1, marks=True)
    away = [edit for edit in insertions if not start <= edit[0].start <= end]
    return deletions[:_DELETIONS_ELSEWHERE] + away[:_INSERTIONS_ELSEWHERE]


def _control(blamed: BlamedSpan, choices: Choices, at_place: list[Edit]) -> list[Edit]:
    """The same kinds of edit at a random place of the same width, if possible not beside the blamed one."""
    failure, start, end = blamed
    width = min(end - start, 2)
    gaps = {at: max(start - at - width, at - end) for at in range(len(failure.tokens) - width + 1)}
    others = [at for at, gap in gaps.items() if gap > 0] or [
        at for at, gap in gaps.items() if gap == 0
    ]
    if not others:
        return []
    at = Random(failure.text).choice(others)
    return [edit for edit in choices.at(at, at + width) if edit not in at_place][:_EDITS]


def _smallest(failure: FailedSentence, edits: list[Edit]) -> Search[list[Edit]]:
    """Those of the smallest size that mend it. `edits` are in the order of their sizes."""
    for _, of_one_size in groupby(edits, failure.size_of):
        if mending := (yield list(of_one_size)):
            return mending
    return []
