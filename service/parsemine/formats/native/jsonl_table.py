"""Parses a block of JSON Lines with pyarrow, if that takes it just as the line reader would."""

import io
import re
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import json

from parsemine.formats.native import jsonl
from parsemine.settings import settings

_PLAIN_KEYS = [
    *((name, pa.list_(pa.string())) for name in ("tokens", "lemmas", "tags", "types")),
    *((name, pa.string()) for name in ("text", "status", "source", "message", "tree", "path")),
    *((name, pa.int32()) for name in ("error_at", "line", "column")),
]
_PLACED_RULE = pa.struct([("name", pa.string()), ("start", pa.int32()), ("end", pa.int32())])
_OTHER_KEYS = sorted(jsonl.KEYS - {"id", "rules", *(name for name, _ in _PLAIN_KEYS)})
_NUMBER_FOR_ID = re.compile(rb'"id"\s*:\s*-?\d')
_FIRST_RULE = re.compile(rb'"rules"\s*:\s*\[\s*(["{])')
_NOT_A_NUMBER = re.compile(rb"[:,\[]\s*-?(?:NaN|Inf)")  # pyarrow takes these, which are not JSON
_PIECES = 4  # of a block, which pyarrow's threads parse at once
_HEAD_BYTES = 20_000
_MOST_BRACKETS = 500  # in a line; with more, it may be nested too deeply to be read at all


class NotPlain(Exception):
    """The lines must be read one by one."""


def require(condition: object) -> None:
    if not condition:
        raise NotPlain


def read(block: bytes) -> Any:
    """A row for each line. Any CR in the block must stand before an LF."""
    line_count, longest = _plain_lines(block)
    piece_bytes = max(len(block) // _PIECES, longest) + 2
    has_numbers_for_ids = _NUMBER_FOR_ID.search(io.BytesIO(block).readline())
    first_rule = _FIRST_RULE.search(block)
    # A key that only the line reader knows must be null, and any other value stops pyarrow at once.
    schema = [
        ("id", pa.int64() if has_numbers_for_ids else pa.string()),
        ("rules", pa.list_(pa.string() if first_rule and first_rule[1] == b'"' else _PLACED_RULE)),
        *_PLAIN_KEYS,
        *((key, pa.null()) for key in _OTHER_KEYS),
    ]
    # Each column takes time in each line, so the keys of the first lines are tried alone.
    head = block[:_HEAD_BYTES]
    try:
        table = _parsed(
            block, piece_bytes, [key for key in schema if f'"{key[0]}"'.encode() in head], "error"
        )
    except pa.ArrowInvalid:
        table = _parsed(block, piece_bytes, schema, "ignore")
    require(len(table) == line_count)
    present = table.column_names
    return pa.table(
        {
            name: table[name] if name in present else pa.nulls(line_count, kind)
            for name, kind in schema
        }
    )


def _parsed(block: bytes, piece_bytes: int, schema: list[tuple[str, Any]], other_keys: str) -> Any:
    """Left to itself, pyarrow builds a column for each key at any depth, with a cell for every line."""
    return json.read_json(
        pa.BufferReader(block),
        json.ReadOptions(block_size=piece_bytes),
        json.ParseOptions(explicit_schema=pa.schema(schema), unexpected_field_behavior=other_keys),
    )


def _plain_lines(block: bytes) -> tuple[int, int]:
    """Their number and the longest's bytes. pyarrow takes objects wherever they stand, so each needs one."""
    data = np.frombuffer(block if block.endswith(b"\n") else block + b"\n", np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    starts, returns = np.append(0, ends[:-1] + 1), data[ends - 1] == ord("\r")
    require((data[starts] == ord("{")).all() and (data[ends - 1 - returns] == ord("}")).all())
    longest = (ends - starts).max()
    require(longest <= settings().max_line_length and not _has(block, b"\\u0000"))
    if longest > _MOST_BRACKETS:
        brackets = np.flatnonzero(data | 0x20 == ord("{"))  # `[` differs from it in that bit
        require(np.diff(brackets.searchsorted(ends), prepend=0).max() <= _MOST_BRACKETS)
    require(not ((_has(block, b"NaN") or _has(block, b"Inf")) and _NOT_A_NUMBER.search(block)))
    pa.array([block]).cast(pa.string())  # which refuses all but UTF-8
    return len(ends), int(longest)


def _has(block: bytes, text: bytes) -> bool:
    """Looking for one byte is many times as quick."""
    return text[:1] in block and text in block
