"""The lines of JSON Lines that an earlier upload of the team had, so that they need not be read again."""

from pathlib import Path
from unicodedata import unidata_version

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128_digest

from parsemine import __version__
from parsemine.arrays import Flags
from parsemine.formats.columns import FACTS, Facts
from parsemine.schemas.formats import ReadOptions
from parsemine.settings import settings

Digests = NDArray[np.uint64]  # with the shape (lines, 2)

_INDEXED_AT_A_TIME = 200_000


def digests(lines: list[bytes], options: ReadOptions, *, may_name_sentences: bool) -> Digests:
    """Of each line, and of all else that decides how it is read."""
    limits = settings().max_tokens, settings().max_line_length
    how = __version__, unidata_version, limits, options.model_dump_json(), may_name_sentences
    of_lines = np.frombuffer(b"".join(map(xxh3_128_digest, lines)), "<u8").reshape(-1, 2)
    mixed: Digests = of_lines ^ np.frombuffer(xxh3_128_digest(repr(how).encode()), "<u8")
    return mixed


class KnownLines:
    """Their facts stay in a file, and only the first halves of their digests are held."""

    def __init__(self, path: Path) -> None:
        self._facts = np.memmap(path, FACTS, "r")
        halves = np.empty(len(self._facts), np.uint64)
        with path.open("rb") as file:
            for start in range(0, len(halves), _INDEXED_AT_A_TIME):
                some = np.fromfile(file, FACTS, _INDEXED_AT_A_TIME)
                halves[start : start + len(some)] = some["line_digest"][:, 0]
        self._order = halves.argsort().astype(np.int32)
        halves.sort()
        self._halves = halves

    def find(self, wanted: Digests) -> tuple[Flags, Facts]:
        """Which of these lines are known, and the facts of those."""
        places = self._halves.searchsorted(wanted[:, 0]).clip(max=len(self._halves) - 1)
        is_known = self._halves[places] == wanted[:, 0]
        facts = np.asarray(self._facts).take(self._order[places[is_known]])
        is_same = facts["line_digest"][:, 1] == wanted[is_known, 1]
        is_known[is_known] = is_same
        return is_known, facts[is_same]


def to_keep(facts: Facts) -> bytes:
    """As `KnownLines` takes them, once their sentences and parses are stored."""
    return facts[facts["line_digest"].any(axis=1)].tobytes()
