"""Puts right what a crash leaves: lapsed leases, lost messages and abandoned work tables.

Any number of sweepers may run at once.
"""

from psycopg import sql

from parsemine.db.connections import driver, transaction
from parsemine.db.statements import query
from parsemine.jobs import broker
from parsemine.settings import settings

_SECONDS_TO_ARRIVE = 1


def sweep() -> None:
    with transaction() as session:
        query(session, "jobs/release_lapsed", {"max_attempts": settings().max_attempts})
        abandoned = [row["name"] for row in query(session, "jobs/abandoned_schemas", {})]
    wake_waiting(_SECONDS_TO_ARRIVE)
    for schema in abandoned:
        drop_work_schema(schema)


def wake_waiting(seconds: float = 0) -> None:
    """For jobs that have waited this long."""
    with transaction() as session:
        waiting = [row["id"] for row in query(session, "jobs/waiting", {"seconds": seconds})]
    # While messages wait, workers are busy or away, and more messages would only pile up.
    if waiting and broker.backlog() == 0:
        broker.wake(waiting)


def drop_work_schema(name: str) -> None:
    """End any statement that still runs in a job's schema, and drop it."""
    with transaction() as session:
        query(session, "jobs/end_statements", {"schema": name})
        connection = driver(session)
        connection.execute("SET LOCAL lock_timeout = '5s'")
        connection.execute(sql.SQL("DROP SCHEMA IF EXISTS {} CASCADE").format(sql.Identifier(name)))
