"""Reads many stored sentences or parses at once, a column as one array."""

from typing import Any

import numpy as np
import psycopg

from parsemine import arrays
from parsemine.arrays import Ints, Ragged
from parsemine.db import bulk
from parsemine.db.statements import Row, execute_binary

_KINDS: dict[str, type[np.generic]] = {"weights": np.float64}


def ranges(ids: Ints) -> dict[str, Ints]:
    """The parameters of the macro `in_ranges`."""
    ids = arrays.distinct(ids)
    is_first = arrays.firsts(ids - np.arange(len(ids)))
    return {"firsts": ids[is_first], "lasts": ids[np.roll(is_first, -1)]}


def read(
    connection: psycopg.Connection[Any], table: str, team: int, ids: Ints, names: list[str]
) -> dict[str, Ragged]:
    """Each column has a row for each id, which is empty if the id or its array is not there."""
    found = _fetch(connection, table, team, ids, columns=" ".join(names), only_lengths=False)
    columns = {}
    for name in names:
        rows, lengths = _rows(found[f"{name}_rows"], ids)
        stored = Ragged(lengths, bulk.read_cells(found[name], _KINDS.get(name, np.int32)))
        in_order = np.array_equal(rows, np.arange(len(lengths) - 1))
        columns[name] = Ragged(lengths[:-1], stored.values) if in_order else stored.take(rows)
    return columns


def lengths(connection: psycopg.Connection[Any], team: int, ids: Ints) -> Ints:
    """Of sentences, in tokens."""
    found = _fetch(connection, "sentences", team, ids, columns="tokens", only_lengths=True)
    rows, counts = _rows(found["tokens_rows"], ids)
    return counts[rows]


def _fetch(
    connection: psycopg.Connection[Any], table: str, team: int, ids: Ints, **shape: int | str
) -> Row:
    values = {"team": team, **ranges(ids)}
    return execute_binary(connection, "corpus/columns", values, table=table, **shape)[0]


def _rows(heads: bytes | None, wanted: Ints) -> tuple[Ints, Ints]:
    """Where each wanted id came, and the lengths as they came. An empty row ends these, for the absent."""
    ids, lengths = arrays.unpacked(np.append(bulk.read_numbers(heads, np.int64), -1 << 32))
    order = np.append(ids[:-1].argsort(kind="stable"), len(ids) - 1)
    rows = order[ids[order[:-1]].searchsorted(wanted)]
    return np.where(ids[rows] == wanted, rows, len(ids) - 1), lengths
