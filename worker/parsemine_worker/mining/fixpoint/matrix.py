"""The occurrences of the failed sentences, as a sparse matrix of sentences by variables.

A step of the fix-point sums along both axes, so the matrix is kept twice. In each *side*, a *cell* has
an *owner*, a *value* and a weight: the owner is a sentence and the value a variable, or the other way
round. Both are numbered from 1. A side lies on disk in *pieces*, each with all the cells of a range of
owners, and each connection's *shard* is a range of pieces.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise
from threading import Lock
from typing import NamedTuple

import numpy as np

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.jobs.spool import Spool
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.fixpoint.variables import Numbering, Variables

# About how many cells a piece has. It only bounds memory.
_CELLS_A_PIECE = 300_000
# An owner's row costs an iteration about as much as this many cells, which shards are balanced by.
_CELLS_A_ROW = 20
# A sentence has at most about this many cells a word: longer n-grams are rare, and so are grouped.
_CELLS_A_WORD = 3
# Entries are added so many at a time, since each addition writes a scrap to every piece.
_ENTRIES_JOINED = 4


@dataclass(frozen=True)
class Cells:
    """Those of the owners after `after` and up to `last`, by owner and then by falling weight.

    Each array has the shape (cells,).
    """

    after: int
    last: int
    owners: Ints
    values: Ints
    weights: Floats


class Side:
    def __init__(self, spool: Spool, expected_cells: Ints, shards: int) -> None:
        """`expected_cells` has the shape (owners,). It serves to make the pieces equally large."""
        costs_so_far = np.cumsum(expected_cells + _CELLS_A_ROW)
        total = int(costs_so_far.max(initial=0))
        self._pieces_a_shard = total // (shards * _CELLS_A_PIECE) + 1
        equal_steps = np.linspace(0, total, shards * self._pieces_a_shard + 1)
        # Piece p has the owners after bound p, up to bound p + 1. Likewise for the shards.
        self._piece_bounds = costs_so_far.searchsorted(equal_steps, "right")
        self.shard_bounds: list[int] = self._piece_bounds[:: self._pieces_a_shard].tolist()
        self.cell_counts = np.zeros(len(expected_cells) + 1, np.int32)  # by owner
        self.is_weighted = False
        self._spool, self._counting = spool, Lock()

    def add(self, owners: Ints, values: Ints, weights: Floats | None) -> None:
        """Cells in any order, from any thread."""
        with self._counting:
            np.add.at(self.cell_counts, owners, np.int32(1))
        pairs = arrays.packed(owners, values)
        if weights is None:
            pairs.sort()
        else:
            order = pairs.argsort()
            pairs, weights, self.is_weighted = pairs[order], weights[order], True
        first_pairs = (self._piece_bounds + 1) << 32
        for piece, (start, stop) in enumerate(pairwise(pairs.searchsorted(first_pairs))):
            if start < stop:
                piece_weights = None if weights is None else weights[start:stop]
                self._spool.put((self, piece), (pairs[start:stop], piece_weights))

    def cells(self, shard: int, *, split: bool = False) -> Iterator[Cells]:
        """A shard's cells, piece by piece.

        With `split`, an owner with very many goes on in further `Cells`, whose `after` is their `last`.
        """
        for piece in range(shard * self._pieces_a_shard, (shard + 1) * self._pieces_a_shard):
            after, last = self._piece_bounds[piece : piece + 2].tolist()
            if after == last:
                continue
            pairs, weights = self._sorted(piece)
            # Only a piece's first owner can have more cells than a piece is meant to.
            of_first = int(self.cell_counts[after + 1])
            is_split = split and of_first > _CELLS_A_PIECE
            cuts = [*range(_CELLS_A_PIECE, of_first, _CELLS_A_PIECE), of_first] if is_split else []
            for start, stop in pairwise(dict.fromkeys([0, *cuts, len(pairs)])):
                owners, values = arrays.unpacked(pairs[start:stop])
                yield Cells(after, int(owners[-1]), owners, values, weights[start:stop])
                after = int(owners[-1])

    def _sorted(self, piece: int) -> tuple[Ints, Floats]:
        """A piece's packed owners and values, and their weights, in the order of `Cells`."""
        after, last = self._piece_bounds[piece : piece + 2]
        pairs = np.empty(self.cell_counts[after + 1 : last + 1].sum(), np.int64)
        weights = np.ones(len(pairs)) if self.is_weighted else np.broadcast_to(1.0, len(pairs))
        start = 0
        for scrap, scrap_weights in self._spool.all((self, piece)):
            pairs[start : start + len(scrap)] = scrap
            if scrap_weights is not None:
                weights[start : start + len(scrap)] = scrap_weights
            start += len(scrap)
        if not self.is_weighted:
            pairs.sort()
            return pairs, weights
        order = np.lexsort((pairs, -weights, pairs >> 32))
        return pairs[order], weights[order]


@dataclass(frozen=True)
class Matrix:
    variables: Variables
    by_sentence: Side
    by_variable: Side


class _Entries(NamedTuple):
    """Cells that have no side yet. Each array has the shape (cells,)."""

    sentences: Ints
    variables: Ints
    weights: Floats | None  # None where all are 1

    def every_weight(self) -> Floats:
        return np.ones(len(self.sentences)) if self.weights is None else self.weights


def build(work: Workspace, variables: Variables) -> Matrix:
    counts, corpus = variables.counts, variables.counts.corpus
    cells_a_sentence = corpus.lengths[variables.blamed] * min(max(counts.lengths), _CELLS_A_WORD)
    by_sentence = Side(corpus.spool, cells_a_sentence, work.shards)
    by_variable = Side(corpus.spool, variables.sentences, work.shards)

    def add(entries: _Entries) -> None:
        by_sentence.add(entries.sentences, entries.variables, entries.weights)
        by_variable.add(entries.variables, entries.sentences, entries.weights)

    list(work.map(add, _joined(_entries(variables))))
    return Matrix(variables, by_sentence, by_variable)


def _entries(variables: Variables) -> Iterator[_Entries]:
    """A cell for each occurrence of a single form in a failed sentence, and one for each group."""
    counts = variables.counts
    # The occurrences of words give their ids, and not their rows in a batch.
    id_count = int(counts.corpus.used.ids().max(initial=0)) + 1
    by_word_id = Numbering(np.zeros(id_count, np.int32), np.zeros(id_count, bool))
    for batch, forms in enumerate(counts.batches()):
        numbering = variables.of(batch, forms)
        if counts.lengths[batch] == 1:
            by_word_id.variables[forms.units[:, 0]] = numbering.variables
            numbering = by_word_id
        for blamed in counts.blamed(batch):
            is_single = ~numbering.is_rare.take(blamed.forms)
            yield _Entries(
                variables.sentence_numbers.take(blamed.sentences[is_single]),
                numbering.variables.take(blamed.forms[is_single]),
                None if blamed.weights is None else blamed.weights[is_single],
            )
    groups = np.arange(variables.singles, len(variables.sizes)) + 1
    yield _Entries(variables.homes, groups, None)


def _joined(entries: Iterator[_Entries]) -> Iterator[_Entries]:
    while parts := list(islice(entries, _ENTRIES_JOINED)):
        is_weighted = any(part.weights is not None for part in parts)
        yield _Entries(
            np.concatenate([part.sentences for part in parts]),
            np.concatenate([part.variables for part in parts]),
            np.concatenate([part.every_weight() for part in parts]) if is_weighted else None,
        )
