"""The connection to PostgreSQL, and the base of every table."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from enum import IntEnum
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, cast
from uuid import uuid4

import msgspec
import psycopg
from psycopg.rows import dict_row
from sqlalchemy import DateTime, Double, Engine, MetaData, Text, create_engine, func, select
from sqlalchemy.dialects.postgresql import JSONB
from sqlalchemy.orm import DeclarativeBase, Session

from parsemine.errors import Invalid
from parsemine.resources import statement
from parsemine.settings import settings

Row = dict[str, Any]


class Table(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pkey",
            "fk": "%(table_name)s_%(column_0_name)s_fkey",
            "uq": "%(table_name)s_%(column_0_N_name)s_key",
            "ix": "%(table_name)s_%(column_0_N_name)s_idx",
        }
    )
    type_annotation_map = {
        str: Text,
        float: Double,
        datetime: DateTime(timezone=True),
        dict[str, Any]: JSONB(none_as_null=True),
        list[Any]: JSONB(none_as_null=True),
    }


def metadata() -> MetaData:
    """Every feature's tables. Foreign keys name their tables, so all must be loaded to write any."""
    for path in sorted(Path(__file__).parent.glob("*/tables.py")):
        import_module(f"parsemine.{path.parent.name}.tables")
    return Table.metadata


def database_url() -> str:
    """The configured address as libpq reads it, without the driver name that SQLAlchemy adds."""
    url = settings().database_url
    if url is None:
        raise Invalid("PARSEMINE_DATABASE_URL is not set")
    return url.replace("postgresql+psycopg://", "postgresql://", 1)


def connect(*, autocommit: bool = False) -> psycopg.Connection[Any]:
    # Prepared statements would keep a plan made for one run's size, and do not survive PgBouncer.
    return psycopg.connect(
        database_url(),
        autocommit=autocommit,
        prepare_threshold=None,
        connect_timeout=5,
        keepalives_idle=30,
        tcp_user_timeout=60_000,
        client_encoding="utf8",
        application_name="parsemine",
    )


@cache
def engine() -> Engine:
    metadata()
    return create_engine(
        "postgresql+psycopg://",
        creator=connect,
        pool_pre_ping=True,
        pool_size=8,
        max_overflow=8,
        hide_parameters=True,
        json_serializer=msgspec.json.encode,
        json_deserializer=msgspec.json.decode,
    )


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


def execute(
    connection: psycopg.Connection[Any], name: str, values: Mapping[str, Any], **shape: int | str
) -> list[Row]:
    """Run sql/NAME.sql and return its rows, if it gives any."""
    with connection.cursor(row_factory=dict_row) as cursor:
        text = statement(name, **shape)
        # Only a text without parameters may hold several statements.
        cursor.execute(text, values if "%" in text else None)
        return cursor.fetchall() if cursor.description else []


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


class Lock(IntEnum):
    """What an advisory lock guards. All are held to the end of a transaction, for PgBouncer."""

    MIGRATIONS = 1
    NEW_SENTENCES = 2
    SENTENCES_IN_USE = 3
    IDEMPOTENCY_KEY = 4
    LARGE_JOBS = 5
    RUN_PARTS = 6
    BASELINES = 7
    ANNOTATIONS = 8
    LEXICON = 9
    MAIL = 10


def lock(session: Session, what: Lock, key: object = "", *, shared: bool = False) -> None:
    take = func.pg_advisory_xact_lock_shared if shared else func.pg_advisory_xact_lock
    session.execute(select(take(int(what), func.hashtext(str(key)))))
