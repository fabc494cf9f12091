"""Says which reader takes which file."""

import re
from collections import ChainMap
from collections.abc import Iterator
from functools import cache
from typing import Protocol

from parsemine.choices import Format
from parsemine.errors import InputError, TooLarge, counted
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
_FEWEST_CONLL_COLUMNS = 6


def assign(texts: list[Text], otherwise: Format | None = None) -> Iterator[tuple[Text, Format]]:
    """Each file that holds results, with its format. Other files in a folder get a warning.

    `otherwise` is the format of a named file that no reader knows.
    """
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
                yield text, _format(text, None if text.source.member else otherwise)
        except (InputError, TooLarge) as error:
            suffix = text.source.plain_name.suffix.lower()
            expected = suffix in (*_SUFFIXES, *lists.PARSED.suffixes, *lists.FAILED.suffixes)
            if expected or not text.source.member or text.source.format or text.options.format:
                raise
            text.warnings.clear()
            text.warn("file-skipped", f"was left out: {error.detail.partition(': ')[2][:60]}")


def with_gold(texts: list[Text], gold: list[Text]) -> tuple[list[tuple[Text, Format]], list[Text]]:
    """The results with their formats, and the files of gold trees that they are judged against.

    An earlier run's gold trees come as JSON Lines. They are only at hand in case the results are CoNLL-U.
    """
    is_stored = gold[0].source.format is Format.JSONL
    results = list(assign(texts, None if is_stored else Format.CONLLU))
    others = [(text, format) for text, format in results if format is not Format.CONLLU]
    if is_stored:
        gold[0].options = ReadOptions(encoding="utf-8")
        return results, gold if results and not others else []
    trees = list(assign(gold, Format.CONLLU))
    for text, format in (*others, *trees):
        if format is not Format.CONLLU:
            cause = f"is in the format {format}, but gold trees and what they judge must be CoNLL-U"
            raise text.source.error(None, _unlike_conllu(text) or cause)
    if not trees:
        raise gold[0].source.error(None, "holds no sentences")
    if not results and texts:
        raise texts[0].source.error(None, "holds no sentences, so there is nothing to judge")
    if not results:
        raise gold[0].source.error(None, "came with no sentences of a parser to judge")
    return results, [text for text, _ in trees]


def _is_tdl(text: Text) -> bool:
    return text.source.plain_name.suffix.lower() == ".tdl"


def _format(text: Text, otherwise: Format | None) -> Format:
    if text.companions:
        return Format.TSDB
    if given := text.source.format or text.options.format:
        if given in (Format.PARSED, Format.FAILED):
            _doubt_list(text)
        return given
    known = (format for format, reader in READERS.items() if reader.recognizes(text))
    if format := next(known, _SUFFIXES.get(text.source.plain_name.suffix.lower(), otherwise)):
        return format
    raise text.source.error(None, _unknown(text))


def _doubt_list(text: Text) -> None:
    for format in set(READERS) - {Format.PARSED, Format.FAILED, Format.CSV, Format.TSV}:
        if READERS[format].recognizes(text):
            text.warn(
                "not-a-list", f"is read as a list of sentences, but looks like the format {format}"
            )


def _unlike_conllu(text: Text) -> str | None:
    """For a file that numbers its words as CoNLL does, but has other columns."""
    rows = [line.split() for line in text.head[:50] if not line.startswith("#")][:2]
    if [row[:1] for row in rows] != [["1"], ["2"]] or len(rows[0]) < _FEWEST_CONLL_COLUMNS:
        return None
    count = next(line for line in text.head if not line.startswith("#")).count("\t") + 1
    return (
        f"has {counted(count, 'columns')} where CoNLL-U has 10, separated by tabs"
        if count != 10
        else None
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
    if cause := _unlike_conllu(text):
        return cause
    if table_columns.has_verdicts_alone(text):
        return f"has ids and verdicts but no sentences; {NEEDS_EARLIER}"
    return (
        "is in no format that is recognized. If it is a plain list of sentences that all parsed or all"
        " failed, give it with --parsed or --failed. If it is a table, name its columns with"
        " --text-column and --verdict-column"
    )
