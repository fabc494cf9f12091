"""Finds the sentences that two runs share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.corpus import verdicts
from parsemine.corpus.columns import ranges
from parsemine.corpus.outcomes import (
    ERROR,
    FAILED,
    JUDGED,
    OVERGENERATED,
    PARSED,
    REJECTED,
    SKIPPED,
    TIMEOUT,
    UNDECIDED,
)
from parsemine.corpus.tables import RunRow
from parsemine.corpus.verdicts import Verdicts
from parsemine.db import bulk
from parsemine.db.reads import Reads

_STABLE_KEYS = 0.9
_SPELLED_AT_A_TIME = 100_000


@dataclass(frozen=True)
class Pairs:
    """The rows that go together in the two runs, in the order of the run."""

    run: Verdicts
    baseline: Verdicts
    rows: Ints
    baseline_rows: Ints
    is_retokenized: Flags  # the two have different tokens
    is_remembered: Flags  # the baseline did not try it, and has an earlier run's verdict for it
    in_both: int  # how many sentences the two runs themselves have in common

    def outcomes(self) -> tuple[Ints, Ints]:
        return self.run.outcomes[self.rows], self.baseline.outcomes[self.baseline_rows]

    def judged(self) -> tuple[Flags, Flags]:
        """A sentence that either run skipped says nothing about the parser."""
        return self.run.among(JUDGED)[self.rows], self.baseline.among(JUDGED)[self.baseline_rows]

    def changes(self) -> tuple[Flags, Flags]:
        """Which newly fail, and which newly parse."""
        new, old = (outcomes == PARSED for outcomes in self.outcomes())
        shared = np.logical_and(*self.judged())
        return shared & old & ~new, shared & new & ~old

    def overgeneration(self) -> tuple[Flags, Flags]:
        """Which ungrammatical sentences newly parse, and which no longer do."""
        new, old = self.outcomes()
        did_not_parse = np.isin(old, [REJECTED, UNDECIDED, FAILED, TIMEOUT, ERROR], kind="sort")
        return (new == OVERGENERATED) & did_not_parse, (new == REJECTED) & (old == OVERGENERATED)

    def renamed_ids(self) -> tuple[Ints, Ints]:
        """The old and the new ids of the sentences that have other tokens or tags, and fail in either run."""
        old_ids, new_ids = (
            self.baseline.sentence_ids[self.baseline_rows],
            self.run.sentence_ids[self.rows],
        )
        new, old = self.outcomes()
        is_renamed = (new_ids != old_ids) & ((new != PARSED) | (old != PARSED))
        is_renamed &= self.run.team == self.baseline.team
        return old_ids[is_renamed], new_ids[is_renamed]

    def baseline_parse_ids(self) -> Ints:
        """As `StoredCorpus` takes them: another team's are negative."""
        ids = self.baseline.parse_ids
        return ids if self.run.team == self.baseline.team else -ids


def pair(reads: Reads, run: RunRow, baseline: RunRow, earlier: Sequence[RunRow] = ()) -> Pairs:
    """A sentence that the baseline lacks or skips is judged against the first `earlier` run that tried it."""
    pairs = _pair(reads, verdicts.read(reads, run), verdicts.read(reads, baseline))
    for other in earlier:
        is_open = pairs.run.among([*JUDGED, OVERGENERATED])
        is_open[pairs.rows[pairs.outcomes()[1] != SKIPPED]] = False
        if not is_open.any():
            break
        pairs = _with_remembered(
            pairs, _pair(reads, pairs.run, verdicts.read(reads, other)), is_open
        )
    return pairs


def _with_remembered(pairs: Pairs, earlier: Pairs, is_open: Flags) -> Pairs:
    """The earlier run's verdicts on the open rows are added after the baseline's own."""
    new, old = earlier.outcomes()
    was_tried = np.where(new == OVERGENERATED, old != SKIPPED, earlier.judged()[1])
    taken = np.flatnonzero(is_open[earlier.rows] & was_tried)
    columns: dict[str, Any] = {
        name: np.append(
            getattr(pairs.baseline, name),
            getattr(earlier.baseline, name)[earlier.baseline_rows[taken]],
        )
        for name in ("sentence_ids", "outcomes", "parse_ids")
    }
    added_rows = len(pairs.baseline.outcomes) + np.arange(len(taken), dtype=np.int32)
    # Of two pairs for one row, the first in these arrays is kept.
    rows, first = np.unique(np.append(earlier.rows[taken], pairs.rows), return_index=True)
    return Pairs(
        run=pairs.run,
        baseline=replace(pairs.baseline, **columns),
        rows=rows,
        baseline_rows=np.append(added_rows, pairs.baseline_rows)[first],
        is_retokenized=np.append(earlier.is_retokenized[taken], pairs.is_retokenized)[first],
        is_remembered=np.append(np.ones(len(taken), bool), pairs.is_remembered)[first],
        in_both=pairs.in_both,
    )


