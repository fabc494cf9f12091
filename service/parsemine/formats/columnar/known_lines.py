"""The lines that an earlier upload of the team had, so that they need not be read again.

A line is one of JSON Lines, or all the cells of a DELPH-IN profile from which one record is made.
"""

from collections.abc import Iterator
from pathlib import Path
from unicodedata import unidata_version

import numpy as np
from numpy.typing import NDArray
from xxhash import xxh3_128_digest

from parsemine import __version__
from parsemine.arrays import Flags
from parsemine.formats.columnar.columns import FACTS, VERDICTS, Facts
from parsemine.formats.record import Record, Stored
from parsemine.schemas.formats import ReadOptions
from parsemine.settings import settings

Digests = NDArray[np.uint64]  # with the shape (lines, 2)

_INDEXED_AT_A_TIME = 200_000


def digests(lines: list[bytes], options: ReadOptions, *, may_name_sentences: bool) -> Digests:
    """A digest for each line, which also covers the options, limits and release that read it."""
    limits = settings().max_tokens, settings().max_line_length
    how = __version__, unidata_version, limits, options.model_dump_json(), may_name_sentences
    of_lines = np.frombuffer(b"".join(map(xxh3_128_digest, lines)), "<u8").reshape(-1, 2)
    mixed: Digests = of_lines ^ np.frombuffer(xxh3_128_digest(repr(how).encode()), "<u8")
    return mixed


class KnownLines:
    """The lines' facts stay in a file. Only the first halves of their digests are held in memory."""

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


def records(facts: Facts) -> Iterator[Record]:
    """A record for each known line. The caller fills in its place, id, source and message."""
    for digest, content, sentence_id, parse_id, length, error_place, verdict in facts.tolist():
        yield Record(
            0,
            VERDICTS[verdict],
            stored=Stored(sentence_id, length, parse_id),
            error_at=error_place - 1 if error_place else None,
            content=content,
            line_digest=digest.tobytes(),
        )


def to_keep(facts: Facts) -> bytes:
    """The bytes of a file for `KnownLines`. The facts must have their sentence and parse ids by now."""
    return facts[facts["line_digest"].any(axis=1)].tobytes()
