"""Reads JSON Lines into batches, and gives what they would store in a form that can be compared."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from parsemine.corpus import batches
from parsemine.corpus.extents import Extent
from parsemine.errors import Problem
from parsemine.formats.columnar import known_lines
from parsemine.formats.columnar.known import Listing
from parsemine.formats.decoding.sources import Source, Upload
from parsemine.schemas.formats import ReadOptions

KNOWN = Listing(
    np.array([7, 8, 9, 10, 11]),
    np.array([2, 3, 1, 4, 4]),
    np.array([False, False, True, False, False]),
    b'[["k1", "k2", "k3", "twice", "twice"]]',
    b'[["news", null, null, null, null]]',
    [5],
)
_OF_NUMBERS = "starts", "ends", "weights", "origins", "targets", "heads", "gold_heads"


class Store:
    """Stands in for a team's tables. It keeps the known lines of its last upload."""

    def __init__(self, listings=(KNOWN,)):
        self._listings = listings
        self._contents = dict.fromkeys(range(100))  # by id; the lowest are those of `KNOWN`
        self._ids, self._known_lines = {}, b""
        self.sentences_read = 0

    def upload(self, data, columns_from, **options):
        """The rows, tallies, extent and report; or the words of the refusal."""
        with TemporaryDirectory() as folder:
            (path := Path(folder, "r.jsonl")).write_bytes(data)
            (lines := Path(folder, "lines")).write_bytes(self._known_lines)
            upload = Upload([Source("r.jsonl", path)], b"", Path(folder))
            how = ReadOptions(**options), True, self._listings, columns_from
            try:
                *read, report = batches.made(upload, *how, lines if self._known_lines else None)
            except Problem as error:
                return error.detail
        rows, words, extent = [], [None], Extent()
        for batch in read:
            words += batch.new_words
            rows += self._stored(batch, words)
            extent.add(batch.extent())
        self._known_lines = b"".join(known_lines.to_keep(batch.facts) for batch in read)
        self.sentences_read = sum(len(batch.sentences.rows) for batch in read)
        return rows, sum((batch.tally() for batch in read), start=Counter()), extent, report

    def _stored(self, batch, words):
        columns = []
        for name, given in ("sentence_id", batch.sentences), ("parse_id", batch.parses):
            for place, (row, digest) in enumerate(zip(given.rows, given.digests, strict=True)):
                number = self._ids.setdefault(digest, len(self._contents))
                self._contents[number] = digest, _content(given, place, words)
                batch.facts[name][row] = number
            columns.append([self._contents[own] or own for own in batch.facts[name].tolist()])
        columns += batch.outcomes.tolist(), batch.keys, batch.sources, batch.messages
        columns += (batch.facts[name].tolist() for name in ("error_place", "content"))
        return zip(*columns, strict=True)


def _content(given, place, words):
    content = {name: column[place] for name, column in given.scalars.items() if column[place]}
    for name, column in given.arrays.items():
        if values := column.row(place):
            content[name] = values if name in _OF_NUMBERS else [words[own] for own in values]
    return content
