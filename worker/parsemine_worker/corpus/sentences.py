"""Many stored sentences, in chunks of a bounded size."""

import numpy as np

from parsemine.arrays import Ints, Ragged
from parsemine.corpus import columns
from parsemine_worker.jobs.workspace import Workspace

_SENTENCES = 50_000


def lengths(work: Workspace, team: int, ids: Ints) -> Ints:
    def some(start: int) -> Ints:
        with work.stored.ready() as connection:
            return columns.lengths(connection, team, ids[start : start + _SENTENCES])

    # The limit on tokens lets them fit.
    parts = (each.astype(np.int16) for each in work.map(some, range(0, len(ids), _SENTENCES)))
    return np.concatenate([np.zeros(0, np.int16), *parts])


def read(
    work: Workspace, team: int, ids: Ints, *names: str, table: str = "sentences"
) -> dict[str, Ragged]:
    with work.stored.ready() as connection:
        return columns.read(connection, table, team, ids, list(dict.fromkeys(names)))
