"""The PostgreSQL that holds a worker's work tables: one of its own, or else the main database."""

import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

import psycopg
from psycopg import sql

from parsemine.db.connections import connect, main_connection
from parsemine.db.statements import execute
from parsemine.settings import settings

EMBEDDED = "embedded"  # in place of an address: the worker starts one, and sets the address
FULL = "its disk is full"
# 1 while it was last found to be full. A worker's processes share this byte, as they fork after the import.
_was_full = mmap.mmap(-1, 1)


def url() -> str | None:
    """None where this process knows of none."""
    given = settings().work_database_url
    return None if given == EMBEDDED else given


@contextmanager
def connected() -> Iterator[psycopg.Connection[Any]]:
    """For one transaction."""
    if work_url := url():
        with connect(work_url) as opened:
            opened.apply_settings()
            yield opened
    else:
        with main_connection() as connection:
            yield connection


def fault() -> str | None:
    """Why the worker's own cannot be used just now."""
    try:
        if work_url := url():
            connect(work_url).close()
    except psycopg.Error as error:
        return str(error).strip().partition("\n")[0]
    return FULL if was_full() else None


def was_full() -> bool:
    return bool(_was_full[0])


def is_full() -> bool:
    """Tries to write a small job's worth of rows, and takes them back. `fault` remembers the answer."""
    if not (work_url := url()):
        return False
    try:
        with connect(work_url) as connection, connection.transaction(force_rollback=True):
            connection.apply_settings()
            execute(connection, "jobs/try_room", {}, schema=f"parsemine_room_{uuid4().hex}")
    except psycopg.errors.DiskFull:
        _was_full[0] = 1
    except psycopg.Error:
        return False  # that is for `fault` and the doctor to tell of
    else:
        _was_full[0] = 0
    return was_full()


def drop_schema(connection: psycopg.Connection[Any], name: str) -> None:
    """End any statement that still runs in a job's schema, and drop it."""
    execute(connection, "jobs/end_statements", {"schema": name})
    connection.execute("SET LOCAL lock_timeout = '5s'")
    connection.execute(sql.SQL("DROP SCHEMA IF EXISTS {} CASCADE").format(sql.Identifier(name)))
