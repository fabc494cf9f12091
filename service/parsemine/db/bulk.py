"""Binary COPY, and arrays in PostgreSQL's binary format.

psycopg encodes an array one element at a time in Python, which would be most of an upload's time.
"""

import struct
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import psycopg
from numpy.typing import ArrayLike
from psycopg import sql

_INT4, _FLOAT8, _TEXT = 23, 701, 25
_header = struct.Struct(">iiiii").pack
_length = struct.Struct(">i").pack


def int_cells(values: ArrayLike) -> bytes:
    """The elements of an int4[], eight bytes each."""
    numbers = np.asarray(values)
    cells = np.full((len(numbers), 2), 4, ">i4")
    cells[:, 1] = numbers
    return cells.tobytes()


def array_of_cells(cells: bytes) -> bytes:
    return _header(1, 0, _INT4, len(cells) >> 3, 1) + cells


def int_array(values: ArrayLike) -> bytes:
    return array_of_cells(int_cells(values))


def float_array(values: Sequence[float]) -> bytes:
    cells = b"".join(struct.pack(">id", 8, value) for value in values)
    return _header(1, 0, _FLOAT8, len(values), 1) + cells


def text_array(values: Sequence[str | None]) -> bytes:
    cells = [
        b"\xff\xff\xff\xff" if value is None else _length(len(data := value.encode())) + data
        for value in values
    ]
    return _header(1, None in values, _TEXT, len(values), 1) + b"".join(cells)


def copy(
    connection: psycopg.Connection[Any],
    table: str,
    columns: dict[str, str],
    rows: Iterable[Sequence[Any]],
) -> None:
    """Send rows to a table. `columns` maps names to types; an encoded array goes as `bytea`."""
    command = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT BINARY)").format(
        sql.Identifier(table), sql.SQL(", ").join(map(sql.Identifier, columns))
    )
    with connection.cursor() as cursor, cursor.copy(command) as stream:
        stream.set_types(list(columns.values()))
        for row in rows:
            stream.write_row(row)
