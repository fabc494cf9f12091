"""Answers as flat rows, for a DataFrame or a spreadsheet."""

from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel


def rows(answer: Iterable[Any]) -> list[dict[str, Any]]:
    """Turn an answer into flat dicts, as in `pd.DataFrame(rows(answer))`.

    The answer may be any list that the client returns, or a page such as that of `findings`. An object
    within an item gives a column for each of its fields, such as `since.version`.
    """
    items = getattr(answer, "items", [answer]) if isinstance(answer, BaseModel) else answer
    return [_flat(item.model_dump(mode="json")) for item in items]


def _flat(fields: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    row: dict[str, Any] = {}
    for name, value in fields.items():
        row |= (
            _flat(value, f"{prefix}{name}.") if isinstance(value, dict) else {prefix + name: value}
        )
    return row
