"""Where a sentence starts in a file. It is kept as one text, `path:line:column`; both count from 1."""

from typing import Any
from unicodedata import normalize

_LONGEST_PATH, _HIGHEST = 1000, 2**31 - 1
RULE = f'"path" is text of up to {_LONGEST_PATH:,} characters, and "line" and "column" count from 1'


def joined(path: object, line: object = None, column: object = None) -> str | None:
    """None where the values break the `RULE`."""
    numbers = [1 if number is None else _whole(number) for number in (line, column)]
    if not (isinstance(path, str) and 0 < len(path) <= _LONGEST_PATH and "\0" not in path):
        return None
    if not all(type(number) is int and 0 < number <= _HIGHEST for number in numbers):
        return None
    return f"{normalize('NFC', path)}:{numbers[0]}:{numbers[1]}"


def _whole(number: object) -> object:
    """pandas writes 3 as 3.0 in a column that has gaps."""
    return int(number) if isinstance(number, float) and number.is_integer() else number


def parts(location: str) -> tuple[str, int, int]:
    path, line, column = location.rsplit(":", 2)
    return path, int(line), int(column)


def fields(location: str | None) -> dict[str, Any]:
    return dict(zip(("path", "line", "column"), parts(location), strict=True)) if location else {}
