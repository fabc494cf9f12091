"""A corpus that has been read and checked. It waits on disk, so memory does not grow with it."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec
from xxhash import xxh3_64

from parsemine.formats.record import Record

_HELD_BYTES = 1 << 18


class Piece(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """A statement or so of a file, which gets a verdict of its own."""

    name: str  # what tells it from the file's other pieces
    start: int  # characters
    end: int
    line: int  # from 0
    column: int  # from 1


class CorpusSentence(Record):
    """An input of a corpus."""

    is_file: bool = False  # its id is then its path
    pieces: list[Piece] = []  # a file that has any has no tokens


class Inputs:
    def __init__(self, folder: Path) -> None:
        self._path, self._held, self._digest = folder / "inputs", bytearray(), xxh3_64()
        self._count, self._encoder = 0, msgspec.json.Encoder()

    def add(self, record: Record, *, is_file: bool = False, pieces: Sequence[Piece] = ()) -> None:
        """What an earlier parser said of the sentence is dropped."""
        parse = record.parse if record.parse and record.parse.arcs else None
        sentence = CorpusSentence(
            *(record.line, record.verdict, record.tokens, record.text, record.id, record.source),
            words=record.words,
            parse=parse,
            undecided=record.is_ungrammatical,
            location=record.location,
            is_file=is_file,
            pieces=list(pieces),
        )
        self._encoder.encode_into(sentence, self._held, -1)
        self._held += b"\n"
        self._count += 1
        if len(self._held) > _HELD_BYTES:
            self._flush()

    def _flush(self) -> None:
        self._digest.update(self._held)
        with self._path.open("ab") as file:
            file.write(self._held)
        self._held.clear()

    @property
    def digest(self) -> str:
        self._flush()
        return self._digest.hexdigest()

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[CorpusSentence]:
        self._flush()
        with self._path.open("rb") as file:
            yield from map(msgspec.json.Decoder(CorpusSentence).decode, file)
