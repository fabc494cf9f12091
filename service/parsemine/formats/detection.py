"""Says which reader takes which file."""

from collections.abc import Iterator
from typing import Protocol

from parsemine.choices import Format
from parsemine.formats import jsonl
from parsemine.formats.record import Record
from parsemine.formats.text import Text


class Reader(Protocol):
    """What a format's module provides."""

    def recognizes(self, text: Text) -> bool:
        """Whether the file's name or first lines are this format's."""

    def read(self, text: Text) -> Iterator[Record]:
        """Yield the records, and pass each bad one to `text.invalid`."""


READERS: dict[Format, Reader] = {Format.JSONL: jsonl}


def assign(texts: list[Text]) -> Iterator[tuple[Text, Format | None]]:
    for text in texts:
        yield text, Format.JSONL
