"""Which of a run's sentences an analysis mines."""

from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.corpus.outcomes import TARGETS
from parsemine.corpus.verdicts import Verdicts
from parsemine.db import bulk
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.jobs.workspace import Workspace


@dataclass(frozen=True)
class SelectedSentences:
    """The sentences to mine, in the order of the run."""

    team: int
    positions: Ints
    sentence_ids: Ints
    failed: Flags

    def only(self, wanted: Flags) -> "SelectedSentences":
        return SelectedSentences(
            self.team, self.positions[wanted], self.sentence_ids[wanted], self.failed[wanted]
        )


def select_mined(
    work: Workspace, verdicts: Verdicts, settings: AnalysisSettings
) -> SelectedSentences:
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
        return SelectedSentences(verdicts.team, rows + 1, verdicts.sentence_ids, failed)
    return SelectedSentences(verdicts.team, rows + 1, verdicts.sentence_ids[rows], failed[rows])
