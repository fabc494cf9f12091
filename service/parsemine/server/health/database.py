"""The databases: that each answers, takes writes, gives the rights that are needed, and is encrypted."""

import os
from collections.abc import Callable, Iterable, Iterator
from ipaddress import ip_address
from typing import Any

import psycopg
from psycopg import conninfo, pq
from sqlalchemy.exc import DBAPIError

from parsemine.db.connections import POOLED, connect, database_url
from parsemine.db.statements import Row, execute
from parsemine.db.tables import metadata
from parsemine.errors import Problem
from parsemine.jobs import work_database
from parsemine.schemas.health import HealthCheck

_OLDEST = 15
_CONNECTIONS = 3 * POOLED  # two web processes and a worker
_MAIN, _WORK = "PARSEMINE_DATABASE_URL", "PARSEMINE_WORK_DATABASE_URL"
_check = HealthCheck.of


def is_late(url: str | None = None) -> bool:
    """Whether waiting might help: nothing answers there, or it is still starting."""
    try:
        address = conninfo.make_conninfo(database_url(url), connect_timeout=2)
    except psycopg.Error:
        return False
    return pq.PGconn.ping(address.encode()) in (pq.Ping.NO_RESPONSE, pq.Ping.REJECT)


def examine(*, needs_schemas: bool) -> list[HealthCheck]:
    return _examined(
        None, _MAIN, lambda facts: [*_server(facts), *_privileges(facts, needs_schemas)]
    )


def examine_work_database() -> list[HealthCheck]:
    """The one that this process's settings name, if they do."""
    url = work_database.url()
    return _examined(url, _WORK, _for_work) if url else []


def _examined(
    url: str | None, setting: str, judge: Callable[[Row], Iterable[HealthCheck]]
) -> list[HealthCheck]:
    try:
        with connect(url, autocommit=True) as connection:
            (facts,) = execute(connection, "db/examine", {"tables": list(metadata().tables)})
            return [*judge(facts), _tls(connection, setting)]
    except psycopg.ProgrammingError as error:
        if error.sqlstate:
            return [_unusable(error, setting)]
        # libpq's own message quotes the address, with its password.
        advice = "give one such as postgresql://user:password@host/name, with the password percent-encoded"
        advice += "; or the word `embedded`" * (setting == _WORK)
        return [_check("database", f"{setting} is malformed", fail=advice)]
    except psycopg.Error as error:
        return [_unusable(error, setting)]


def _unusable(error: BaseException, setting: str = _MAIN) -> HealthCheck:
    cause = str(error).strip().splitlines()[0]
    found = f"cannot use the database in {setting}: {cause}"
    if "certificate" in cause or "SSL" in cause:
        return _check("tls", found, fail="check sslmode, and name the CA's file with sslrootcert")
    return _check("database", found, fail="check that it runs, and the host, name and password")


def schema() -> HealthCheck:
    from parsemine.db import migrate  # Alembic is slow to load

    try:
        migrate.require_current()
    except Problem as problem:
        found, _, advice = problem.detail.partition("; ")
        return _check("database", found, fail=advice)
    except DBAPIError as error:
        return _unusable(error.orig or error)
    return _check("database", "its schema is this release's")


def _usable(facts: Row, called: str, prefix: str = "") -> Iterator[HealthCheck]:
    found = f"{prefix}PostgreSQL {facts['major']}, holding {facts['size']}"
    yield _check("database", found, fail=f"use {_OLDEST} or later" * (facts["major"] < _OLDEST))
    if facts["encoding"] != "UTF8":
        found = f"the {called}'s encoding is {facts['encoding']}"
        yield _check("database", found, fail="create it with UTF8")
    if facts["is_read_only"]:
        advice = "name the primary, not a standby, and turn default_transaction_read_only off"
        yield _check("database", f"the {called} is read-only", fail=advice)


def _for_work(facts: Row) -> Iterator[HealthCheck]:
    yield from _usable(facts, "work database", "the work database is ")
    if not facts["may_create_schemas"]:
        yield _no_schemas(facts, ", in the work database")
    elif work_database.is_full():
        yield _check("database", "the work database's disk is full", fail="free some space there")
    yield from _timeouts(facts, " in the work database")


def _timeouts(facts: Row, where: str = "") -> Iterator[HealthCheck]:
    for name in facts["timeouts"]:
        advice = f"ALTER ROLE {facts['role']} SET {name} = 0"
        yield _check(
            "database", f"{name} is set{where}, and can end a large upload or job", warn=advice
        )


def _no_schemas(facts: Row, where: str = "") -> HealthCheck:
    found = f"{facts['role']} may not create the schemas that jobs work in{where}"
    grant = f"GRANT CREATE ON DATABASE {facts['database']} TO {facts['role']}"
    return _check("privileges", found, fail=grant)


def _server(facts: Row) -> Iterator[HealthCheck]:
    yield from _usable(facts, "database")
    if facts["max_connections"] < _CONNECTIONS:
        found = f"max_connections is {facts['max_connections']}"
        yield _check("database", found, warn=f"raise it to {_CONNECTIONS} or more")
    if not facts["has_fsync"]:
        yield _check("database", "fsync is off, so a power cut can damage it", warn="turn it on")
    yield from _timeouts(facts)


def _privileges(facts: Row, needs_schemas: bool) -> Iterator[HealthCheck]:
    role, faults = facts["role"], []
    if closed := facts["closed_tables"]:
        grant = f"GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {facts['schema']}"
        found = f"{role} may not read and write the table {closed[0]}"
        faults.append(_check("privileges", found, fail=f"{grant} TO {role}"))
    if needs_schemas and not facts["may_create_schemas"]:
        faults.append(_no_schemas(facts))
    if not facts["may_create_tables"]:
        grant = f"GRANT CREATE ON SCHEMA {facts['schema']} TO {role}"
        advice = f"run `parsemine db upgrade` as the owner, or {grant}"
        faults.append(_check("privileges", f"{role} may not create tables", warn=advice))
    rights = "read, write, and create schemas" if facts["may_create_schemas"] else "read and write"
    yield from faults or [_check("privileges", f"{role} may {rights}")]


def _tls(connection: psycopg.Connection[Any], setting: str) -> HealthCheck:
    reached = f"the {'work ' * (setting == _WORK)}database is reached"
    address = connection.info.hostaddr
    mode = connection.info.get_parameters().get("sslmode") or os.environ.get("PGSSLMODE", "prefer")
    if connection.pgconn.ssl_in_use and mode.startswith("verify"):
        return _check("tls", f"{reached} over TLS, and its certificate is checked")
    how = (
        "over TLS, with its certificate unchecked"
        if connection.pgconn.ssl_in_use
        else "in clear text"
    )
    if not address or ip_address(address).is_loopback:
        return _check("tls", f"{reached} {how}, on this machine")
    advice = f"add sslmode=verify-full and sslrootcert=FILE to {setting}"
    return _check("tls", f"{reached} {how}", warn=advice)
