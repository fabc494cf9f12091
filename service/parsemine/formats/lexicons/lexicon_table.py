"""Lexicons in columns: the Lefff's .mlex, UniMorph, or any table with forms and types."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from unicodedata import normalize

from parsemine.choices import LexiconFormat
from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.tables import delimited
from parsemine.formats.tables.table_columns import first_named, named_column

_NAMES = {
    "form": "form wordform word orth orthography surface token forme",
    "type": "type lexicaltype lextype category cat pos upos tag class catégorie",
    "lemma": "lemma stem lemme",
    "morphology": "morphology morph features feats msd",
}
_UNIMORPH = {"lemma": 0, "form": 1, "morphology": 2, "type": 2}
_FEATURES = re.compile(r"[A-Z0-9][\w.+/{}(),:-]*(?:;[\w.+/{}(),:; -]*)?")
_PARTS_OF_SPEECH = re.compile(
    r"(?<![^;])(?:V\.(?:PTCP|MSDR|CVB)|N|PROPN|ADJ|PRO|CLF|ART|DET|V|ADV|AUX|ADP|COMP|CONJ|NUM|PART|INTJ)(?![^;])"
)
_ALL_QUOTED = re.compile(r'"[^\t]*"(?:\t(?:"[^\t]*")?)+')
_MLEX = {"form": 0, "type": 1, "lemma": 2, "morphology": 3}


class LexiconEntry(NamedTuple):
    form: str
    type: str
    lemma: str | None
    morphology: str | None


class LexiconLayout(NamedTuple):
    delimiter: str
    header: list[str] | None  # None for .mlex, which has no header and no quoting
    columns: dict[str, int]


def layout(text: Text, given: dict[str, str | None], format: LexiconFormat | None) -> LexiconLayout:
    """`given` names the columns that the user chose, by role."""
    if format is LexiconFormat.UNIMORPH:
        return _unimorph(text) or LexiconLayout("\t", None, _UNIMORPH)
    is_named = text.source.plain_name.suffix.lower() == ".mlex" and not any(given.values())
    if format is LexiconFormat.MLEX or (is_named and not format):
        return LexiconLayout("\t", None, _MLEX)
    for line in text.head[:10]:
        for delimiter in delimited.delimiters(text):
            cells = [cell.strip() for cell in delimited.split(line, delimiter)]
            found = {
                role: named_column(cells, name)
                if (name := given.get(role))
                else first_named(cells, names)
                for role, names in _NAMES.items()
            }
            columns = {role: index for role, index in found.items() if index is not None}
            if columns.get("form", -1) != columns.get("type", -1) and {"form", "type"} <= set(
                columns
            ):
                numbered = all((given.get(role) or "").isdigit() for role in ("form", "type"))
                headed = not numbered or first_named(cells, _NAMES["form"]) is not None
                return LexiconLayout(delimiter, cells if headed else None, columns)
    if not format and not any(given.values()) and (guess := _unimorph(text) or _like_mlex(text)):
        return guess
    raise text.source.error(
        1,
        "is not .mlex, UniMorph, TDL or a Link Grammar dictionary, and no header says which columns hold"
        " the forms and their types; name them with --form-column and --type-column",
    )


def _unimorph(text: Text) -> LexiconLayout | None:
    """A lemma, a form, and features such as V;PST."""
    for delimiter in delimited.DELIMITERS:
        rows = (delimited.split(line, delimiter) for line in text.head)
        bundles = [row[2].strip() for row in rows if len(row) >= 3]
        fitting = [
            bundle
            for bundle in bundles
            if _FEATURES.fullmatch(bundle) and _PARTS_OF_SPEECH.search(bundle)
        ]
        if 2 * len(fitting) > len(text.head) and any(";" in bundle for bundle in fitting):
            return LexiconLayout(delimiter, None, _UNIMORPH)
    return None


def _like_mlex(text: Text) -> LexiconLayout | None:
    """The second column must be the one that repeats most, as categories do."""
    rows = [line.rstrip("\t").split("\t") for line in text.head if 1 <= line.count("\t") <= 3]
    if 2 * len(rows) <= len(text.head):
        return None
    forms, types, lemmas = ({row[at] for row in rows if at < len(row)} for at in range(3))
    if len(types) > min(len(forms), len(lemmas) or len(forms)) or 2 * len(types & forms) > len(
        types
    ):
        return None
    if 2 * sum(line.count("\t") == 3 for line in text.head) <= len(rows):
        text.warn("columns-guessed", "has no header, and was read as form, type and lemma")
    return LexiconLayout("\t", None, _MLEX)


def read(text: Text, shape: LexiconLayout) -> Iterator[LexiconEntry]:
    header, delimiter = shape.header, shape.delimiter
    indexes = [shape.columns.get(role, -1) for role in LexiconEntry._fields]
    width = len(header) if header else 4 if shape.columns is _MLEX else 10_000
    # In .mlex a quote is a form, unless a spreadsheet has put one around each cell.
    may_quote = shape.columns is not _MLEX or all(map(_ALL_QUOTED.fullmatch, text.head[:10]))
    quoting = may_quote and delimited.uses_quoting(text, delimiter)
    started, is_first = header is None, True
    for number, cells in delimited.rows(text, delimiter, quoting, lambda row: len(row) == width):
        joined = "\t".join(cells)
        if not started:
            started = [cell.strip().strip('"') for cell in cells] == header
            continue
        if not joined.strip() or (len(cells) == 1 and joined.startswith("#")):
            continue
        if is_first and not "".join(cells[1:]).strip():
            text.warn_once(
                "title-skipped", f"line {number} was taken for a title: {quoted(cells[0])}"
            )
            continue
        is_first = False
        if not joined.isascii():
            cells = [normalize("NFC", cell) for cell in cells]
        form, kind, lemma, morphology = (
            cells[index].strip(" ") if 0 <= index < len(cells) else "" for index in indexes
        )
        if "\x00" in joined:
            raise text.source.error(number, "holds a NUL character, which cannot be stored")
        if not form or not kind or (len(cells) > width and "".join(cells[width:]).strip()):
            within = f" in at most {width} columns" if form and kind else ""
            raise text.source.error(number, f"expected a form and a type{within}: {quoted(joined)}")
        if shape.columns is _UNIMORPH:
            kind = found[0] if (found := _PARTS_OF_SPEECH.search(kind)) else kind.partition(";")[0]
        yield LexiconEntry(form, kind, lemma or None, morphology or None)
