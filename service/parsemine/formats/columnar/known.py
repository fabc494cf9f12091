"""The sentences of an earlier run, for records that give an id in place of a sentence."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from unicodedata import normalize

import msgspec
import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.errors import quoted
from parsemine.formats.record import Record, Stored

_ABSENT, _AMBIGUOUS = -1, -2


@dataclass(frozen=True)
class Listing:
    """Some of them, in a form that passes quickly between processes."""

    sentence_ids: Ints
    lengths: Ints
    is_ungrammatical: Flags
    keys: bytes  # JSON: a list for each block
    sources: bytes  # likewise, or null for a block that has none
    sizes: list[int]  # of the blocks


class Known:
    """Ids are held as their hashes, which keeps a sentence to some twenty bytes."""

    def __init__(self, listings: Iterable[Listing]) -> None:
        self._sources: dict[str | None, int] = {None: 0}
        parts = [self._columns(listing) for listing in listings]
        hashes, *others = map(np.concatenate, zip(*parts, strict=True))
        del parts
        order = hashes.argsort(kind="quicksort")
        self._hashes = hashes[order]
        self.sentence_ids, self.lengths, self.is_ungrammatical, self._source_numbers = others
        self._names = list(self._sources)
        is_first = arrays.firsts(self._hashes)
        starts = np.flatnonzero(is_first)
        self._rows = np.minimum.reduceat(order, starts).astype(np.int32)
        differs = arrays.firsts(self.sentence_ids[order]) & ~is_first
        self._rows[np.logical_or.reduceat(differs, starts)] = _AMBIGUOUS
        self._hashes = self._hashes[starts]

    def _columns(self, listing: Listing) -> tuple[Ints, Ints, Ints, Flags, Ints]:
        keys = chain.from_iterable(msgspec.json.decode(listing.keys))
        numbers, start = np.zeros(len(listing.lengths), np.int32), 0
        for names, size in zip(msgspec.json.decode(listing.sources), listing.sizes, strict=True):
            if names:
                source_numbers = [
                    self._sources.setdefault(name, len(self._sources)) for name in names
                ]
                numbers[start : start + size] = source_numbers
            start += size
        hashes, lengths = np.fromiter(map(hash, keys), np.int64), listing.lengths.astype(np.int16)
        return hashes, listing.sentence_ids, lengths, listing.is_ungrammatical, numbers

    def rows(self, keys: Sequence[str | None]) -> Ints:
        """Negative for an id that names no single sentence."""
        hashes = np.fromiter(map(hash, keys), np.int64)
        order, places = hashes.argsort(), np.empty(len(hashes), np.int64)
        places[order] = self._hashes.searchsorted(hashes[order]).clip(max=len(self._hashes) - 1)
        return np.where(self._hashes[places] == hashes, self._rows[places], _ABSENT)

    def sources(self, rows: Ints) -> list[str | None]:
        return list(map(self._names.__getitem__, self._source_numbers[rows].tolist()))

    def complete(self, record: Record) -> None:
        """Give a record the sentence that its id names. Raises ValueError, with the cause."""
        if record.id is None:
            raise ValueError("has neither a sentence nor an id")
        wanted = hash(normalize("NFC", record.id))
        place = min(int(self._hashes.searchsorted(wanted)), len(self._hashes) - 1)
        if self._hashes[place] != wanted:
            raise ValueError(
                f"the earlier run has no sentence with the id {quoted(record.id)}"
                " (a new sentence needs its text)"
            )
        if (row := self._rows[place]) == _AMBIGUOUS:
            raise ValueError(
                f"the earlier run has several sentences with the id {quoted(record.id)}"
            )
        record.stored = Stored(int(self.sentence_ids[row]), int(self.lengths[row]))
        record.source = record.source or self._names[self._source_numbers[row]]
        if self.is_ungrammatical[row]:
            record.mark_ungrammatical()
