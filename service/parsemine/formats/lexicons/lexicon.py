"""Says which reader takes each file of a lexicon."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unicodedata import normalize

from parsemine.choices import LexiconFormat
from parsemine.errors import InputError
from parsemine.formats.decoding.sources import Source as Sent
from parsemine.formats.decoding.sources import unpack
from parsemine.formats.decoding.text import Text
from parsemine.formats.files import File, gather
from parsemine.formats.lexicons import lexicon_table, link_grammar_dictionary, tdl
from parsemine.formats.lexicons.lexicon_table import LexiconEntry, LexiconLayout
from parsemine.formats.lexicons.tdl_entries import Templates
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.lexicons import LexiconOptions

# How new entries are written where they cannot be added as rows.
_TABLE = LexiconLayout(
    "\t", list(LexiconEntry._fields), {role: at for at, role in enumerate(LexiconEntry._fields)}
)


class OpenLexicon(NamedTuple):
    layout: LexiconLayout
    entries: Iterator[LexiconEntry]
    templates: Templates | None = None  # of TDL, once its entries are read
    is_dictionary: bool = False  # Link Grammar's, to which no rows can be added


def sources(texts: list[Text], options: LexiconOptions) -> list[OpenLexicon]:
    """Of a grammar's folder, only its Link Grammar dictionary or its TDL is read."""
    given = {role: getattr(options, f"{role}_column") for role in ("form", "type", "lemma")}
    formats = [(text, _format(text, options, any(given.values()))) for text in texts]
    if found := [text for text, format in formats if format is LexiconFormat.LINK_GRAMMAR]:
        main = [text for text in found if text.source.plain_name.name == "4.0.dict"] or found[:1]
        return [
            OpenLexicon(_TABLE, _of_link_grammar(text, texts), is_dictionary=True) for text in main
        ]
    has_tdl = any(format is LexiconFormat.TDL for _, format in formats)
    read, templates = [], Templates()
    for text, format in formats:
        if format is LexiconFormat.TDL:
            read.append(OpenLexicon(_TABLE, _of_tdl(text, templates), templates))
        elif not (has_tdl and text.source.member) and text.head:
            layout = lexicon_table.layout(text, given, format)
            is_rows = layout.columns["type"] != layout.columns.get("morphology")
            read.append(
                OpenLexicon(layout if is_rows else _TABLE, lexicon_table.read(text, layout))
            )
    return read


def local_entries(files: Iterable[File]) -> list[LexiconEntry]:
    sent = [Sent.sent_as(file.field, file.name, file.path) for file in gather(files)]
    with TemporaryDirectory(prefix="parsemine-") as folder:
        plain = [Text(unpacked, ReadOptions()) for unpacked in unpack(sent, Path(folder), None)]
        return [entry for source in sources(plain, LexiconOptions()) for entry in source.entries]


def _format(text: Text, options: LexiconOptions, has_columns: bool) -> LexiconFormat | None:
    if options.format or has_columns:
        return options.format
    try:
        if tdl.recognizes(text):
            return LexiconFormat.TDL
        return LexiconFormat.LINK_GRAMMAR if link_grammar_dictionary.recognizes(text) else None
    except InputError:
        return None  # it is refused if it comes to be read


def _of_link_grammar(text: Text, texts: list[Text]) -> Iterator[LexiconEntry]:
    folder = text.source.plain_name.parent
    near = sorted(texts, key=lambda other: other.source.plain_name.is_relative_to(folder))
    found = link_grammar_dictionary.entries(
        text, {other.source.plain_name.name: other for other in near}
    )
    return _storable(
        text, (LexiconEntry(word, kind, None, subscript) for word, kind, subscript in found)
    )


def _of_tdl(text: Text, templates: Templates) -> Iterator[LexiconEntry]:
    spelled = others = 0
    for definition in tdl.definitions(text):
        if form := " ".join(definition.words).strip():
            spelled += 1
            if len(definition.words) == 1:
                templates.learn(definition.type, definition.words[0], definition.body)
            yield from _storable(text, [LexiconEntry(form, definition.type, form, None)])
        else:
            others += 1
    if others and (spelled or not text.source.member):
        text.warn(
            "entries-skipped", f"definitions with no STEM or ORTH, which were left out: {others:,}"
        )


def _storable(text: Text, entries: Iterable[LexiconEntry]) -> Iterator[LexiconEntry]:
    for entry in entries:
        if "\x00" in "".join(filter(None, entry)):
            raise text.source.error(None, "holds a NUL character, which cannot be stored")
        yield LexiconEntry._make(field and normalize("NFC", field) for field in entry)
