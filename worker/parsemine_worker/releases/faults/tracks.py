"""The three kinds of fault, which are followed apart: what each counts, and when that is right."""

from typing import NamedTuple

import numpy as np

from parsemine.arrays import Flags, Ints
from parsemine.choices import Change, FindingUnit
from parsemine.corpus.outcomes import JUDGED, OVERGENERATED, PARSED, REJECTED
from parsemine.corpus.verdicts import Verdicts
from parsemine.releases.faults.tables import word_ids
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.of_words import read_arcs
from parsemine_worker.jobs.workspace import Workspace


class Track(NamedTuple):
    change: str
    unit: str

    @property
    def mended_share(self) -> float:
        """A fault closes when this share of what it broke is right again.

        Of words, any retraining loses some by chance: up to a fifth of those of a planted fault.
        """
        return 2 / 3 if self.unit == FindingUnit.WORDS else 0.9


FAILURES = Track(Change.REGRESSION, FindingUnit.SENTENCES)
OVERGENERATION = Track(Change.OVERGENERATION, FindingUnit.SENTENCES)
WORDS = Track(Change.REGRESSION, FindingUnit.WORDS)


class TrackItems(NamedTuple):
    """A run's sentences, or its words. Each array has the shape (items,)."""

    ids: Ints
    positions: Ints
    is_right: Flags
    is_wrong: Flags  # neither holds for one that was not tried


def items_of(work: Workspace, run: Verdicts, track: Track) -> TrackItems:
    rows = np.arange(len(run.outcomes), dtype=np.int32)
    if track.unit == FindingUnit.WORDS:
        arcs = read_arcs(work, run, rows, Names())
        rows, is_right = arcs.sentences(), arcs.are_right()
        return TrackItems(
            word_ids(run.sentence_ids[rows], arcs.numbers()), rows + 1, is_right, ~is_right
        )
    if track.change == Change.OVERGENERATION:
        return TrackItems(
            run.sentence_ids, rows + 1, run.outcomes == REJECTED, run.outcomes == OVERGENERATED
        )
    is_parsed = run.outcomes == PARSED
    return TrackItems(run.sentence_ids, rows + 1, is_parsed, run.among(JUDGED) & ~is_parsed)
