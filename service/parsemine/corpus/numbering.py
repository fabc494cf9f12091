"""Finds the ids of the sentences, or the parses, that a team has stored."""

from typing import Any

import numpy as np
import psycopg

from parsemine.db import bulk
from parsemine.db.statements import execute_binary

_DIGEST, _FILTER_BITS = np.dtype("V16"), 24


class IdFinder:
    """For one upload. It spares most index probes, which would be much of an upload's time."""

    def __init__(self, connection: psycopg.Connection[Any], team_id: int, table: str) -> None:
        self._connection, self._team_id, self._table = connection, team_id, table
        self._next = 0  # the id that is likely to come next
        self._added: np.typing.NDArray[np.bool_] | None = None

    def start_empty(self) -> None:
        """The team has none, and gets none but through this upload."""
        self._added = np.zeros(1 << _FILTER_BITS, bool)

    def ids(self, digests: list[bytes]) -> dict[bytes, int]:
        """Of those that are stored. After `start_empty`, the others are taken to be stored next."""
        if self._added is not None:
            marks = np.frombuffer(b"".join(digests), np.uint32)[::4] >> 32 - _FILTER_BITS
            likely = [digests[index] for index in np.flatnonzero(self._added[marks]).tolist()]
            self._added[marks] = True
            return self._probed(likely)
        found = self._following(digests) if self._next else {}
        found |= self._probed([digest for digest in digests if digest not in found])
        last = [found[digest] for digest in digests[-9:] if digest in found]
        self._next = sorted(last)[len(last) // 2] if last else 0
        return found

    def _following(self, digests: list[bytes]) -> dict[bytes, int]:
        """CI sends a corpus in the order in which it was first stored."""
        ends = {"firsts": [self._next], "lasts": [self._next + len(digests) + 9]}
        row = self._row("corpus/digests_in_range", **ends)
        stored = np.frombuffer(row["digests"] or b"", _DIGEST).tolist()
        return dict(zip(stored, bulk.read_numbers(row["ids"]).tolist(), strict=True))

    def _probed(self, digests: list[bytes]) -> dict[bytes, int]:
        if not digests:
            return {}
        ids = bulk.read_numbers(self._row("corpus/known_digests", digests=b"".join(digests))["ids"])
        return {digests[index]: int(ids[index]) for index in np.flatnonzero(ids).tolist()}

    def _row(self, name: str, **values: object) -> dict[str, Any]:
        values["team"] = self._team_id
        return execute_binary(self._connection, name, values, table=self._table)[0]
