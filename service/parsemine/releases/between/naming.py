"""Puts each changed sentence, or word, under the fault or the finding that has it."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from uuid import UUID

import numpy as np
from sqlalchemy.orm import Session

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import Change, FaultEvent, FindingUnit
from parsemine.corpus import verdicts
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk
from parsemine.db.reads import SessionReads
from parsemine.db.statements import Row, query
from parsemine.releases.between.changes import Changed
from parsemine.releases.faults.tables import word_ids
from parsemine.schemas.histories import Happening
from parsemine.schemas.trends import Release

# Each costs a reading of its run's verdicts, so only this many builds' findings are looked through.
_MOST_COMPARISONS = 10
# Any retraining moves some of a fault's words. It is named if more than this share of them changed.
_WORDS_BY_CHANCE = 1 / 3


@dataclass(frozen=True)
class _Cause:
    happening: Happening  # with no size yet
    ids: Ints


class Naming:
    def __init__(
        self,
        session: Session,
        series: list[Release],
        first: int,
        histories: dict[UUID, dict[UUID, Row]],
        direct: UUID | None,
    ) -> None:
        """`series` ends with the later release, and has the earlier one at the index `first`.

        `histories` has each fault's standings, by run. `direct` is the finished comparison of the two.
        """
        self._session, self._series, self._first = session, series, first
        self._histories, self._direct = histories, direct

        @cache
        def sentence_ids(run_id: UUID) -> Ints:
            return verdicts.read(
                SessionReads(session), session.get_one(RunRow, run_id)
            ).sentence_ids

        self._sentence_ids = sentence_ids

    def happenings(self, changed: Changed) -> Iterator[Happening]:
        """The changed sentences, grouped by fault or finding. The last group has those that belong to
        neither.
        """
        is_left = np.ones(len(changed.ids), bool)
        is_eligible = self._eligible(changed)
        indexes = arrays.Index(changed.ids), arrays.Index(changed.old_ids)
        by_key: dict[str, Happening] = {}
        for cause in self._causes(changed) if is_left.any() else ():
            taken = np.union1d(*(index.matches(cause.ids)[1] for index in indexes))
            taken = taken[is_left[taken] & is_eligible[taken]]
            is_by_chance = changed.unit is FindingUnit.WORDS and not self._direct
            if len(taken) > _WORDS_BY_CHANCE * len(cause.ids) * is_by_chance:
                by_key.setdefault(cause.happening.key, cause.happening).size += len(taken)
                is_left[taken] = False
            if not (is_left & is_eligible).any():
                break
        yield from by_key.values()
        if is_left.any():
            is_fix = changed.change is Change.REGRESSION and not changed.is_broken
            yield Happening(
                label="no fault or finding",
                key="",
                change=Change.IMPROVEMENT if is_fix else changed.change,
                unit=changed.unit,
                size=int(is_left.sum()),
                build=self._series[-1],
                comparison=self._direct,
            )

    def _eligible(self, changed: Changed) -> Flags:
        """If the two models were compared, a word that has no finding there changed by chance."""
        if changed.unit is not FindingUnit.WORDS or not self._direct:
            return np.ones(len(changed.ids), bool)
        causes = self._findings(changed, [self._direct])
        return np.isin(changed.ids, np.concatenate([arrays.NONE, *(cause.ids for cause in causes)]))

    def _causes(self, changed: Changed) -> Iterator[_Cause]:
        """The faults and findings that may claim changed sentences, in the order in which they may claim
        them.

        Findings of other comparisons come last, and are read only if sentences are left for them.
        """
        faults = list(self._faults(changed))
        yield from (cause for cause, has_finding in faults if has_finding)
        yield from self._findings(changed, [self._direct] if self._direct else [])
        yield from (cause for cause, has_finding in faults if not has_finding)
        if changed.unit is FindingUnit.WORDS and self._direct:
            return
        runs = [release.run for release in self._series]
        # What a build before the two did the other way round has been undone between them.
        for is_undone in False, True:
            wanted = runs[: self._first + 1][::-1] if is_undone else runs[self._first + 1 :]
            values = {"runs": wanted, "most": _MOST_COMPARISONS, "unit": changed.unit.value}
            values["change"] = _finding_change(changed, is_undone)
            rows = query(self._session, "releases/between/comparisons", values)
            yield from self._findings(changed, [row["id"] for row in rows], is_undone=is_undone)

    def _faults(self, changed: Changed) -> Iterator[tuple[_Cause, bool]]:
        """The faults that are open in whichever of the two releases gets these sentences wrong, and that have
        some of them.
        """
        run = self._series[-1 if changed.is_broken else self._first].run
        values = {"run": run, "change": changed.change.value, "unit": changed.unit.value}
        rows = SessionReads(self._session).read("releases/between/faults", values)
        ids_by_row = [bulk.read_numbers(row["ids"], np.int64) for row in rows]
        owners = np.repeat(np.arange(len(rows)), list(map(len, ids_by_row)) or 0)
        is_changed = np.isin(
            np.concatenate([arrays.NONE, *ids_by_row]), np.append(changed.ids, changed.old_ids)
        )
        for owner in np.unique(owners[is_changed]):
            row, ids = rows[owner], ids_by_row[owner]
            build = self._turning_point(row["fault"], changed.is_broken)
            yield _Cause(Happening(**row, size=0, build=build), ids), row["has_finding"]

    def _turning_point(self, fault: UUID, is_broken: bool) -> Release:
        """The last build that opened the fault or mended it; or else the last in which it grew or shrank."""
        history = self._histories.get(fault, {})
        events = (FaultEvent.OPENED, FaultEvent.BACK) if is_broken else (FaultEvent.MENDED,)
        size, by_event, by_size = None, None, None
        for release in self._series[self._first :]:
            if standing := history.get(release.run):
                if size is not None or release is not self._series[self._first]:
                    growth = standing["failing"] - (size or 0)
                    by_event = release if standing["event"] in events else by_event
                    by_size = release if growth and (growth > 0) == is_broken else by_size
                size = standing["failing"]
        return by_event or by_size or self._series[-1]

    def _findings(
        self, changed: Changed, comparisons: list[UUID], *, is_undone: bool = False
    ) -> Iterator[_Cause]:
        runs = [release.run for release in self._series[self._first + 1 :]]
        for comparison in comparisons:
            change = _finding_change(changed, is_undone)
            values = {"comparison": comparison, "unit": changed.unit.value, "change": change}
            seen = query(self._session, "releases/between/sightings", values | {"runs": runs})
            seen_in = {row["key"]: set(row["runs"]) for row in seen if not is_undone}
            for row in SessionReads(self._session).read("releases/between/findings", values):
                ids = self._sentence_ids(row["run"])[bulk.read_numbers(row["positions"]) - 1]
                if row["word_numbers"]:
                    ids = word_ids(ids, bulk.read_numbers(row["word_numbers"]))
                build = self._first_to_have(seen_in.get(row["key"], set()))
                yield _Cause(Happening(**row, size=0, build=build, comparison=comparison), ids)

    def _first_to_have(self, runs: set[UUID]) -> Release:
        """The first of the consecutive builds that all have this finding.

        Several builds have the same finding when they are all compared with one pinned baseline.
        """
        having = [index for index, release in enumerate(self._series) if release.run in runs]
        index = having[-1] if having else -1
        while index - 1 in having:
            index -= 1
        return self._series[index]


def _finding_change(changed: Changed, is_undone: bool) -> str | None:
    """Which findings can have these sentences. None have the ungrammatical ones that no longer parse."""
    if changed.is_broken != is_undone:
        return changed.change.value
    return Change.IMPROVEMENT.value if changed.change is Change.REGRESSION else None
