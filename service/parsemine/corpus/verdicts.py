"""A run's verdicts as arrays."""

from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Flags, Ints
from parsemine.corpus.tables import RunRow
from parsemine.db import bulk
from parsemine.db.reads import Reads
from parsemine.db.statements import Row
from parsemine.schemas.formats import Counts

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


def read(reads: Reads, run: RunRow) -> Verdicts:
    def stretch(after: int) -> Row:
        values = {"run": run.id, "after": after, "last": after + _AT_A_TIME}
        return reads.read("corpus/verdict_columns", values)[0]

    count = Counts(**run.counts).sentences
    found = Verdicts(
        run, np.zeros(count, np.int32), np.zeros(count, np.int8), np.zeros(count, np.int32)
    )
    for row in reads.map(stretch, range(0, count, _AT_A_TIME)):
        for name in ("sentence_ids", "outcomes", "parse_ids") if row["position"] else ():
            values = bulk.read_cells(row[name])
            if values.any():  # zeros that are never written take no memory
                getattr(found, name)[row["position"] - 1 :][: len(values)] = values
    return found
