"""Finds repeated ids and repeated sentences among any number of records, in bounded memory.

The light install reads corpora too, so this module imports no NumPy.
"""

from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from parsemine.arrays import Ints

_BUCKETS = 64
_HELD = 100_000


class Repeats:
    """Triples of (key hash, value hash, line), which spill to disk in buckets by key."""

    def __init__(self, stem: Path) -> None:
        self._paths = [stem.with_suffix(f".{bucket}") for bucket in range(_BUCKETS)]
        self._held = [array("q") for _ in range(_BUCKETS)]
        self._held_count = 0

    def add(self, key: int, value: int, line: int) -> None:
        self._held[key % _BUCKETS].extend((key, value, line))
        self._count(1)

    def add_all(self, triples: "Ints") -> None:
        """`triples` has a row of three 64-bit numbers for each record."""
        buckets = (triples[:, 0] % _BUCKETS).astype("u1")
        for bucket, held in enumerate(self._held):
            held.frombytes(triples[buckets == bucket].tobytes())
        self._count(len(triples))

    def _count(self, added: int) -> None:
        self._held_count += added
        if self._held_count >= _HELD:
            for path, held in zip(self._paths, self._held, strict=True):
                with path.open("ab") as file:
                    held.tofile(file)
                del held[:]
            self._held_count = 0

    def _buckets(self) -> Iterator["array[int]"]:
        self._held_count = 0
        for path, held in zip(self._paths, self._held, strict=True):
            spilled = array("q", path.read_bytes() if path.exists() else b"")
            path.unlink(missing_ok=True)
            spilled += held
            del held[:]
            yield spilled

    def count_repeated(self) -> int:
        """How many triples repeat an earlier key. Empties the collection."""
        return sum(len(numbers) // 3 - len(set(numbers[::3])) for numbers in self._buckets())

    def conflicts(self) -> dict[int, int]:
        """Each line whose key first stood with another value, and that first line. Empties it."""
        found: dict[int, int] = {}
        for numbers in self._buckets():
            keys = numbers[::3]
            if len(set(keys)) == len(keys):
                continue
            firsts: dict[int, tuple[int, int]] = {}
            for key, value, line in zip(keys, numbers[1::3], numbers[2::3], strict=True):
                first_value, first_line = firsts.setdefault(key, (value, line))
                if value != first_value:
                    found[line] = first_line
        return found
