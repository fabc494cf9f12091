"""Says which reader takes which file."""

import re
from collections import ChainMap
from collections.abc import Iterator
from functools import cache
from typing import Protocol

from parsemine.choices import Format
from parsemine.errors import InputError, TooLarge
from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin import profiles, tsdb
from parsemine.formats.lexicons import tdl
from parsemine.formats.native import jsonl
from parsemine.formats.parser_logs import ace, alpino, alpino_xml, link_grammar, lkb, openccg, xle
from parsemine.formats.record import Record
from parsemine.formats.tables import lists, table, table_columns
from parsemine.formats.trees import conllu
from parsemine.formats.verdicts import NEEDS_EARLIER
from parsemine.schemas.formats import ReadOptions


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
    Format.ALPINO_XML: alpino_xml,
    Format.OPENCCG: openccg,
    Format.TSV: table.TSV,
    Format.CSV: table.CSV,
    Format.CONLLU: conllu,
    Format.ACE: ace,
    Format.LINK_GRAMMAR: link_grammar,
    Format.LKB: lkb,
    Format.XLE: xle,
}
# A file with one of these names goes to that reader when no reader knows it, for a precise error.
_SUFFIXES = {
    **dict.fromkeys((".jsonl", ".ndjson"), Format.JSONL),
    **{".csv": Format.CSV, ".tsv": Format.TSV, ".conllu": Format.CONLLU, ".conllup": Format.CONLLU},
}


def assign(texts: list[Text]) -> Iterator[tuple[Text, Format]]:
    """Each file that holds results, with its format. Other files in a folder get a warning."""
    lexicons = list(filter(_is_tdl, texts))

    @cache
    def entry_types() -> dict[str, str]:
        return dict(ChainMap(*map(tdl.entry_types, lexicons)))

    for text in profiles.joined(texts):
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


def gold_for(results: list[tuple[Text, Format]], gold: list[Text]) -> list[Text]:
    """The files of gold trees that these results are judged against.

    An earlier run's come as JSON Lines. They are only at hand in case the results are CoNLL-U.
    """
    others = [(text, format) for text, format in results if format is not Format.CONLLU]
    if gold[0].source.format is Format.JSONL:
        gold[0].options = ReadOptions(encoding="utf-8")
        return gold if results and not others else []
    trees = list(assign(gold))
    for text, format in (*others, *trees):
        if format is not Format.CONLLU:
            cause = f"is in the format {format}, but gold trees and what they judge must be CoNLL-U"
            raise text.source.error(None, cause)
    if not trees or not results:
        cause = "came with no sentences of a parser to judge" if trees else "holds no sentences"
        raise gold[0].source.error(None, cause)
    return [text for text, _ in trees]


def _is_tdl(text: Text) -> bool:
    return text.source.plain_name.suffix.lower() == ".tdl"


def _format(text: Text) -> Format:
    if text.companions:
        return Format.TSDB
    if given := text.source.format or text.options.format:
        if given in (Format.PARSED, Format.FAILED):
            _doubt_list(text)
        return given
    known = (format for format, reader in READERS.items() if reader.recognizes(text))
    if format := next(known, _SUFFIXES.get(text.source.plain_name.suffix.lower())):
        return format
    raise text.source.error(None, _unknown(text))


def _doubt_list(text: Text) -> None:
    for format in set(READERS) - {Format.PARSED, Format.FAILED, Format.CSV, Format.TSV}:
        if READERS[format].recognizes(text):
            text.warn(
                "not-a-list", f"is read as a list of sentences, but looks like the format {format}"
            )


def _unknown(text: Text) -> str:
    """Why a file is in no known format."""
    first = text.head[0].strip()
    if first.startswith("<"):
        return "is XML or HTML, and the only XML that is read is Alpino's"
    if re.match(r"\(\s*(\(|[A-Z]\S* \()", first):
        return "holds bracketed trees, which have no verdicts; it can be uploaded as a treebank"
    if text.source.plain_name.name in ("item", "parse"):
        return "is one table of a profile; send the whole folder, with its `relations`"
    if table_columns.has_verdicts_alone(text):
        return f"has ids and verdicts but no sentences; {NEEDS_EARLIER}"
    return (
        "is in no format that is recognized. If it is a plain list of sentences that all parsed or all"
        " failed, give it with --parsed or --failed. If it is a table, name its columns with"
        " --text-column and --verdict-column"
    )
