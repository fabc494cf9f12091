"""A run's verdicts as arrays, and which of them an analysis mines."""

from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.corpus.outcomes import TARGETS
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk
from parsemine.db.statements import Row
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.formats import Counts
from parsemine_worker.jobs.workspace import Workspace

_AT_A_TIME = 100_000


@dataclass(frozen=True)
class Verdicts:
    """A sentence's row is its position less one."""

    run: RunRow
    sentence_ids: Ints
    outcomes: Ints
    parse_ids: Ints  # 0: none given

    @property
    def team(self) -> int:
        return self.run.parser.team_id

    def among(self, outcomes: list[int]) -> Flags:
        return np.isin(self.outcomes, outcomes, kind="sort")


@dataclass(frozen=True)
class Selection:
    """The sentences to mine, in the order of the run."""

    team: int
    positions: Ints
    sentence_ids: Ints
    failed: Flags

    def only(self, wanted: Flags) -> "Selection":
        return Selection(
            self.team, self.positions[wanted], self.sentence_ids[wanted], self.failed[wanted]
        )


def read(work: Workspace, run: RunRow) -> Verdicts:
    def stretch(after: int) -> Row:
        values = {"run": run.id, "after": after, "last": after + _AT_A_TIME}
        return work.read("corpus/verdict_columns", values)[0]

    count = Counts(**run.counts).sentences
    found = Verdicts(
        run, np.zeros(count, np.int32), np.zeros(count, np.int8), np.zeros(count, np.int32)
    )
    for row in work.map(stretch, range(0, count, _AT_A_TIME)):
        for name in ("sentence_ids", "outcomes", "parse_ids") if row["position"] else ():
            values = bulk.read_cells(row[name])
            if values.any():  # zeros that are never written take no memory
                getattr(found, name)[row["position"] - 1 :][: len(values)] = values
    return found


def select(work: Workspace, verdicts: Verdicts, settings: AnalysisSettings) -> Selection:
    failed, succeeded = map(verdicts.among, TARGETS[settings.target])
    wanted = failed | succeeded
    if settings.source or settings.skip_text_errors:
        values = settings.model_dump(include={"source", "skip_text_errors"})
        (row,) = work.read("corpus/left_out", {"run": verdicts.run.id, **values})
        wanted[bulk.read_numbers(row["positions"]) - 1] = False
    rows = np.arange(len(wanted), dtype=np.int32)[wanted]
    if settings.unique:
        alike = arrays.packed(verdicts.sentence_ids[rows], failed[rows].astype(np.int8))
        rows = rows[np.sort(np.unique(alike, return_index=True)[1])]
    if len(rows) == len(wanted):
        return Selection(verdicts.team, rows + 1, verdicts.sentence_ids, failed)
    return Selection(verdicts.team, rows + 1, verdicts.sentence_ids[rows], failed[rows])
