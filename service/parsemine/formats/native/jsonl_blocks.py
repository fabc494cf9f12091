"""Reads a large JSON Lines file block by block, each in the quickest way that gives the same records.

The lines that an earlier upload had are recalled, and the others are read in columns. If one of those is
not plainly right, they go line by line through `jsonl`, which names the place of a fault.
"""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, pairwise
from typing import Any

import msgspec
import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags
from parsemine.formats import locations
from parsemine.formats.columnar import known_lines
from parsemine.formats.columnar.columns import FACTS, Columns, Facts
from parsemine.formats.columnar.known_lines import Digests
from parsemine.formats.decoding.text import Text
from parsemine.formats.native import jsonl, jsonl_columns
from parsemine.formats.record import Record

# A block has about this many bytes, or about this many lines if that is less.
_BLOCK_BYTES, _BLOCK_LINES = 4 << 20, 20_000


class _Names(msgspec.Struct, gc=False):
    """What the facts of a known line lack. The decoder passes over its other keys."""

    id: str | int | float | None = None
    source: str | int | None = None
    message: Any = None
    path: Any = None
    line: Any = None
    column: Any = None


_decode_names = msgspec.json.Decoder(_Names).decode


def read(text: Text) -> Iterator[Record | Columns]:
    """The file must be UTF-8."""
    number, size = 1, min(_BLOCK_BYTES, 1 << 20)
    with text.source.path.open("rb") as file:
        while block := file.read(size) + file.readline(_BLOCK_BYTES):
            if not block.endswith(b"\n") and file.peek(1):
                file.seek(-len(block), io.SEEK_CUR)
                yield from jsonl.records(text, text.lines_of(file, number), number > 1)
                return
            lines = io.BytesIO(block).readlines()
            lone_returns = b"\r" in block and block.count(b"\r") - block.count(b"\r\n")
            if lone_returns:  # they end lines too
                yield from jsonl.records(text, text.lines_of(io.BytesIO(block), number), number > 1)
            else:
                yield from _block(text, lines, number)
            number += len(lines) + lone_returns
            size = min(_BLOCK_BYTES, _BLOCK_LINES * len(block) // len(lines))


def _block(text: Text, lines: list[bytes], first: int) -> Iterator[Record | Columns]:
    digests = known_lines.digests(lines, text.options, may_name_sentences=text.known is not None)
    is_known, facts = np.zeros(len(lines), bool), np.zeros(0, FACTS)
    if text.known_lines:
        is_known, facts = text.known_lines.find(digests)
    recalled = _recalled(list(compress(lines, is_known.tolist())), facts, first)
    if is_known.all():
        yield recalled
    elif new := jsonl_columns.read(text, b"".join(compress(lines, (~is_known).tolist())), first):
        # A line that names its sentence means what the earlier run says, which may change.
        new.facts["line_digest"][new.sentences.rows] = digests[~is_known][new.sentences.rows]
        yield _interleaved(recalled, new, is_known) if is_known.any() else new
    else:
        yield from _one_by_one(text, lines, digests, recalled, is_known)


def _recalled(lines: list[bytes], facts: Facts, first: int) -> Columns:
    names = list(map(_decode_names, lines))
    return Columns(
        first,
        facts,
        ids=[None if line.id is None else str(line.id) for line in names],
        sources=[None if line.source is None else str(line.source) for line in names],
        messages=[line.message or None for line in names],
        locations=[
            locations.joined(line.path, line.line, line.column) if line.path else None
            for line in names
        ],
    )


def _interleaved(recalled: Columns, new: Columns, is_known: Flags) -> Columns:
    new_rows = np.flatnonzero(~is_known)
    order = np.append(np.flatnonzero(is_known), new_rows).argsort(kind="stable")

    def in_order(known: list[str | None], others: list[str | None]) -> list[str | None]:
        return list(np.array(known + others, object)[order].tolist())

    return replace(
        new,
        facts=np.append(recalled.facts, new.facts)[order],
        ids=in_order(recalled.ids, new.ids),
        sources=in_order(recalled.sources, new.sources),
        locations=in_order(recalled.locations, new.locations),
        messages=in_order(recalled.messages, new.messages),
        sentences=replace(new.sentences, rows=new_rows[new.sentences.rows]),
        parses=replace(new.parses, rows=new_rows[new.parses.rows]),
    )


def _one_by_one(
    text: Text, lines: list[bytes], digests: Digests, recalled: Columns, is_known: Flags
) -> Iterator[Record]:
    first, known = recalled.line, _records(recalled, np.flatnonzero(is_known).tolist())
    for start, end in pairwise([*np.flatnonzero(arrays.firsts(is_known)).tolist(), len(lines)]):
        if is_known[start]:
            yield from (next(known) for _ in range(start, end))
            continue
        numbered = text.lines_of(io.BytesIO(b"".join(lines[start:end])), first + start)
        warned = text.times_warned
        for record in jsonl.records(text, numbered, first + start > 1):
            line = lines[record.line - first]
            # Recalling it would give no warning, and takes no byte-order mark.
            if text.times_warned == warned and not record.stored and line.startswith(b"{"):
                record.line_digest = digests[record.line - first].tobytes()
            yield record
            warned = text.times_warned


def _records(recalled: Columns, rows: list[int]) -> Iterator[Record]:
    names = recalled.ids, recalled.sources, recalled.messages, recalled.locations
    for record, row, *named in zip(known_lines.records(recalled.facts), rows, *names, strict=True):
        record.line = recalled.line + row
        record.id, record.source, record.message, record.location = named
        yield record
