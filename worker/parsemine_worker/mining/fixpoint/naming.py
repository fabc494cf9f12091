"""From the rates of variables to forms with their text, and each failed sentence's main suspect."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parsemine import arrays
from parsemine.arrays import Floats
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.fixpoint.matrix import Matrix
from parsemine_worker.mining.fixpoint.variables import Variables


def name(work: Workspace, matrix: Matrix, rates: Floats) -> None:
    """Fill `named_*` and `main_suspects_*`."""
    # Rounding makes rates that differ only by the order of a sum equal, so that text breaks the tie.
    rates = np.append(0, np.rint(rates * 1e12) / 1e12)
    variables, lengths = matrix.variables, sorted(set(matrix.variables.counts.lengths))
    work.each("mining/naming/create_tables")
    if len(lengths) > 1:
        work.run("mining/units/index_vocabulary")
    work.tidy("ANALYZE", "vocabulary")

    def copy(columns: list[NDArray[Any]]) -> None:
        for shard, table in enumerate(work.sharded("unnamed")):
            work.copy(table, *(column[shard :: work.shards] for column in columns))

    numbered = _Numbered(variables, rates)
    for length in lengths:
        work.each("mining/naming/create_unnamed", length=length)
        list(work.map(copy, numbered.columns(length)))
        work.tidy("ANALYZE", *work.sharded("unnamed"))
        work.each("mining/naming/name_forms", length=length)
    list(work.map(lambda shard: _claim(work, matrix, rates, shard), range(work.shards)))
    work.tidy("ANALYZE", *work.sharded("claims"), *work.sharded("named"))
    work.each("mining/naming/main_suspects")


class _Numbered:
    """A form that is a variable has its number as an id. The others' ids follow."""

    def __init__(self, variables: Variables, rates: Floats) -> None:
        self._variables, self._rates, self._last = variables, rates, variables.singles

    def columns(self, length: int) -> Iterator[list[NDArray[Any]]]:
        counts = self._variables.counts
        for batch in np.flatnonzero(np.equal(counts.lengths, length)).tolist():
            forms = counts.batch(batch)
            numbering = self._variables.of(batch, forms)
            is_other = numbering.is_rare | (numbering.variables == 0)
            ids = np.where(is_other, np.cumsum(is_other) + self._last, numbering.variables)
            self._last += int(is_other.sum())
            yield [
                *(self._rates[numbering.variables], forms.occurrences, forms.failed_occurrences),
                *(ids, numbering.variables, forms.sentences, forms.failed_sentences),
                *(forms.examples, forms.units),
            ]


def _claim(work: Workspace, matrix: Matrix, rates: Floats, shard: int) -> None:
    """The variables with the highest S_ij in each sentence; of alternatives, with the highest S_f."""
    variables = matrix.variables
    positions = variables.counts.corpus.selection.positions
    for cells in matrix.by_sentence.cells(shard):
        starts, owners = np.flatnonzero(arrays.firsts(cells.owners)), cells.owners - cells.after - 1
        cell_rates = rates[cells.values]
        shares = cells.weights * cell_rates
        totals = np.add.reduceat(shares * variables.sizes[cells.values - 1], starts)
        cell_rates[shares < np.maximum.reduceat(shares, starts)[owners]] = -1
        best = cell_rates == np.maximum.reduceat(cell_rates, starts)[owners]
        suspicions = shares[best] / np.maximum(totals[owners[best]], 1e-300)
        where = positions[variables.blamed[cells.owners[best] - 1]]
        work.copy(f"claims_{shard}", suspicions, where, cells.values[best])
