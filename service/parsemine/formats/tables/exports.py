"""Rows written as CSV or JSON Lines."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from pydantic import BaseModel

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def spreadsheet_safe(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    # Text that starts with an apostrophe gets one too, so that taking one off is always right.
    starts = (*_FORMULA_STARTS, "'")
    if isinstance(cell, str) and (cell.startswith(starts) or cell.lstrip().startswith(starts)):
        return f"'{cell}"
    return cell


def from_spreadsheet(cell: str) -> str:
    """Undo `spreadsheet_safe`."""
    return cell[1:] if spreadsheet_safe(cell[1:]) == cell else cell


def _cell(dump: dict[str, Any], column: str) -> Any:
    """A column such as `trial.gain` is a field of a field."""
    field, _, inner = column.partition(".")
    return dump[field] and dump[field][inner] if inner else dump[field]


def csv_lines(columns: Sequence[str], items: Iterable[BaseModel]) -> Iterator[bytes]:
    dumps = (item.model_dump(mode="json") for item in items)
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in chain([columns], ([_cell(dump, column) for column in columns] for dump in dumps)):
        writer.writerow(spreadsheet_safe("; ".join(c) if isinstance(c, list) else c) for c in row)
        yield buffer.getvalue().encode()
        buffer.seek(0)
        buffer.truncate()


def json_lines(items: Iterable[BaseModel]) -> Iterator[bytes]:
    return (item.model_dump_json().encode() + b"\n" for item in items)
