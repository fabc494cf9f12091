"""Backups: a zip file of every table in COPY's text format, from one snapshot.

Unlike pg_dump's, they restore into an older PostgreSQL, which the way from the embedded server to
Debian's needs.
"""

import json
import os
import secrets
import zipfile
import zlib
from pathlib import Path

from psycopg import DataError, IntegrityError, sql
from sqlalchemy import text
from sqlalchemy.orm import Session

from parsemine import __version__
from parsemine.db import migrate
from parsemine.db.connections import driver, transaction
from parsemine.db.locks import Lock, lock
from parsemine.db.tables import metadata
from parsemine.errors import Conflict, InputError

_FORMAT = 1
_MANIFEST = "manifest.json"


def _copy(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))


def _pin_formats(session: Session) -> None:
    session.execute(text("SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 3"))
    session.execute(text("SET LOCAL statement_timeout = 0"))


def write(path: Path) -> None:
    """The file appears only when it is whole, and only its owner can read it."""
    tables = {table.name: list(table.columns.keys()) for table in metadata().sorted_tables}
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.part")
    try:
        with (
            os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file,
            transaction() as session,
        ):
            session.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"))
            _pin_formats(session)
            manifest = {
                "format": _FORMAT,
                "release": __version__,
                "schema": migrate.revision(session),
            }
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                archive.writestr(_MANIFEST, json.dumps({**manifest, "tables": tables}))
                for table, columns in tables.items():
                    with (
                        archive.open(f"{table}.copy", "w", force_zip64=True) as member,
                        driver(session).cursor().copy(_copy(table, columns, "TO STDOUT")) as rows,
                    ):
                        member.writelines(rows)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def restore(path: Path) -> None:
    """Fill a database that has no team yet, in one transaction, and migrate what was restored."""
    try:
        with zipfile.ZipFile(path) as archive, transaction() as session:
            manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] != _FORMAT or not migrate.knows(manifest["schema"]):
                raise InputError(str(path), None, "was written by a later parsemine; upgrade first")
            _make_empty(session)
            migrate.to(session, manifest["schema"])
            for table, columns in manifest["tables"].items():
                with (
                    archive.open(f"{table}.copy") as member,
                    driver(session).cursor().copy(_copy(table, columns, "FROM STDIN")) as rows,
                ):
                    while chunk := member.read(1 << 20):
                        rows.write(chunk)
            _advance_sequences(session, manifest["tables"])
            migrate.to(session, "head")
            session.execute(text(f"ANALYZE {', '.join(metadata().tables)}"))
    except (
        zipfile.BadZipFile,
        zlib.error,
        KeyError,
        ValueError,
        DataError,
        IntegrityError,
    ) as error:
        raise InputError(
            str(path), None, f"is no parsemine backup, or is damaged ({error})"
        ) from None


def _make_empty(session: Session) -> None:
    lock(session, Lock.MIGRATIONS)
    _pin_formats(session)
    session.execute(text("LOCK teams"))
    if session.scalar(text("SELECT EXISTS (SELECT FROM teams)")):
        raise Conflict(
            "the database has teams already; restore into a new database or PARSEMINE_HOME"
        )
    session.execute(text(f"DROP TABLE alembic_version, {', '.join(metadata().tables)}"))


def _advance_sequences(session: Session, tables: dict[str, list[str]]) -> None:
    connection = driver(session)
    advance = sql.SQL("SELECT setval(pg_get_serial_sequence({0}, {1}), max({2})) FROM {3}")
    for table, columns in tables.items():
        for column in columns:
            if connection.execute(
                "SELECT pg_get_serial_sequence(%s, %s)", [table, column]
            ).fetchall()[0][0]:
                connection.execute(
                    advance.format(table, column, sql.Identifier(column), sql.Identifier(table))
                )
