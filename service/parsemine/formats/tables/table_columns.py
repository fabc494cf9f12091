"""Finds the header of a table of results, and which column holds what."""

import re
from dataclasses import dataclass

from parsemine.errors import quoted
from parsemine.formats import verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.tables import delimited
from parsemine.formats.tables.delimited import Cells
from parsemine.formats.verdicts import NEEDS_EARLIER
from parsemine.schemas.formats import ReadOptions

_LINES_ABOVE_HEADER = 20
# In order of preference.
_NAMES = {
    "text": "tokens tokenized sentence sentences sentencetext sent text iinput input utterance"
    " string phrase satz zin",
    "id": "id sentid sentenceid iid itemid key",
    "source": "source subcorpus corpus genre domain",
    "message": "message messages msg errormessage errormsg parsermessage reason error",
}
_SURE_NAMES = " ".join(
    _NAMES[role] for role in ("text", "id", "source")
)  # "error" is a verdict too


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header: Cells | None
    columns: dict[str, int]  # text or id, verdict, and perhaps source and message
    width: int

    def name(self, role: str) -> str:
        index = self.columns[role]
        return self.header[index].strip() if self.header else f"column {index + 1}"


def simplified(header: str) -> str:
    """A header without case, punctuation, or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", header.casefold())


def named_column(cells: Cells, name: str) -> int | None:
    headers = [cell.strip().casefold() for cell in cells]
    if name.strip().casefold() in headers:
        return headers.index(name.strip().casefold())
    return (
        int(name) - 1
        if re.fullmatch(r"[1-9][0-9]{0,3}", name) and int(name) <= len(cells)
        else None
    )


def first_named(cells: Cells, names: str) -> int | None:
    headers = [simplified(cell[:100]) for cell in cells]
    return next((headers.index(name) for name in names.split() if name in headers), None)


def _by_header(cells: Cells, options: ReadOptions) -> dict[str, int]:
    columns: dict[str, int] = {}
    for role in ("text", "verdict", "id", "source", "message"):
        if name := getattr(options, f"{role}_column"):
            index = named_column(cells, name)
        elif role == "verdict":
            index = next(iter(verdicts.likeliest(cells)), None)
        else:
            index = first_named(cells, _NAMES[role])
        if index is not None and index not in columns.values():
            columns[role] = index
    return columns


def _headed(text: Text, delimiter: str) -> Layout | None:
    numbered = (text.options.verdict_column or "").isdigit()
    for line in text.head[:_LINES_ABOVE_HEADER]:
        cells = delimited.split(line, delimiter)
        columns = _by_header(cells, text.options)
        if "verdict" in columns and ("text" in columns or (text.known and "id" in columns)):
            title = cells[columns["verdict"]]
            if (
                numbered
                and verdicts.is_verdict(title)
                and first_named(cells, _NAMES["text"]) is None
            ):
                return Layout(delimiter, None, columns, len(cells))
            return Layout(delimiter, cells, columns, len(cells))
    return None


def _headless(text: Text, delimiter: str) -> Layout | None:
    """Two columns: one of verdicts, the other of sentences, or of the ids of known ones."""
    rows = [delimited.split(line, delimiter) for line in text.head[:50]]
    if (
        any(len(row) != 2 for row in rows)
        or text.options.text_column
        or text.options.verdict_column
    ):
        return None
    found = [index for index in (0, 1) if all(verdicts.is_verdict(row[index]) for row in rows)]
    if len(found) != 1 or first_named(rows[0], _SURE_NAMES) is not None:
        return None
    return Layout(
        delimiter, None, {"id" if text.known else "text": 1 - found[0], "verdict": found[0]}, 2
    )


def find(text: Text) -> Layout | None:
    tried = delimited.delimiters(text)
    layouts = (finder(text, delimiter) for finder in (_headed, _headless) for delimiter in tried)
    return next(filter(None, layouts), None)


def has_verdicts_alone(text: Text) -> bool:
    """Whether the header names ids and verdicts, and nothing that could be the sentences."""
    for delimiter in delimited.delimiters(text):
        cells = delimited.split(text.head[0], delimiter)
        columns = _by_header(cells, text.options)
        if {"id", "verdict"} <= set(columns) and len(columns) == len(cells):
            return True
    return False


def require(text: Text) -> Layout:
    layout, options = find(text), text.options
    first = next(number for number, line in text.lines(check=False) if line.strip())
    if layout is None:
        if has_verdicts_alone(text):
            raise text.source.error(
                first, f"has ids and verdicts but no sentences; {NEEDS_EARLIER}"
            )
        raise text.source.error(
            first,
            f"found no sentence column and verdict column in {quoted(text.head[0], 100)};"
            " name them with --text-column and --verdict-column",
        )
    for role in ("id", "source", "message"):
        if (name := getattr(options, f"{role}_column")) and role not in layout.columns:
            raise text.source.error(first, f"has no column {quoted(name)} for --{role}-column")
    rivals = verdicts.likeliest(layout.header or [])
    if layout.header and len(rivals) > 1 and not options.verdict_column:
        names = " and ".join(quoted(layout.header[index]) for index in rivals[:2])
        raise text.source.error(first, f"both {names} could be the verdict; pass --verdict-column")
    return layout
