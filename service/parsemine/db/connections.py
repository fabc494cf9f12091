"""The connection to PostgreSQL."""

import os
import selectors
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

import msgspec
import psycopg
from sqlalchemy import Engine, ExecutionContext, create_engine, event
from sqlalchemy.exc import InvalidatePoolError
from sqlalchemy.orm import Session
from sqlalchemy.pool import ConnectionPoolEntry

from parsemine.db.tables import metadata
from parsemine.errors import Invalid
from parsemine.settings import settings

POOLED = 16  # the most connections of one process
_FRESH_SECONDS = 1
# Execution options for a lookup that most requests make: planning it takes longer than running it.
PREPARED = {"prepared": True}
# PostgreSQL's defaults, which a server or a role may have changed. psycopg reads only ISO dates, and
# what is read after taking a lock must be what its last holder wrote.
_ASSUMED = (
    "SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 1;"
    " SET standard_conforming_strings = on; SET default_transaction_isolation = 'read committed'"
)


def database_url() -> str:
    """The configured address as libpq reads it, without the driver name that SQLAlchemy adds."""
    url = settings().database_url
    if url is None:
        raise Invalid("PARSEMINE_DATABASE_URL is not set")
    return url.replace("postgresql+psycopg://", "postgresql://", 1)


def connect(*, autocommit: bool = False) -> psycopg.Connection[Any]:
    # Prepared statements would keep a plan made for one run's size, and do not survive PgBouncer.
    _pass_over_closed_home()
    connection = psycopg.connect(
        database_url(),
        autocommit=True,
        prepare_threshold=None,
        connect_timeout=5,
        keepalives_idle=30,
        tcp_user_timeout=60_000,
        client_encoding="utf8",
        application_name="parsemine",
    )
    connection.execute(_ASSUMED)
    # So that the statement of a killed process ends too. A server on Windows cannot do it.
    with suppress(psycopg.errors.InvalidParameterValue):
        connection.execute("SET client_connection_check_interval = '1s'")
    connection.autocommit = autocommit
    return connection


def _pass_over_closed_home() -> None:
    """libpq gives up on TLS if it may not look for a client certificate, and goes on in clear text."""
    try:
        Path("~/.postgresql/postgresql.crt").expanduser().stat()
    except PermissionError:
        os.environ.setdefault("PGSSLCERT", f"{os.devnull}/none")
    except (OSError, RuntimeError):
        pass


@cache
def engine() -> Engine:
    metadata()
    made = create_engine(
        "postgresql+psycopg://",
        creator=_pooled,
        pool_use_lifo=True,
        pool_size=POOLED // 2,
        max_overflow=POOLED // 2,
        hide_parameters=True,
        json_serializer=msgspec.json.encode,
        json_deserializer=msgspec.json.decode,
    )
    event.listen(made, "checkout", _check)
    event.listen(made, "do_execute", _prepare)
    return made


def _pooled() -> psycopg.Connection[Any]:
    connection = connect(autocommit=True)
    # PgBouncer makes up the process id that it announces.
    if (
        connection.execute("SELECT pg_backend_pid()").fetchall()[0][0]
        == connection.info.backend_pid
    ):
        connection.prepare_threshold = sys.maxsize  # only on request
    connection.autocommit = False
    return connection


def _check(connection: psycopg.Connection[Any], record: ConnectionPoolEntry, _: object) -> None:
    """A connection that was just in use and has heard nothing since is alive, which spares a round trip."""
    now = time.monotonic()
    is_fresh = now - record.info.get("taken_at", 0) < _FRESH_SECONDS
    record.info["taken_at"] = now
    try:
        with selectors.PollSelector() as news:
            news.register(connection.fileno(), selectors.EVENT_READ)
            if is_fresh and not news.select(0):
                return
        connection.autocommit = True
        connection.execute(";")
        connection.autocommit = False
    except psycopg.Error as error:
        raise InvalidatePoolError from error


def _prepare(
    cursor: psycopg.Cursor[Any], text: Any, values: Any, context: ExecutionContext
) -> bool:
    if is_wanted := bool(context.execution_options.get("prepared")):
        cursor.execute(text, values, prepare=True)
    return is_wanted


def new_session() -> Session:
    return Session(engine(), expire_on_commit=False)


@contextmanager
def transaction() -> Iterator[Session]:
    with new_session() as session, session.begin():
        yield session


def driver(session: Session) -> psycopg.Connection[Any]:
    """The psycopg connection under a session, inside the same transaction."""
    session.flush()
    return cast("psycopg.Connection[Any]", session.connection().connection.driver_connection)
