"""The PostgreSQL that holds a worker's work tables: one of its own, or else the main database."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg
from psycopg import sql

from parsemine.db.connections import connect, main_connection
from parsemine.db.statements import execute
from parsemine.settings import settings

EMBEDDED = "embedded"  # in place of an address: the worker starts one, and sets the address


def url() -> str | None:
    """None where this process knows of none."""
    given = settings().work_database_url
    return None if given == EMBEDDED else given


@contextmanager
def connected() -> Iterator[psycopg.Connection[Any]]:
    """For one transaction."""
    if own := url():
        with connect(own) as opened:
            opened.apply_settings()
            yield opened
    else:
        with main_connection() as connection:
            yield connection


def fault() -> str | None:
    """Why the worker's own cannot be used just now."""
    try:
        if own := url():
            connect(own).close()
    except psycopg.Error as error:
        return str(error).strip().partition("\n")[0]
    return None


def drop_schema(connection: psycopg.Connection[Any], name: str) -> None:
    """End any statement that still runs in a job's schema, and drop it."""
    execute(connection, "jobs/end_statements", {"schema": name})
    connection.execute("SET LOCAL lock_timeout = '5s'")
    connection.execute(sql.SQL("DROP SCHEMA IF EXISTS {} CASCADE").format(sql.Identifier(name)))
