"""Finds repeated ids and repeated sentences among any number of records, in bounded memory."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_BUCKETS = 64
_HELD = 3 * 100_000


class Repeats:
    """Triples of (key hash, value hash, line), which spill to disk in buckets by key."""

    def __init__(self, stem: Path) -> None:
        self._paths = [stem.with_suffix(f".{bucket}") for bucket in range(_BUCKETS)]
        self._held: list[int] = []
        self._spilled = False

    def add(self, key: int, value: int, line: int) -> None:
        self._held += key, value, line
        if len(self._held) >= _HELD:
            self._spill()

    def _take(self) -> NDArray[np.int64]:
        held, self._held = self._held, []
        return np.array(held, dtype=np.int64).reshape(-1, 3)

    def _spill(self) -> None:
        rows = self._take()
        buckets = rows[:, 0] % _BUCKETS
        for bucket, path in enumerate(self._paths):
            with path.open("ab") as file:
                rows[buckets == bucket].tofile(file)
        self._spilled = True

    def _buckets(self) -> Iterator[NDArray[np.int64]]:
        if not self._spilled:
            yield self._take()
            return
        self._spill()
        self._spilled = False
        for path in self._paths:
            yield np.fromfile(path, dtype=np.int64).reshape(-1, 3)
            path.unlink()

    def count_repeated(self) -> int:
        """How many triples repeat an earlier key. Empties the collection."""
        return sum(int((np.diff(np.sort(rows[:, 0])) == 0).sum()) for rows in self._buckets())

    def conflicts(self) -> dict[int, int]:
        """Each line whose key first stood with another value, and that first line. Empties it."""
        found: dict[int, int] = {}
        for rows in self._buckets():
            _, first, group = np.unique(rows[:, 0], return_index=True, return_inverse=True)
            origin = rows[first[group]]
            differs = rows[:, 1] != origin[:, 1]
            found.update(zip(rows[differs, 2].tolist(), origin[differs, 2].tolist(), strict=True))
        return found
