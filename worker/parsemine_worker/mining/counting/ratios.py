"""R(g) for any number of n-grams: the share of g's occurrences that lie in failed sentences."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.jobs.spool import Spool
from parsemine_worker.jobs.workspace import Workspace

_AT_A_TIME = 400_000


@dataclass(frozen=True)
class NgramCounts:
    """The n-grams that one chunk has, with their counts in the whole corpus."""

    keys: Ints
    totals: Ints
    failed: Ints

    def of(self, keys: Ints) -> tuple[Floats, Ints]:
        """R, and the failed occurrences."""
        order = keys.argsort()
        rows = np.empty(len(keys), np.int64)
        rows[order] = self.keys.searchsorted(keys[order])
        return self.failed[rows] / self.totals[rows], self.failed[rows]


class Ratios:
    """Each chunk adds its occurrences. Once all is summed, each gets the totals of its own n-grams."""

    def __init__(self, spool: Spool, occurrences: int) -> None:
        """`occurrences`: at most about this many."""
        self._spool = spool
        # Keys are hashes, so equal stretches of them hold about as many.
        count = occurrences // _AT_A_TIME + 1
        self._bounds = np.array([(part << 64) // count - (1 << 63) for part in range(count)])

    def add(self, chunk: int, keys: Ints, failed: Flags) -> None:
        groups, rows = arrays.grouped(keys)
        distinct_keys = keys[rows]
        counts = (
            np.bincount(members, minlength=len(distinct_keys))
            for members in (groups, groups[failed])
        )
        totals, failures = (count.astype(np.int32) for count in counts)
        for part, ends in enumerate(
            pairwise([*distinct_keys.searchsorted(self._bounds), len(distinct_keys)])
        ):
            some = slice(*ends)
            self._spool.put(
                (self, part), (chunk, distinct_keys[some], totals[some], failures[some])
            )

    def sum_up(self, work: Workspace) -> None:
        for part in work.map(self._summed, range(len(self._bounds))):
            for chunk, table in part:
                self._spool.put((self, "chunk", chunk), table)

    def _summed(self, part: int) -> list[tuple[int, tuple[Ints, ...]]]:
        pieces = list(self._spool.all((self, part)))
        if not pieces:
            return []
        chunks, keys, *counts = zip(*pieces, strict=True)
        groups, _ = arrays.grouped(np.concatenate(keys))
        ends = np.cumsum(list(map(len, keys)))[:-1]
        sums = (np.bincount(groups, np.concatenate(column)).astype(np.int32) for column in counts)
        shared = (np.split(summed[groups], ends) for summed in sums)
        return list(zip(chunks, zip(keys, *shared, strict=True), strict=True))

    def table(self, chunk: int) -> NgramCounts:
        pieces = self._spool.all((self, "chunk", chunk))
        return NgramCounts(*map(np.concatenate, zip(*pieces, strict=True)))
