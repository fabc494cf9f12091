"""The connection to PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, cast

import msgspec
import psycopg
from sqlalchemy import Engine, create_engine
from sqlalchemy.orm import Session

from parsemine.db.tables import metadata
from parsemine.errors import Invalid
from parsemine.settings import settings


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
