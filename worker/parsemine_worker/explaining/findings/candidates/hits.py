"""Hits: the cases that have a candidate, with the candidate's span of tokens in each case."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Flags, Ints


@dataclass(frozen=True)
class Hits:
    """Each array has the shape (hits,). A hit whose stop is 0 has no place."""

    rows: Ints  # among the cases, or among one change's failures
    starts: Ints  # the first token
    stops: Ints  # the token after the last

    def __len__(self) -> int:
        return len(self.rows)

    @classmethod
    def joined(cls, parts: "Sequence[Hits]") -> "Hits":
        columns = zip(*((part.rows, part.starts, part.stops) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def take(self, kept: Ints | Flags | slice) -> "Hits":
        return Hits(self.rows[kept], self.starts[kept], self.stops[kept])

    def only(self, is_wanted_row: Flags) -> "Hits":
        return self.take(is_wanted_row[self.rows])

    def shared_with(self, other: "Hits") -> int:
        """How many of these hits are in a row in which `other` has a hit too."""
        return int(np.isin(self.rows, other.rows).sum())

    def share_within(self, other: "Hits") -> float:
        """The share of these hits whose span overlaps the span of `other` in the same row."""
        _, ours, theirs = np.intersect1d(self.rows, other.rows, return_indices=True)
        starts_before_stop = self.starts[ours] < other.stops[theirs]
        stops_after_start = other.starts[theirs] < self.stops[ours]
        return float((starts_before_stop & stops_after_start).sum() / len(self))

    def share_enclosed_by(self, other: "Hits") -> float:
        """The share of these hits whose span lies inside a wider span of `other` in the same row."""
        _, ours, theirs = np.intersect1d(self.rows, other.rows, return_indices=True)
        before, after = (
            self.starts[ours] - other.starts[theirs],
            other.stops[theirs] - self.stops[ours],
        )
        return float(((before >= 0) & (after >= 0) & (before + after > 0)).sum() / len(self))

    def narrowest(self, groups: Ints | None = None, is_last_resort: Flags | None = None) -> Ints:
        """The index of one hit for each row of each group: the narrowest, and of those the leftmost.

        Both arguments have the shape (hits,). A hit that is a last resort is picked only if its row and
        group have no other hit. The indexes are sorted by group and then by row.
        """
        keys = self.rows if groups is None else arrays.packed(groups, self.rows)
        last_resorts = [] if is_last_resort is None else [is_last_resort]
        order = np.lexsort(
            (arrays.packed(self.stops - self.starts, self.starts), *last_resorts, keys)
        )
        return order[arrays.firsts(keys[order])]


def incidence(columns_by_row: Sequence[Ints], column_count: int) -> sparse.csr_array:
    """A matrix with a 1 at each of the given columns of each row."""
    ends = np.cumsum([0, *map(len, columns_by_row)], dtype=np.int32)
    ones, shape = np.ones(ends[-1], np.float32), (len(columns_by_row), column_count)
    return sparse.csr_array((ones, np.concatenate(columns_by_row), ends), shape)
