"""Brings a database to this release's schema, and refuses one from a later release."""

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import text
from sqlalchemy.orm import Session

from parsemine.db.connections import transaction
from parsemine.db.locks import Lock, lock
from parsemine.db.resources import MIGRATIONS
from parsemine.errors import Unavailable


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def revision(session: Session) -> str | None:
    return MigrationContext.configure(session.connection()).get_current_revision()


def knows(schema: str) -> bool:
    return any(
        migration.revision == schema
        for migration in ScriptDirectory.from_config(_config()).walk_revisions()
    )


def to(session: Session, schema: str) -> None:
    config = _config()
    config.attributes["connection"] = session.connection()
    command.upgrade(config, schema)


def _is_current(session: Session) -> bool:
    found = revision(session)
    if found and not knows(found):
        raise Unavailable(
            f"the database has schema {found}, which a later parsemine wrote; upgrade parsemine"
        )
    return found == ScriptDirectory.from_config(_config()).get_current_head()


def upgrade() -> None:
    with transaction() as session:
        lock(session, Lock.MIGRATIONS)
        encoding = session.scalar(text("SHOW server_encoding"))
        if encoding != "UTF8":
            raise Unavailable(f"the database's encoding is {encoding}; create it with UTF8")
        if not _is_current(session):
            to(session, "head")


def require_current() -> None:
    with transaction() as session:
        if not _is_current(session):
            raise Unavailable("the database's schema is out of date; run `parsemine db upgrade`")
