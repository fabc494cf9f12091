"""Lexicons: the Lefff's .mlex, or any table with a column of forms and a column of types."""

from collections.abc import Iterator
from typing import NamedTuple
from unicodedata import normalize

from parsemine.errors import quoted
from parsemine.formats import delimited
from parsemine.formats.table_columns import first_named, named_column
from parsemine.formats.text import Text

_NAMES = {
    "form": "form wordform word orth orthography surface token forme",
    "type": "type lexicaltype lextype category cat pos upos tag class catégorie",
    "lemma": "lemma stem lemme",
    "morphology": "morphology morph features feats msd",
}
_MLEX = {"form": 0, "type": 1, "lemma": 2, "morphology": 3}


class Entry(NamedTuple):
    form: str
    type: str
    lemma: str | None
    morphology: str | None


class Layout(NamedTuple):
    delimiter: str
    header: list[str] | None  # None for .mlex, which has no header and no quoting
    columns: dict[str, int]


def layout(text: Text, given: dict[str, str | None]) -> Layout:
    """`given` names the columns that the user chose, by role."""
    named_mlex = text.source.plain_name.suffix.lower() == ".mlex"
    for line in [] if named_mlex else text.head[:10]:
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
                return Layout(delimiter, cells if headed else None, columns)
    tabbed = sum(1 <= line.count("\t") <= 3 for line in text.head)
    if not any(given.values()) and (named_mlex or 2 * tabbed > len(text.head)):
        return Layout("\t", None, _MLEX)
    raise text.source.error(
        1,
        "is not .mlex, and has no form and type columns; name them with --form-column and --type-column",
    )


def read(text: Text, shape: Layout) -> Iterator[Entry]:
    header, delimiter = shape.header, shape.delimiter
    indexes = [shape.columns.get(role, -1) for role in Entry._fields]
    width = len(header) if header else 4 if shape.columns is _MLEX else 10_000
    quoting = (header is not None or delimiter != "\t") and delimited.uses_quoting(text, delimiter)
    started, is_first = header is None, True
    for number, cells in delimited.rows(text, delimiter, quoting, lambda row: len(row) == width):
        joined = "\t".join(cells)
        if not started:
            started = [cell.strip().strip('"') for cell in cells] == header
            continue
        if not joined.strip() or (len(cells) == 1 and (is_first or joined.startswith("#"))):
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
            cause = f"expected a form and a type in at most {width} columns: {quoted(joined)}"
            raise text.source.error(number, cause)
        yield Entry(form, kind, lemma or None, morphology or None)
