"""Says which reader takes which file."""

from collections import ChainMap, defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import PurePosixPath
from typing import Protocol

from parsemine.choices import Format
from parsemine.errors import InputError, TooLarge
from parsemine.formats import (
    ace,
    alpino,
    conllu,
    derivations,
    jsonl,
    link_grammar,
    lists,
    table,
    tsdb,
    xle,
)
from parsemine.formats.record import Record
from parsemine.formats.text import Text


class Reader(Protocol):
    """What a format's module provides."""

    def recognizes(self, text: Text) -> bool:
        """Whether the file's name or first lines are this format's."""

    def read(self, text: Text) -> Iterator[Record]:
        """Yield the records, and pass each bad one to `text.invalid`."""


# Asked in this order, the surest signs first.
READERS: dict[Format, Reader] = {
    Format.TSDB: tsdb,
    Format.PARSED: lists.PARSED,
    Format.FAILED: lists.FAILED,
    Format.JSONL: jsonl,
    Format.ALPINO: alpino,
    Format.TSV: table.TSV,
    Format.CSV: table.CSV,
    Format.CONLLU: conllu,
    Format.ACE: ace,
    Format.LINK_GRAMMAR: link_grammar,
    Format.XLE: xle,
}
# A file with one of these names goes to that reader when no reader knows it, for a precise error.
_SUFFIXES = {
    **dict.fromkeys((".jsonl", ".ndjson"), Format.JSONL),
    **{".csv": Format.CSV, ".tsv": Format.TSV, ".conllu": Format.CONLLU},
}


def assign(texts: list[Text]) -> Iterator[tuple[Text, Format]]:
    """Each file that holds results, with its format. Other files in a folder get a warning."""
    lexicons = list(filter(_is_tdl, texts))

    @cache
    def entry_types() -> dict[str, str]:
        return dict(ChainMap(*map(derivations.entry_types, lexicons)))

    for text in _join_profiles(texts):
        if _is_tdl(text):
            continue
        text.entry_types = entry_types
        try:
            if text.companions or text.head:
                yield text, _format(text)
        except (InputError, TooLarge) as error:
            suffix = text.source.plain_name.suffix.lower()
            expected = suffix in (*_SUFFIXES, *lists.PARSED.suffixes, *lists.FAILED.suffixes)
            if expected or not text.source.member or text.source.format or text.options.format:
                raise
            text.warnings.clear()
            text.warn("file-skipped", f"was left out: {error.detail.partition(': ')[2][:60]}")


def _is_tdl(text: Text) -> bool:
    return text.source.plain_name.suffix.lower() == ".tdl"


def _format(text: Text) -> Format:
    if text.companions:
        return Format.TSDB
    if given := text.source.format or text.options.format:
        return given
    known = (format for format, reader in READERS.items() if reader.recognizes(text))
    if format := next(known, _SUFFIXES.get(text.source.plain_name.suffix.lower())):
        return format
    raise text.source.error(
        None,
        "is in no format that is recognized. Give a list of sentences with --parsed or --failed,"
        " a table's columns with --text-column and --verdict-column, or a format with --format",
    )


def _join_profiles(texts: list[Text]) -> Iterator[Text]:
    """A folder with a `relations` file is one profile, which its `item` table stands for."""
    folders: defaultdict[PurePosixPath, dict[str, Text]] = defaultdict(dict)
    for text in texts:
        name = text.source.plain_name
        tables = folders[name.parent]
        # A table may lie there both plain and gzipped; [incr tsdb()] leaves the unused one empty.
        if name.name not in tables or not tables[name.name].source.path.stat().st_size:
            tables[name.name] = text
        elif name.name == "relations":
            raise text.source.error(
                None, "comes twice; send each profile in its own folder or archive"
            )
    for text in texts:
        tables = folders[text.source.plain_name.parent]
        if "relations" not in tables:
            yield text
        elif "item" not in tables:
            raise tables["relations"].source.error(None, "has no `item` table beside it")
        elif text is tables["item"]:
            text.companions = tables
            yield text
