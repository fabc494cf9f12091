"""Loads and runs the files of sql/."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any
from uuid import uuid4

import psycopg
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from psycopg.rows import dict_row
from sqlalchemy.orm import Session

from parsemine.db.connections import driver
from parsemine.db.resources import SQL

Row = dict[str, Any]

_statements = Environment(
    loader=FileSystemLoader(SQL), undefined=StrictUndefined, auto_reload=False
)


@cache
def statement(name: str, **shape: int | str) -> str:
    """The text of sql/NAME.sql.

    `shape` selects tables and branches and must come from the program. Values go in parameters.
    """
    return _statements.get_template(f"{name}.sql").render(shape)


def execute(
    connection: psycopg.Connection[Any], name: str, values: Mapping[str, Any], **shape: int | str
) -> list[Row]:
    """Run sql/NAME.sql and return its rows, if it gives any."""
    with connection.cursor(row_factory=dict_row) as cursor:
        text = statement(name, **shape)
        # Only a text without parameters may hold several statements.
        cursor.execute(text, values if "%" in text else None)
        return cursor.fetchall() if cursor.rownumber is not None else []


def execute_binary(
    connection: psycopg.Connection[Any], name: str, values: Mapping[str, Any], **shape: int | str
) -> list[Row]:
    """Like `execute`, for a single statement whose rows hold much."""
    with connection.cursor(row_factory=dict_row, binary=True) as cursor:
        return cursor.execute(statement(name, **shape), values).fetchall()


def query(session: Session, name: str, values: Mapping[str, Any], **shape: int | str) -> list[Row]:
    return execute(driver(session), name, values, **shape)


def stream(
    session: Session, name: str, values: Mapping[str, Any], **shape: int | str
) -> Iterator[Row]:
    """Like `query`, for more rows than should be in memory at once."""
    with driver(session).cursor(f"rows_{uuid4().hex}", row_factory=dict_row) as cursor:
        cursor.itersize = 2000
        yield from cursor.execute(statement(name, **shape), values)


def limit_statements(session: Session, seconds: float) -> None:
    """For the rest of the transaction. Compiling a short query would take longer than running it."""
    text = "SELECT set_config('statement_timeout', %s, true), set_config('jit', 'off', true)"
    driver(session).execute(text, [str(round(seconds * 1000) or 1)])
