"""What tells sentences and parses apart: half of the SHA-256 of a MessagePack value.

Digests are part of the stored format.
"""

from collections.abc import Iterable
from hashlib import sha256
from itertools import pairwise, repeat

import msgspec
import numpy as np

from parsemine.arrays import Ints, Ragged
from parsemine.formats.columnar.columns import Columns
from parsemine.formats.record import Parse, Record, Word

_pack = msgspec.msgpack.Encoder().encode
_NULL = _pack(None)
# A word of one token, without its form, start, end, lemma and tag, which take a byte each here.
_WORD = _pack(Word("", 0, 0))
_WORD_HEAD, _WORD_TAIL = _WORD[:1], _WORD[6:]


def _of_value(value: object) -> bytes:
    return sha256(_pack(value)).digest()[:16]


def of_sentence(record: Record) -> bytes:
    return _of_value((record.tokens, record.text, record.words))


def of_parse(parse: Parse, length: int) -> bytes:
    names = [rule.name for rule in parse.rules]
    starts = [rule.start or 0 for rule in parse.rules]
    content = length, names, starts, [rule.end or 0 for rule in parse.rules], parse.types
    return _of_value((*content, parse.arcs) if parse.arcs else content)


def of_columns(columns: Columns) -> tuple[list[bytes], list[bytes]]:
    """The same as those two give for each sentence and each parse, with every word packed once."""
    pieces = _Pieces(columns.words, int(columns.facts["length"].max(initial=0)))
    return _of_sentences(pieces, columns), _of_parses(pieces, columns)


class _Pieces:
    """Packed values, from which arrays are put together: the words, then two bits of `Word`, then numbers."""

    def __init__(self, words: list[str | None], highest: int) -> None:
        import pyarrow as pa  # slow to load, and small uploads do without

        self.word_head, self.word_tail, self.zero = range(len(words), len(words) + 3)
        packed = [*map(_pack, words), _WORD_HEAD, _WORD_TAIL, *map(_pack, range(highest + 1))]
        self._packed = pa.array(packed, pa.binary())

    def arrays(self, lengths: Ints, *pieces: Ints | int, empty: bytes = _pack([])) -> list[bytes]:
        """One for each length. An element is made of one of each of the `pieces`."""
        if not lengths.any():
            return [empty] * len(lengths)
        wanted = np.empty((lengths.sum(), len(pieces)), np.int32)
        for column, piece in enumerate(pieces):
            wanted[:, column] = piece
        _, offsets, data = self._packed.take(wanted.ravel()).buffers()
        ends = np.frombuffer(offsets, np.int32)[len(pieces) * np.append(0, np.cumsum(lengths))]
        packed, counts = data.to_pybytes(), lengths.tolist()
        heads = {count: _head(count) if count else empty for count in set(counts)}
        spans = zip(counts, pairwise(ends.tolist()), strict=True)
        return [heads[count] + packed[start:end] for count, (start, end) in spans]


def _head(count: int) -> bytes:
    """Of an array: what is left when its nulls are cut off."""
    return _pack([None] * count)[:-count]


def _of_tuples(*elements: Iterable[bytes]) -> list[bytes]:
    values = map(b"".join, zip(repeat(_head(len(elements))), *elements, strict=False))
    return [sha256(value).digest()[:16] for value in values]


def _of_sentences(pieces: _Pieces, columns: Columns) -> list[bytes]:
    given = columns.sentences
    forms = given.tokens.only((given.lemmas.lengths > 0) | (given.tags.lengths > 0))
    starts = forms.places() + pieces.zero
    lemmas, tags = given.lemmas.filled(forms.lengths), given.tags.filled(forms.lengths)
    word = pieces.word_head, forms.values, starts, starts + 1, lemmas, tags, pieces.word_tail
    return _of_tuples(
        pieces.arrays(given.tokens.lengths, given.tokens.values),
        map(_pack, given.texts),
        pieces.arrays(forms.lengths, *word, empty=_NULL),
    )


def _of_parses(pieces: _Pieces, columns: Columns) -> list[bytes]:
    def numbers(column: Ragged) -> list[bytes]:
        return pieces.arrays(column.lengths, column.values + pieces.zero)

    given = columns.parses
    return _of_tuples(
        map(_pack, columns.facts["length"][given.rows].tolist()),
        pieces.arrays(given.rules.lengths, given.rules.values),
        numbers(given.starts),
        numbers(given.ends),
        pieces.arrays(given.types.lengths, given.types.values, empty=_NULL),
    )
