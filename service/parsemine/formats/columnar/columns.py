"""Many records at once, a field as one array. A large file is read into these."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parsemine import arrays
from parsemine.arrays import Ints, Ragged
from parsemine.choices import Verdict

VERDICTS = (Verdict.PARSED, Verdict.FAILED, Verdict.TIMEOUT, Verdict.ERROR, Verdict.SKIPPED)
VERDICT_NUMBERS = {verdict: number for number, verdict in enumerate(VERDICTS)}

# What a record comes to. It is all that is kept of a known line, and so part of the stored format.
FACTS = np.dtype(
    [
        ("line_digest", "<u8", 2),  # zeros if the line must be read again next time
        ("content", "<i8"),  # as `Cleaner` hashes its text
        ("sentence_id", "<i4"),  # 0 until it is stored
        ("parse_id", "<i4"),  # likewise, or if it has no parse
        ("length", "<i2"),  # in tokens
        ("error_place", "<i2"),  # from 1; 0 for none
        ("verdict", "u1"),  # its place in VERDICTS
    ]
)
Facts = NDArray[Any]

_NO_ROWS = Ragged(arrays.NONE, arrays.NONE)


@dataclass(frozen=True)
class SentenceColumns:
    """Those that are given in full. Lemmas and tags have a word for each token, or an empty row."""

    rows: Ints = field(default_factory=lambda: arrays.NONE)  # among the records
    texts: list[str | None] = field(default_factory=list)
    tokens: Ragged = _NO_ROWS
    lemmas: Ragged = _NO_ROWS
    tags: Ragged = _NO_ROWS


@dataclass(frozen=True)
class Parses:
    """Those that are given in full. A rule whose place is unknown starts and ends at 0."""

    rows: Ints = field(default_factory=lambda: arrays.NONE)  # among the records
    rules: Ragged = _NO_ROWS
    starts: Ragged = _NO_ROWS
    ends: Ragged = _NO_ROWS
    types: Ragged = _NO_ROWS  # a word for each token, or an empty row


@dataclass(frozen=True)
class Columns:
    """Clean records on consecutive lines."""

    line: int  # the first
    facts: Facts
    ids: list[str | None]
    sources: list[str | None]
    messages: list[str | None]
    locations: list[str | None]
    # Sentences and parses give a word by its place in this list, whose first stands for none.
    words: list[str | None] = field(default_factory=lambda: [None])
    sentences: SentenceColumns = SentenceColumns()
    parses: Parses = Parses()

    def verdict_counts(self) -> dict[str, int]:
        return dict(zip(VERDICTS, np.bincount(self.facts["verdict"]).tolist(), strict=False))

    def content_triples(self) -> Ints:
        """For `Repeats`, to count the sentences that stand twice. The pieces of files do by nature."""
        triples = np.zeros((len(self.facts), 3), np.int64)
        triples[:, 0] = self.facts["content"]
        return triples[[not place for place in self.locations]] if any(self.locations) else triples

    def id_triples(self) -> Ints:
        """For `Repeats`, to find an id that two different sentences have."""
        hashes = np.fromiter(map(hash, self.ids), np.int64)
        rows = np.flatnonzero(hashes != hash(None))
        columns = hashes[rows], self.facts["content"][rows], rows + self.line
        return np.column_stack(columns).astype(np.int64)
