"""Finds repeated ids and repeated sentences among any number of records, in bounded memory."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

_BUCKETS = 64
_HELD = 100_000


class Repeats:
    """Triples of (key hash, value hash, line), which spill to disk in buckets by key."""

    def __init__(self, stem: Path) -> None:
        self._paths = [stem.with_suffix(f".{bucket}") for bucket in range(_BUCKETS)]
        self._held: list[int] = []
        self._earlier: list[NDArray[np.int64]] = []  # in the order of their lines, like the rest
        self._spilled = False

    def add(self, key: int, value: int, line: int) -> None:
        self._held += key, value, line
        if len(self._held) >= 3 * _HELD:
            self._spill()

    def add_all(self, keys: ArrayLike, values: ArrayLike, lines: ArrayLike) -> None:
        self._close_held()
        self._earlier.append(
            np.column_stack(np.broadcast_arrays(keys, values, lines)).astype(np.int64)
        )
        if sum(map(len, self._earlier)) >= _HELD:
            self._spill()

    def _close_held(self) -> None:
        held, self._held = self._held, []
        self._earlier.append(np.array(held, dtype=np.int64).reshape(-1, 3))

    def _take(self) -> NDArray[np.int64]:
        self._close_held()
        earlier, self._earlier = self._earlier, []
        return np.concatenate(earlier)

    def _spill(self) -> None:
        rows = self._take()
        buckets = (rows[:, 0] % _BUCKETS).astype(np.uint8)
        ends = np.cumsum(np.bincount(buckets, minlength=_BUCKETS))
        for path, own in zip(
            self._paths, np.split(rows[buckets.argsort(kind="stable")], ends), strict=False
        ):
            with path.open("ab") as file:
                file.write(own.tobytes())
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
            if not (np.diff(np.sort(rows[:, 0])) == 0).any():
                continue
            _, first, group = np.unique(rows[:, 0], return_index=True, return_inverse=True)
            origin = rows[first[group]]
            differs = rows[:, 1] != origin[:, 1]
            found.update(zip(rows[differs, 2].tolist(), origin[differs, 2].tolist(), strict=True))
        return found
