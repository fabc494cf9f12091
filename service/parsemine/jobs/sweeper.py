"""Puts right what a crash leaves: lapsed leases, lost messages and abandoned work tables.

It also starts retention. Any number of sweepers may run at once.
"""

import logging
from threading import Event

import psycopg
from psycopg import sql
from sqlalchemy.exc import DBAPIError

from parsemine.database import driver, query, transaction
from parsemine.jobs import broker, queue
from parsemine.settings import settings

_PAUSE_SECONDS = 2

log = logging.getLogger(__name__)


def sweep() -> None:
    with transaction() as session:
        query(session, "jobs/release_lapsed", {"max_attempts": settings().max_attempts})
        abandoned = [row["name"] for row in query(session, "jobs/abandoned_schemas", {})]
        for team_id in {
            row["team_id"] for row in query(session, "retention/expired_runs", {"team": None})
        }:
            queue.request_cleanup(session, team_id, unless_running=True)
    wake_waiting()
    for schema in abandoned:
        drop_work_schema(schema)


def wake_waiting() -> None:
    with transaction() as session:
        waiting = [row["id"] for row in query(session, "jobs/waiting", {})]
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


def keep_sweeping(stop: Event) -> None:
    while True:
        try:
            sweep()
        except (DBAPIError, psycopg.Error) as error:
            log.warning("the sweep failed and will be tried again: %s", error)
        if stop.wait(_PAUSE_SECONDS):
            return
