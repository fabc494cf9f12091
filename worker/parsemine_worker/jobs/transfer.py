"""The statements that use both work tables and stored ones, and what is copied where those lie apart."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np
import psycopg
from psycopg import sql
from sqlalchemy.orm import Session

from parsemine.db.connections import driver, engine
from parsemine.db.statements import execute, statement
from parsemine.db.tables import Table
from parsemine_worker.jobs.connections import configure
from parsemine_worker.jobs.workspace import Values, Workspace

_SENT_BYTES = 1 << 18  # at a time


class Store(Protocol):
    def __call__(self, name: str, values: Values, **shape: int | str) -> object:
        """Run a file from sql/ that fills a stored table from work tables."""


@contextmanager
def publishing(work: Workspace, session: Session, *tables: type[Table]) -> Iterator[Store]:
    """For statements that fill these tables, in the transaction that publishes results.

    In a work database they fill empty tables of the same names, whose rows are then sent over.
    """
    main = driver(session)
    if not work.is_apart:
        configure(main, work.schema, presorted=False, is_local=True)
        _require_witness(main)
        yield lambda name, values, **shape: execute(main, name, values, shards=work.shards, **shape)
        return
    for table in tables:
        with work.tables.ready() as connection:
            connection.execute(_empty_copy(table))
    yield work.run
    execute(main, "jobs/enter_publishing", {"schema": work.schema})
    with work.tables.ready() as connection:
        for table in tables:
            names = sql.SQL(", ").join(map(sql.Identifier, table.__table__.columns.keys()))
            columns = sql.SQL("{} ({})").format(sql.Identifier(table.__tablename__), names)
            _send(connection, columns, main, columns)
        _require_witness(connection)


def bring(work: Workspace, name: str, values: Values, table: str) -> None:
    """Fill a work table with the rows that sql/NAME.sql selects from stored ones."""
    with work.stored.ready() as main, work.tables.ready() as connection:
        # COPY takes no parameters.
        plain = {key: np.asarray(value).tolist() for key, value in values.items()}
        query = psycopg.ClientCursor(main).mogrify(statement(name), plain)
        _send(main, sql.SQL(f"({query}\n)"), connection, sql.Identifier(table))


def _require_witness(connection: psycopg.Connection[Any]) -> None:
    if not execute(connection, "jobs/witness", {}):
        raise psycopg.OperationalError("the database crashed, and emptied the work tables")


def _empty_copy(table: type[Table]) -> sql.Composed:
    """With its columns' types, and no constraint or index."""
    columns = (
        sql.SQL("{} {}").format(
            sql.Identifier(column.name), sql.SQL(column.type.compile(engine().dialect))
        )
        for column in table.__table__.columns
    )
    name = sql.Identifier(table.__tablename__)
    return sql.SQL("CREATE UNLOGGED TABLE {} ({})").format(name, sql.SQL(", ").join(columns))


def _send(
    source: psycopg.Connection[Any],
    rows: sql.Composable,
    target: psycopg.Connection[Any],
    table: sql.Composable,
) -> None:
    with (
        source.cursor().copy(sql.SQL("COPY {} TO STDOUT (FORMAT BINARY)").format(rows)) as leaving,
        target.cursor().copy(sql.SQL("COPY {} FROM STDIN (FORMAT BINARY)").format(table)) as coming,
    ):
        held = bytearray()
        for row in leaving:
            held += row
            if len(held) >= _SENT_BYTES:
                coming.write(held)
                held = bytearray()
        coming.write(held)
