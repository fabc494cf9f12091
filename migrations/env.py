"""Runs migrations on the connection that `parsemine db upgrade` hands in, or on the configured one."""

from alembic import context
from sqlalchemy import Connection

from parsemine.db.connections import engine
from parsemine.db.tables import metadata


def migrate(connection: Connection) -> None:
    # Behind a long query, a migration would wait and hold up every query that comes after it.
    connection.exec_driver_sql("SET LOCAL lock_timeout = '30s'")
    context.configure(connection=connection, target_metadata=metadata())
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    migrate(given)
else:
    with engine().begin() as own:
        migrate(own)
