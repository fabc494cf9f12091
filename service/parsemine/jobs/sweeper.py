"""Puts right what a crash leaves: lapsed leases, lost messages and abandoned work tables.

Any number of sweepers may run at once.
"""

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import psycopg

from parsemine.db.connections import main_connection, transaction
from parsemine.db.statements import execute, query
from parsemine.jobs import broker, work_database
from parsemine.settings import settings

_SECONDS_TO_ARRIVE = 1


def sweep() -> None:
    with transaction() as session:
        query(session, "jobs/release_lapsed", {"max_attempts": settings().max_attempts})
    wake_waiting(_SECONDS_TO_ARRIVE)
    drop_abandoned_schemas(main_connection)


def wake_waiting(seconds: float = 0) -> None:
    """For jobs that have waited this long."""
    with transaction() as session:
        waiting = [row["id"] for row in query(session, "jobs/waiting", {"seconds": seconds})]
    # While messages wait, workers are busy or away, and more messages would only pile up.
    if waiting and broker.backlog() == 0:
        broker.wake(waiting)


def drop_abandoned_schemas(
    connected: Callable[[], AbstractContextManager[psycopg.Connection[Any]]],
) -> None:
    """In the main database, or in a worker's own, which only that worker can reach."""
    with connected() as connection:
        names = [row["name"] for row in execute(connection, "jobs/work_schemas", {})]
    if not names:
        return
    with transaction() as session:
        abandoned = query(session, "jobs/abandoned_schemas", {"names": names})
    for row in abandoned:
        with connected() as connection:
            work_database.drop_schema(connection, row["name"])
