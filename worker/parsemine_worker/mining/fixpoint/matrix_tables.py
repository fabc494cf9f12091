"""Loads a side of the matrix into the work tables that the fix-point's statements read.

Each owner has one *first row* in `NAME_rows_*`, with as many of its cells of weight 1 as fit. Its other
cells are in *further rows* in `NAME_rest_*`, each of one weight. The column `more` ties them together.
sql/mining/fixpoint/create_rows.sql says why.
"""

from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.fixpoint.matrix import Cells, Side

# This share of the owners fit into their first row. A wider row would be mostly nulls.
_FITTING_SHARE = 0.9
# That share is estimated from about this many owners.
_SAMPLED_OWNERS = 10_000
# A row's sum is one nested expression, which PostgreSQL must plan at every step.
_WIDEST = 96
# Few of an owner's cells have the same weight, so rows of one weight are narrow.
_WIDEST_WEIGHTED = 8
# A vector with more elements than this outgrows a processor's nearest caches.
_CACHED_VALUES = 50_000


@dataclass(frozen=True)
class _Rows:
    """Values, with 0 where a row is not full."""

    first: Ints  # (owners, width)
    further: Ints  # (further rows, rest)
    further_owners: Ints  # (further rows,): as rows of `first`
    further_weights: Floats  # (further rows,)


def row_widths(side: Side) -> dict[str, int]:
    """How many cells a first row holds ("width"), and how many a further row does ("rest")."""
    counts = side.cell_counts[1:] if len(side.cell_counts) > 1 else side.cell_counts
    sampled = counts[:: len(counts) // _SAMPLED_OWNERS + 1]
    width = int(np.clip(np.quantile(sampled, _FITTING_SHARE), 1, _WIDEST))
    if side.is_weighted:
        return {"width": width, "rest": _WIDEST_WEIGHTED}
    overflows = counts[counts > width] - width
    twice_the_mean = 2 * overflows.sum() // max(len(overflows), 1)
    return {"width": width, "rest": int(np.clip(twice_the_mean, 1, _WIDEST))}


def load(work: Workspace, side: Side, name: str, **columns: Ints | Floats) -> None:
    """`columns` go into the first rows. Each has the shape (owners,)."""
    widths = row_widths(side)
    shape = {"side": name, "columns": " ".join(columns)}
    work.each("mining/fixpoint/create_rows", presorted=False, **shape, **widths)

    def fill(shard: int) -> None:
        first_table, further_table = f"{name}_rows_{shard}", f"{name}_rest_{shard}"
        last_more = 0  # `more` numbers the owners that have further rows, from 1
        for cells in side.cells(shard, split=True):
            if cells.after == cells.last:  # the last owner goes on
                rows = _laid_out(cells, width=0, rest=widths["rest"])
                more = np.full(len(rows.further), last_more)
                work.copy(further_table, rows.further_weights, more, rows.further)
                continue
            rows = _laid_out(cells, **widths)
            has_more = np.bincount(rows.further_owners, minlength=len(rows.first)) > 0
            more = np.where(has_more, np.cumsum(has_more) + last_more, 0)
            last_more += int(has_more.sum())
            given = (column[cells.after : cells.last].astype(float) for column in columns.values())
            ids = np.arange(cells.after, cells.last) + 1
            work.copy(first_table, *given, ids, more[:, None], rows.first)
            work.copy(further_table, rows.further_weights, more[rows.further_owners], rows.further)

    list(work.map(fill, range(work.shards)))


def drop(work: Workspace, name: str) -> None:
    work.drop(*work.sharded(f"{name}_rows"), *work.sharded(f"{name}_rest"))


def _laid_out(cells: Cells, *, width: int, rest: int) -> _Rows:
    owners = cells.owners - (cells.after + 1)
    # Each cell's place among those of its owner and weight. It is negative for one in a first row.
    places = arrays.places(arrays.firsts(owners, cells.weights)) - width * (cells.weights == 1)
    fits, first = places < 0, np.zeros((cells.last - cells.after, width), np.int32)
    first[owners[fits], places[fits] + width] = cells.values[fits]

    others = np.flatnonzero(~fits)
    columns = places[others] % rest
    row_openers = others[columns == 0]
    further = np.zeros((len(row_openers), rest), np.int32)
    further[np.cumsum(columns == 0) - 1, columns] = cells.values[others]
    if cells.values.max(initial=0) > _CACHED_VALUES:
        # Rows that follow each other then read one stretch of the vector, which stays in the cache.
        order = further[:, 0].argsort(kind="stable")
        further, row_openers = further[order], row_openers[order]
    return _Rows(first, further, owners[row_openers], cells.weights[row_openers])
