"""The occurrences in a corpus: its units, or all its n-grams up to a length."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine.mining.estimates import MOST_PATHS, require_few_paths
from parsemine_worker.mining.counting.units import Chunk, Lattice, SpooledCorpus

_PATHS_AT_A_TIME = 200_000


@dataclass(frozen=True)
class Occurrences:
    """All those of one length in some sentences."""

    sentences: Ints
    units: Ints  # a row each
    weights: Floats | None  # None where all are 1

    def take(self, rows: Ints | Flags | slice) -> "Occurrences":
        weights = None if self.weights is None else self.weights[rows]
        return Occurrences(self.sentences[rows], self.units[rows], weights)

    @classmethod
    def joined(cls, parts: "list[Occurrences]") -> "Occurrences":
        weights = None
        if any(part.weights is not None for part in parts):
            weights = np.concatenate([part.every_weight() for part in parts])
        sentences = np.concatenate([part.sentences for part in parts])
        return cls(sentences, np.concatenate([part.units for part in parts]), weights)

    def every_weight(self) -> Floats:
        return np.ones(len(self.sentences)) if self.weights is None else self.weights


def keys(units: Ints) -> Ints:
    """A hash of each row. Among 100 million n-grams, the chance that two share one is about 1 in 4,000."""
    mixed = np.zeros(len(units), np.uint64)
    for column in units.T:
        mixed += column.astype(np.uint64)
        for odd in 0x9E3779B97F4A7C15, 0xD6E8FEB86659FD93:
            mixed *= np.uint64(odd)
            mixed ^= mixed >> np.uint64(32)
    return mixed.view(np.int64)


class Bags(Protocol):
    """What the fix-point starts from: the one thing in which the ways to n-grams differ."""

    corpus: SpooledCorpus
    longest: int
    counts_every_gram: bool  # or only those that a failed sentence has

    def size(self, length: int) -> int:
        """How many occurrences have this length."""

    def occurrences(self, length: int) -> Iterator[Occurrences]: ...


class Ngrams:
    """Each n-gram is an occurrence: with bigrams, a sentence of k words has 2k - 1.

    Among alternatives an n-gram is a path. It weighs its first edge's weight times, for each later
    edge, that edge's share of the weight leaving its node.
    """

    counts_every_gram = True

    def __init__(self, corpus: SpooledCorpus, longest: int) -> None:
        self.corpus, self.longest = corpus, longest

    def size(self, length: int) -> int:
        if not self.corpus.is_weighted:
            return int((self.corpus.lengths - length + 1).clip(0).sum())
        return sum(int(self._paths(chunk, length).sum()) for chunk in self.corpus.chunks())

    def occurrences(self, length: int) -> Iterator[Occurrences]:
        for chunk in self.corpus.chunks():
            units, owners = chunk.units, chunk.units.owners() + np.int32(chunk.first)
            if length == 1:
                weights = chunk.lattice.weights if chunk.lattice else None
                yield Occurrences(owners, units.values[:, None], weights)
            elif chunk.lattice:
                yield from self._through(chunk, chunk.lattice, length)
            else:
                starts = arrays.spans(units.starts, (units.lengths - length + 1).clip(0))
                grams = units.values[starts[:, None] + np.arange(length)]
                yield Occurrences(owners[starts], grams, None)

    def _paths(self, chunk: Chunk, length: int) -> Ints:
        """How many each sentence has."""
        first, count = _following(chunk, chunk.edges())
        paths = np.ones(len(first), np.int64)
        for _ in range(length - 1):
            sums = np.append(0, np.cumsum(paths))
            paths = np.minimum(sums[first + count] - sums[first], MOST_PATHS + 1)
        totals = np.bincount(chunk.units.owners(), paths, len(chunk.units.lengths))
        if length > 1 and len(totals):
            position = self.corpus.selection.positions[chunk.first + totals.argmax()]
            require_few_paths(totals.max(), length, f"sentence {position}")
        return totals.astype(np.int64)

    def _through(self, chunk: Chunk, edges: Lattice, length: int) -> Iterator[Occurrences]:
        first, count = _following(chunk, edges)
        owners = chunk.units.owners()
        nodes = np.cumsum(arrays.firsts(owners, edges.origins)) - 1
        shares = edges.weights / np.bincount(nodes, edges.weights)[nodes]
        sizes = sum(self._paths(chunk, path_length) for path_length in range(2, length + 1))
        for rows in arrays.cut(np.asarray(sizes), _PATHS_AT_A_TIME):
            paths = arrays.spans(chunk.units.starts[rows], chunk.units.lengths[rows])[:, None]
            weights = edges.weights[paths[:, 0]]
            for _ in range(length - 1):
                ways = count[paths[:, -1]]
                step = arrays.spans(first[paths[:, -1]], ways)
                paths = np.column_stack([np.repeat(paths, ways, axis=0), step])
                weights = np.repeat(weights, ways) * shares[step]
            sentences = owners[paths[:, 0]] + np.int32(chunk.first)
            yield Occurrences(sentences, chunk.units.values[paths], weights)


def _following(chunk: Chunk, edges: Lattice) -> tuple[Ints, Ints]:
    """For each edge, the first that leaves its target, and how many do. Edges lie by their origins."""
    owners = chunk.units.owners()
    origins, targets = arrays.packed(owners, edges.origins), arrays.packed(owners, edges.targets)
    first = origins.searchsorted(targets)
    return first, origins.searchsorted(targets, "right") - first
