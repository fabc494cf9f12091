"""Binary COPY, and arrays in PostgreSQL's binary format.

psycopg encodes an array one element at a time in Python, which would be most of an upload's time.
"""

import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, repeat
from typing import Any

import numpy as np
import psycopg
from numpy.typing import ArrayLike, NDArray
from psycopg import adapt, pq, sql

from parsemine.arrays import Ragged

_INT4, _INT8, _FLOAT8, _TEXT = 23, 20, 701, 25
_header = struct.Struct(">iiiii").pack
_length = struct.Struct(">i").pack
_OPENING, _CLOSING = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_NULL = _length(-1)
_FIELDS = 250_000  # encoded at a time


def _cells(values: NDArray[Any], kind: str | None = None) -> NDArray[Any]:
    """Each value with its size before it. By default floats become float8, and integers int4."""
    kind = kind or (">f8" if values.dtype.kind == "f" else ">i4")
    cells = np.empty(values.shape, [("size", ">i4"), ("value", kind)])
    cells["size"], cells["value"] = np.dtype(kind).itemsize, values
    return cells


def int_cells(values: ArrayLike) -> bytes:
    """The elements of an int4[], eight bytes each."""
    return _cells(np.asarray(values), ">i4").tobytes()


def array_of_cells(cells: bytes) -> bytes:
    return _header(1, 0, _INT4, len(cells) >> 3, 1) + cells


def int_array(values: ArrayLike) -> bytes:
    return array_of_cells(int_cells(values))


class _IntArrayDumper(adapt.Dumper):
    """Lets a NumPy array be a parameter, as an int4[]."""

    format, oid = pq.Format.BINARY, psycopg.postgres.types["int4"].array_oid

    def dump(self, obj: ArrayLike) -> bytes:
        return int_array(obj)


psycopg.adapters.register_dumper(np.ndarray, _IntArrayDumper)


@dataclass(frozen=True)
class Longs:
    """A NumPy array that is a parameter as an int8[]."""

    values: NDArray[Any]


class _LongArrayDumper(adapt.Dumper):
    format, oid = pq.Format.BINARY, psycopg.postgres.types["int8"].array_oid

    def dump(self, obj: Longs) -> bytes:
        return _header(1, 0, _INT8, len(obj.values), 1) + _cells(obj.values, ">i8").tobytes()


psycopg.adapters.register_dumper(Longs, _LongArrayDumper)


def text_array(values: Sequence[str | None]) -> bytes:
    return _header(1, None in values, _TEXT, len(values), 1) + b"".join(text_fields(values))


def byte_fields(values: Iterable[bytes | None]) -> list[bytes]:
    """Each with its length before it, as COPY and arrays take them."""
    return [_NULL if value is None else _length(len(value)) + value for value in values]


def text_fields(values: Iterable[str | None]) -> list[bytes]:
    return [
        _NULL if text is None else _length(len(data := text.encode())) + data for text in values
    ]


def int_fields(values: ArrayLike) -> list[bytes]:
    fields: list[bytes] = np.frombuffer(int_cells(values), "V8").tolist()
    return fields


def optional_int_fields(values: Iterable[int | None]) -> list[bytes]:
    return [_NULL if value is None else _length(4) + _length(value) for value in values]


def array_fields(column: Ragged, *, empty_is_null: bool = False) -> list[bytes]:
    """An int4[] for each row, or a float8[] if the values are floats."""
    element, cells = _FLOAT8 if column.values.dtype.kind == "f" else _INT4, _cells(column.values)
    data, size, lengths = cells.tobytes(), cells.itemsize, column.lengths.tolist()
    heads = {n: _length(20 + size * n) + _header(1, 0, element, n, 1) for n in set(lengths)}
    if empty_is_null:
        heads[0] = _NULL
    spans = zip(lengths, pairwise([*(size * column.starts).tolist(), len(data)]), strict=True)
    return [heads[length] + data[start:end] for length, (start, end) in spans]


def copy(
    connection: psycopg.Connection[Any],
    table: str,
    columns: dict[str, str],
    rows: Iterable[Sequence[Any]],
) -> None:
    """Send rows to a table. `columns` maps names to types; an encoded array goes as `bytea`."""
    with connection.cursor() as cursor, cursor.copy(_command(table, columns)) as stream:
        stream.set_types(list(columns.values()))
        for row in rows:
            stream.write_row(row)


def _command(table: str, columns: Iterable[str]) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(sql.Identifier(table), names)


def copy_fields(
    connection: psycopg.Connection[Any], table: str, columns: dict[str, list[bytes]]
) -> None:
    """Send columns whose fields are encoded already."""
    rows = zip(repeat(struct.pack(">h", len(columns))), *columns.values(), strict=False)
    with connection.cursor() as cursor, cursor.copy(_command(table, columns)) as stream:
        stream.write(b"".join([_OPENING, *chain.from_iterable(rows), _CLOSING]))


def copy_columns(connection: psycopg.Connection[Any], table: str, *columns: NDArray[Any]) -> None:
    """Fill all of a table's columns, in order: an int4 from integers, and a float8 from floats.

    A matrix stands for several columns, and its zeros for nulls.
    """
    width = sum(column.shape[1] if column.ndim == 2 else 1 for column in columns)
    command = sql.SQL("COPY {} FROM STDIN (FORMAT BINARY)").format(sql.Identifier(table))
    with connection.cursor() as cursor, cursor.copy(command) as stream:
        stream.write(_OPENING)
        for start in range(0, len(columns[0]), step := _FIELDS // width):
            stream.write(_rows([column[start : start + step] for column in columns], width))
        stream.write(_CLOSING)


def _rows(columns: list[NDArray[Any]], width: int) -> bytes:
    count = len(columns[0])
    pieces, kept = [np.full((count, 1), width, ">i2").view(np.uint16)], [np.ones((count, 1), bool)]
    for column in columns:
        fields = _cells(column)
        # In units of two bytes. A null is a size of -1 and no value.
        sent = np.ones((*column.shape, fields.itemsize // 2), bool)
        if column.ndim == 2:
            fields["size"][column == 0] = -1
            sent[..., 2:] = (column != 0)[..., None]
        pieces.append(fields.view(np.uint16).reshape(count, -1))
        kept.append(sent.reshape(count, -1))
    return bytes(np.hstack(pieces)[np.hstack(kept)].data)


def read_cells(cells: bytes | None, kind: type[np.generic] = np.int32) -> NDArray[Any]:
    """The elements of arrays without nulls, as `array_send` gives them after its header."""
    element = [("size", ">i4"), ("value", np.dtype(kind).newbyteorder(">"))]
    return np.frombuffer(cells or b"", element)["value"].astype(kind)


def read_numbers(numbers: bytes | None, kind: type[np.generic] = np.int32) -> NDArray[Any]:
    """What `string_agg` makes of `int4send` and its kin."""
    return np.frombuffer(numbers or b"", np.dtype(kind).newbyteorder(">")).astype(kind)
