"""Brings a database to this release's schema, and refuses one from a later release."""

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import text
from sqlalchemy.orm import Session

from parsemine.database import Lock, lock, transaction
from parsemine.errors import Unavailable
from parsemine.resources import MIGRATIONS


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def _is_current(session: Session) -> bool:
    scripts = ScriptDirectory.from_config(_config())
    revision = MigrationContext.configure(session.connection()).get_current_revision()
    if revision and revision not in {script.revision for script in scripts.walk_revisions()}:
        raise Unavailable(
            f"the database has schema {revision}, which a later parsemine wrote; upgrade parsemine"
        )
    return revision == scripts.get_current_head()


def upgrade() -> None:
    with transaction() as session:
        lock(session, Lock.MIGRATIONS)
        encoding = session.scalar(text("SHOW server_encoding"))
        if encoding != "UTF8":
            raise Unavailable(f"the database's encoding is {encoding}; create it with UTF8")
        if not _is_current(session):
            config = _config()
            config.attributes["connection"] = session.connection()
            command.upgrade(config, "head")


def require_current() -> None:
    with transaction() as session:
        if not _is_current(session):
            raise Unavailable("the database's schema is out of date; run `parsemine db upgrade`")
