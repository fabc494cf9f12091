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
import sqlalchemy
from sqlalchemy import Engine, ExecutionContext, create_engine, event
from sqlalchemy.exc import InvalidatePoolError
from sqlalchemy.orm import Session
from sqlalchemy.pool import ConnectionPoolEntry

from parsemine.db.tables import metadata
from parsemine.errors import Invalid
from parsemine.settings import settings

POOLED = 16  # the most connections of one process
_FRESH_SECONDS = 1
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)  # macOS may lack poll
# Execution options for a lookup that most requests make: planning it takes longer than running it.
PREPARED = {"prepared": True}
# PostgreSQL's defaults, which a server or a role may have changed. psycopg reads only ISO dates, and
# what is read after taking a lock must be what its last holder wrote.
_ASSUMED = (
    "DateStyle = ISO",
    "IntervalStyle = postgres",
    "extra_float_digits = 1",
    "standard_conforming_strings = on",
    "default_transaction_isolation = 'read committed'",
)
# So that the statement of a killed process ends too. A server on Windows cannot do it.
_WATCH_CLIENT = "client_connection_check_interval = '1s'"


class Connection(psycopg.Connection[Any]):
    """Behind a pooler, each transaction may run in another session, which other clients use too."""

    local_settings: str | None = None  # None where the session is its own, and keeps them

    def apply_settings(self) -> None:
        """At the start of each transaction."""
        if self.local_settings:
            self.execute(self.local_settings.encode())


def database_url(other: str | None = None) -> str:
    """The main database's address, or the other, as libpq reads it: without SQLAlchemy's driver name."""
    url = other or settings().database_url
    if url is None:
        raise Invalid("PARSEMINE_DATABASE_URL is not set")
    return url.replace("postgresql+psycopg://", "postgresql://", 1)


def connect(url: str | None = None, *, autocommit: bool = False) -> Connection:
    """To the main database, unless another is named."""
    # Prepared statements would keep a plan made for one run's size, and do not survive PgBouncer.
    _pass_over_closed_home()
    connection = Connection.connect(
        database_url(url),
        autocommit=True,
        prepare_threshold=None,
        connect_timeout=5,
        keepalives_idle=30,
        tcp_user_timeout=60_000,
        client_encoding="utf8",
        application_name="parsemine",
    )
    connection.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
    wanted = list(_ASSUMED)
    with suppress(psycopg.errors.InvalidParameterValue):
        connection.execute(f"SET LOCAL {_WATCH_CLIENT}; SELECT".encode())
        wanted.append(_WATCH_CLIENT)
    # A pooler makes up the process id that it announces.
    ((process,),) = connection.execute("SELECT pg_backend_pid()").fetchall()
    if process == connection.info.backend_pid:
        connection.execute("; ".join(f"SET {setting}" for setting in wanted).encode())
    else:
        connection.local_settings = "; ".join(f"SET LOCAL {setting}" for setting in wanted)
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
    event.listen(made, "begin", _begin)
    event.listen(made, "do_execute", _prepare)
    return made


def _pooled() -> Connection:
    connection = connect()
    if connection.local_settings is None:
        connection.prepare_threshold = sys.maxsize  # only on request
    return connection


def _begin(connection: sqlalchemy.Connection) -> None:
    cast("Connection", connection.connection.driver_connection).apply_settings()


def _check(connection: psycopg.Connection[Any], record: ConnectionPoolEntry, _: object) -> None:
    """A connection that was just in use and has heard nothing since is alive, which spares a round trip."""
    now = time.monotonic()
    is_fresh = now - record.info.get("taken_at", 0) < _FRESH_SECONDS
    record.info["taken_at"] = now
    try:
        with _Selector() as news:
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


@contextmanager
def main_connection() -> Iterator[psycopg.Connection[Any]]:
    """For one transaction."""
    with transaction() as session:
        yield driver(session)
