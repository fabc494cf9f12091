"""Which sentences were ever right on the base branch, and which keep timing out.

With this a build can be followed whatever it was compared with, and after the runs before it have gone.
"""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.corpus.outcomes import JUDGED, OVERGENERATED, PARSED, REJECTED
from parsemine.corpus.verdicts import Verdicts
from parsemine.releases.faults.tables import FollowedBuildRow

# A timeout may be the machine's doing. It is a failure once it has happened in this many builds in a row;
_IN_A_ROW = 3
# or in this many, for a sentence that has timed out and then parsed again.
_IN_A_ROW_IF_FLAKY = 10


@dataclass(frozen=True)
class SentenceSet:
    """A flag for each of a team's sentence ids."""

    flags: Flags

    def has(self, ids: Ints) -> Flags:
        return (ids < len(self.flags)) & self.flags.take(ids, mode="clip")

    def plus(self, ids: Ints, *, unless: Ints = arrays.NONE) -> "SentenceSet":
        added = np.zeros(max(len(self.flags), ids.max(initial=0) + 1), bool)
        added[ids] = True
        added[unless[unless < len(added)]] = False
        added[: len(self.flags)] |= self.flags
        return SentenceSet(added)

    def packed(self) -> bytes:
        """The stored form: the flags as bits, the highest bit of a byte first, through zlib."""
        return zlib.compress(np.packbits(self.flags).tobytes().rstrip(b"\0"), 1)

    @classmethod
    def unpacked(cls, stored: bytes, highest_id: int) -> "SentenceSet":
        bits = np.unpackbits(np.frombuffer(zlib.decompress(stored), np.uint8), count=highest_id + 1)
        return cls(bits.astype(bool))


_NO_SENTENCES = SentenceSet(np.zeros(1, bool))


@dataclass(frozen=True)
class Memory:
    ever_parsed: SentenceSet
    ever_rejected: SentenceSet  # of the ungrammatical sentences
    slow_ids: Ints  # the sentences that ever timed out, in order
    timeouts_left: Ints  # for each of those, how many more in a row make it a failure

    @classmethod
    def empty(cls) -> "Memory":
        return cls(_NO_SENTENCES, _NO_SENTENCES, arrays.NONE, arrays.NONE)

    @classmethod
    def of_row(cls, row: FollowedBuildRow | None) -> "Memory | None":
        if not (row and row.ever_parsed and row.ever_rejected and row.highest_id is not None):
            return None
        slow, left = (np.array(column, np.int32) for column in (row.slow_ids, row.timeouts_left))
        return cls(
            SentenceSet.unpacked(row.ever_parsed, row.highest_id),
            SentenceSet.unpacked(row.ever_rejected, row.highest_id),
            slow[slow <= row.highest_id],
            left[slow <= row.highest_id],
        )

    def write(self, row: FollowedBuildRow) -> bool:
        """Returns whether the row had another memory, or none."""
        packed = self.ever_parsed.packed(), self.ever_rejected.packed()
        timeouts = self.slow_ids.tolist(), self.timeouts_left.tolist()
        old_timeouts = list(row.slow_ids or ()), list(row.timeouts_left or ())
        is_same = (packed, timeouts) == ((row.ever_parsed, row.ever_rejected), old_timeouts)
        (row.ever_parsed, row.ever_rejected), (row.slow_ids, row.timeouts_left) = packed, timeouts
        sizes = len(self.ever_parsed.flags), len(self.ever_rejected.flags)
        row.highest_id = max(max(sizes) - 1, *timeouts[0][-1:], 0)
        return not is_same

    def with_verdicts(self, run: Verdicts) -> "Memory":
        """A sentence that stands twice was right only if all its copies were."""
        ids, is_parsed = run.sentence_ids, run.outcomes == PARSED
        return replace(
            self,
            ever_parsed=self.ever_parsed.plus(
                ids[is_parsed], unless=ids[run.among(JUDGED) & ~is_parsed]
            ),
            ever_rejected=self.ever_rejected.plus(
                ids[run.outcomes == REJECTED], unless=ids[run.outcomes == OVERGENERATED]
            ),
        )

    def renamed(self, old_ids: Ints, new_ids: Ints) -> "Memory":
        """For sentences that have other tokens or tags now."""
        slow = self.slow_ids.copy()
        places, links = arrays.Index(old_ids).matches(slow)
        slow[places] = new_ids[links]
        slow, firsts = np.unique(slow, return_index=True)
        return Memory(
            self.ever_parsed.plus(new_ids[self.ever_parsed.has(old_ids)]),
            self.ever_rejected.plus(new_ids[self.ever_rejected.has(old_ids)]),
            slow,
            self.timeouts_left[firsts],
        )

    def with_timeouts(self, timed_out: Ints, parsed: Ints, with_pattern: Ints) -> "Memory":
        """A sentence's first timeout counts at once if it is `with_pattern`, which chance does not give."""
        new = np.setdiff1d(timed_out, self.slow_ids)
        ids = np.append(self.slow_ids, new)
        left = np.append(self.timeouts_left, np.where(np.isin(new, with_pattern), 1, _IN_A_ROW))
        left[arrays.Index(ids).matches(parsed)[1]] = _IN_A_ROW_IF_FLAKY
        left = (left - np.isin(ids, timed_out)).clip(0)
        order = ids.argsort()
        return replace(self, slow_ids=ids[order], timeouts_left=left[order])

    @property
    def lasting_timeouts(self) -> Ints:
        return self.slow_ids[np.flatnonzero(self.timeouts_left == 0)]