def _pair(reads: Reads, run: Verdicts, baseline: Verdicts) -> Pairs:
    """Each step pairs what those before it left. Among repetitions of a sentence, equal verdicts pair
    first, so that none is reported as changed without need. But in files the same text may parse in one
    place and fail in another, so there equal ids pair first."""
    pairing = _Pairing(run, baseline)
    new, old = sides = pairing.sides
    if new.team == old.team:
        shared = min(len(new.outcomes), len(old.outcomes))
        is_same = new.sentence_ids[:shared] == old.sentence_ids[:shared]
        in_place = np.flatnonzero(is_same & (new.outcomes[:shared] == old.outcomes[:shared]))
        pairing.join(in_place, in_place)  # in most builds that is all of them
    are_in_files = pairing.is_open() and all("in_files" in side.run.counts for side in sides)
    keys = [_hashed_keys(reads, side) for side in sides] if are_in_files else None

    def by_id_and_then(texts: Sequence[Ints]) -> None:
        if keys:
            both = zip(keys, texts, strict=True)
            pairing.by([(key ^ text) * (key != 0) * (text != 0) for key, text in both])
        pairing.by(list(texts), verdicts_first=True)

    if new.team == old.team:
        by_id_and_then([side.sentence_ids for side in sides])
    exact = None
    if pairing.is_open():
        left = zip(sides, pairing.left(), strict=True)
        bare, loose, exact = zip(
            *(_spellings(reads, side, rows) for side, rows in left), strict=True
        )
        by_id_and_then(bare)
        pairing.by(list(loose))
    if new.team == old.team and pairing.is_open():
        _by_key(reads, pairing)
    rows = np.flatnonzero(pairing.partners >= 0).astype(np.int32)
    partners = pairing.partners[rows]
    # Sentences that were paired by their stored ids have 0 on both sides.
    is_retokenized = exact[0][rows] != exact[1][partners] if exact else np.zeros(len(rows), bool)
    return Pairs(new, old, rows, partners, is_retokenized, np.zeros(len(rows), bool), len(rows))


class _Pairing:
    def __init__(self, run: Verdicts, baseline: Verdicts) -> None:
        self.sides = run, baseline
        self.partners = np.full(len(run.outcomes), -1, np.int32)
        self._is_taken = np.zeros(len(baseline.outcomes), bool)

    def left(self) -> list[Ints]:
        return [np.flatnonzero(self.partners < 0), np.flatnonzero(~self._is_taken)]

    def is_open(self) -> bool:
        return all(map(len, self.left()))

    def join(self, rows: Ints, baseline_rows: Ints) -> None:
        self.partners[rows], self._is_taken[baseline_rows] = baseline_rows, True

    def by(self, keys: list[Ints], *, verdicts_first: bool = False) -> None:
        if verdicts_first and self.is_open():
            both = zip(keys, self.sides, strict=True)
            self.join(
                *self.matched([(k.astype(np.int64) << 3 | s.outcomes) * (k != 0) for k, s in both])
            )
        if self.is_open():
            self.join(*self.matched(keys))

    def matched(self, keys: list[Ints]) -> tuple[Ints, Ints]:
        """The unpaired rows with equal keys, other than 0. Repetitions pair off in order."""
        left = (
            rows[side_keys[rows] != 0] for rows, side_keys in zip(self.left(), keys, strict=True)
        )
        new, old = (
            r[side_keys[r].argsort(kind="stable")] for r, side_keys in zip(left, keys, strict=True)
        )
        ours, theirs = keys[0][new], keys[1][old]
        places = theirs.searchsorted(ours) + arrays.places(arrays.firsts(ours))
        found = places < theirs.searchsorted(ours, "right")
        return new[found], old[places[found]]


def _spellings(reads: Reads, side: Verdicts, rows: Ints) -> tuple[Ints, Ints, Ints]:
    bare, loose, exact = np.zeros((3, len(side.outcomes)), np.int64)

    def spell(start: int) -> None:
        some = rows[start : start + _SPELLED_AT_A_TIME]
        values = {"team": side.team, **ranges(side.sentence_ids[some])}
        (found,) = reads.read("releases/comparison/spellings", values)
        matched_places, given = arrays.Index(bulk.read_numbers(found["ids"])).matches(
            side.sentence_ids[some]
        )
        for column, name in (bare, "bare"), (loose, "loose"), (exact, "exact"):
            column[some[matched_places]] = bulk.read_numbers(found[name], np.int64)[given]

    list(reads.map(spell, range(0, len(rows), _SPELLED_AT_A_TIME)))
    return bare, loose, exact


def _hashed_keys(reads: Reads, side: Verdicts) -> Ints:
    (found,) = reads.read("releases/comparison/hashed_keys", {"run": side.run.id})
    return bulk.read_numbers(found["keys"], np.int64)


def _by_key(reads: Reads, pairing: _Pairing) -> None:
    """Ids pair sentences only if they have proved stable so far and half of the words are the same."""
    keys, (run, baseline) = (
        list(reads.map(partial(_hashed_keys, reads), pairing.sides)),
        pairing.sides,
    )
    paired = pairing.partners >= 0
    new, old = keys[0][paired], keys[1][pairing.partners[paired]]
    same = (new == old)[(new != 0) & (old != 0)]
    if len(same) and same.mean() <= _STABLE_KEYS:
        return
    rows, partners = pairing.matched(keys)
    ids = {"new": run.sentence_ids[rows], "old": baseline.sentence_ids[partners]}
    (found,) = reads.read("releases/comparison/alike", {"team": run.team, **ids})
    alike = bulk.read_numbers(found["alike"], np.bool_)
    pairing.join(rows[alike], partners[alike])
