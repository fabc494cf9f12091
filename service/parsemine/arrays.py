"""Joins and groups on NumPy arrays, for work on millions of words."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NONE: Ints = np.zeros(0, np.int32)
_FILTER_BITS = 20
_AT_A_TIME = 1 << 20


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The numbers from each start, as many as its length, end to end."""
    numbers: Ints = np.repeat(starts - (np.cumsum(lengths) - lengths), lengths)
    numbers += np.arange(len(numbers))
    return numbers


def firsts(*columns: NDArray[Any]) -> Flags:
    """Which of these sorted rows differ from the one before."""
    differs = np.zeros(len(columns[0]), bool)
    differs[:1] = True
    for column in columns:
        differs[1:] |= column[1:] != column[:-1]
    return differs


def places(is_first: Flags) -> Ints:
    """Each row's place in its group, from 0."""
    rows = np.arange(len(is_first))
    within: Ints = rows - np.maximum.accumulate(rows * is_first)
    return within


def distinct(values: Ints) -> Ints:
    """In order. `np.unique` takes several times as long."""
    ordered = np.sort(values)
    return ordered[firsts(ordered)]


def grouped(keys: Ints) -> tuple[Ints, Ints]:
    """Each row's group, numbered in the order of the keys, and one row of each group."""
    order = keys.argsort()
    is_first = firsts(keys[order])
    groups = np.empty(len(keys), np.int32)
    groups[order] = np.cumsum(is_first) - 1
    return groups, order[is_first]


def packed(high: Ints, low: Ints) -> Ints:
    """Two columns of 32 bits as one, which sorts like the pair if `low` is not negative."""
    return high.astype(np.int64) << 32 | low


def unpacked(pairs: Ints) -> tuple[Ints, Ints]:
    return (pairs >> 32).astype(np.int32), pairs.astype(np.int32)


def added(counts: Ints, ids: Ints, amounts: Ints | int) -> Ints:
    """The counts by id, with these amounts added to them. They are lengthened where they need to be."""
    if (missing := ids.max(initial=0) + 1 - len(counts)) > 0:
        counts = np.pad(counts, (0, missing))
    np.add.at(counts, ids, np.asarray(amounts, counts.dtype))
    return counts


def cut(sizes: Ints, most: int) -> list[slice]:
    """Stretches of rows. But for its first row, none has sizes that add up to more than `most`."""
    starts, before = [], 0
    for first in range(0, len(sizes), _AT_A_TIME):
        sums = np.cumsum(sizes[first : first + _AT_A_TIME], dtype=np.int64) + before
        starts += (np.flatnonzero(firsts(sums // most)) + first).tolist()
        before = int(sums[-1])
    return [slice(*bounds) for bounds in pairwise([*starts, len(sizes)])]


@dataclass(frozen=True)
class Ragged:
    """Rows of any length, end to end. A row that is missing is empty."""

    lengths: Ints
    values: NDArray[Any]

    @cached_property
    def starts(self) -> Ints:
        starts: Ints = np.cumsum(self.lengths) - self.lengths
        return starts

    def owners(self) -> Ints:
        """The row of each value."""
        return np.repeat(np.arange(len(self.lengths), dtype=np.int32), self.lengths)

    def places(self) -> Ints:
        """Each value's place in its row, from 0."""
        return spans(np.zeros(len(self.lengths), np.int64), self.lengths)

    def take(self, rows: Ints) -> "Ragged":
        lengths = self.lengths[rows]
        return Ragged(lengths, self.values[spans(self.starts[rows], lengths)])

    def only(self, wanted: Flags) -> "Ragged":
        """With the other rows emptied."""
        return Ragged(self.lengths * wanted, self.values[np.repeat(wanted, self.lengths)])

    def without_blanks(self) -> "Ragged":
        """With the rows emptied that have nothing but zeros."""
        if self.values.all():
            return self
        return self.only(
            np.bincount(self.owners()[self.values != 0], minlength=len(self.lengths)) > 0
        )

    def row(self, number: int) -> list[Any]:
        return list(self.values[self.starts[number] :][: self.lengths[number]].tolist())

    def otherwise(self, other: "Ragged") -> "Ragged":
        """With the other's rows in place of the empty ones."""
        if not len(self.values):
            return other
        count = len(self.lengths)
        both = Ragged(np.append(self.lengths, other.lengths), np.append(self.values, other.values))
        return both.take(np.arange(count) + count * (self.lengths == 0))

    def filled(self, lengths: Ints, fill: float = 0) -> NDArray[Any]:
        """The values, once each empty row is filled up to its length. The others have theirs."""
        values = np.full(lengths.sum(), fill, self.values.dtype)
        values[np.repeat(self.lengths > 0, lengths)] = self.values
        return values


class Index:
    """Finds keys, which may repeat. It is quickest where most of what is looked for is absent."""

    def __init__(self, keys: Ints) -> None:
        self._order = keys.argsort(kind="stable")
        ordered = keys[self._order]
        self._starts = np.flatnonzero(firsts(ordered))
        self._keys, self._counts = ordered[self._starts], np.diff(self._starts, append=len(keys))
        self._mask = (1 << min((32 * len(keys)).bit_length(), _FILTER_BITS)) - 1
        self._may_have = np.zeros(self._mask + 1, bool)
        self._may_have[keys & self._mask] = True

    def matches(self, wanted: Ints) -> tuple[Ints, Ints]:
        """Every pair of equal values, as its place in `wanted` and its place among the keys."""
        rows = np.flatnonzero(self._may_have.take(wanted & self._mask))
        found = self._keys.searchsorted(wanted[rows]).clip(max=len(self._keys) - 1)
        counts = self._counts[found] * (self._keys[found] == wanted[rows])
        return np.repeat(rows, counts), self._order[spans(self._starts[found], counts)]


class IdSet:
    """A set of ids, as a flag for each."""

    def __init__(self) -> None:
        self._has = np.zeros(1, bool)

    def add(self, ids: Ints) -> Ints:
        """Returns those that are new, as often as they were given."""
        if (highest := ids.max(initial=0)) >= len(self._has):
            self._has = np.append(self._has, np.zeros(int(highest), bool))
        new = ids[~self._has.take(ids)]
        self._has[new] = True
        return new

    def ids(self) -> Ints:
        return np.flatnonzero(self._has)
