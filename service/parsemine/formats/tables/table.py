"""CSV and TSV: a column of sentences and a column of verdicts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from parsemine.choices import Verdict
from parsemine.formats import verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.record import Record
from parsemine.formats.tables import delimited, table_columns
from parsemine.formats.tables.delimited import Cells

_TOTAL = re.compile(r"(grand |sub)?(totale?|totaal|sum|summe|somme|gesamt|mean|average)s?\b", re.I)


@dataclass(frozen=True)
class TableReader:
    tabs: bool

    def recognizes(self, text: Text) -> bool:
        layout = table_columns.find(text)
        return layout is not None and (layout.delimiter == "\t") == self.tabs

    def read(self, text: Text) -> Iterator[Record]:
        layout = table_columns.require(text)
        columns, title = layout.columns, layout.name("verdict")
        text.columns = {role: layout.name(role) for role in columns}
        naming = [columns[role] for role in ("text", *["id"] * bool(text.known)) if role in columns]
        needed = max(naming[0], columns["verdict"]) + 1
        width = len(_trimmed(layout.header)) if layout.header else layout.width

        @lru_cache(maxsize=1000)
        def verdict_of(value: str) -> Verdict:
            return verdicts.read_verdict(value.strip(), title, text.options.true_means)

        def fault(cells: Cells) -> str | None:
            if len(cells) < needed or len(_trimmed(cells)) > max(width, needed):
                hint = "; put a sentence with a delimiter in it in quotes" * (len(cells) > width)
                return f"has {len(cells)} columns where the table has {width}{hint}"
            if not any(cells[at].strip() for at in naming if at < len(cells)):
                is_sum = any(_TOTAL.match(cell.strip()) for cell in cells)
                return "has no sentence (is it a row of totals?)" if is_sum else None
            try:
                verdict_of(cells[columns["verdict"]])
            except verdicts.Ambiguous:
                return None
            except ValueError as error:
                return str(error)
            return None

        header = layout.header and _trimmed(layout.header)
        started = header is None
        quoting = delimited.uses_quoting(text, layout.delimiter)
        for number, cells in delimited.rows(
            text, layout.delimiter, quoting, lambda c: not fault(c)
        ):
            filled = _trimmed(cells)
            if header and len(filled) == len(header) and [c.strip('"') for c in filled] == header:
                started = True  # it comes again where files were joined
            elif not started or not filled:
                continue
            elif cause := fault(cells):
                if not cells[0].startswith(("#", "```")) or len(filled) >= needed:
                    text.invalid(number, cause)
            else:
                cell = {role: cells[at].strip() for role, at in columns.items() if at < len(cells)}
                try:
                    is_empty = not any(cells[at].strip() for at in naming if at < len(cells))
                    verdict = Verdict.SKIPPED if is_empty else verdict_of(cell["verdict"])
                except verdicts.Ambiguous as error:
                    raise text.source.error(number, str(error)) from None
                key, source = cell.get("id") or None, cell.get("source") or None
                message = cell.get("message") or None
                if verdict is Verdict.ERROR and cell["verdict"].startswith("-"):
                    verdict = verdicts.of_message(message, verdict)
                record = Record(
                    number, verdict, None, cell.get("text") or None, key, source, message=message
                )
                try:
                    if text.known and record.text is None and not is_empty:
                        text.known.complete(record)
                except ValueError as error:
                    text.invalid(number, str(error))
                else:
                    yield record


def _trimmed(cells: Cells) -> Cells:
    """Without outer spaces, or the empty cells that a spreadsheet adds at the end."""
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


CSV = TableReader(tabs=False)
TSV = TableReader(tabs=True)
