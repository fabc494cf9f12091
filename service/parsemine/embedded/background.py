"""The sweeper that runs beside the API, and what is left to do when the worker there stops."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

import psycopg
from sqlalchemy.exc import DBAPIError

from parsemine.builds.scheduler import keep_sweeping
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.embedded import work_server
from parsemine.embedded.children import Child
from parsemine.jobs.presence import name_of

log = logging.getLogger(__name__)


def clear_up_after(worker: Child) -> None:
    """Once it is stopped."""
    work_server.remove_abandoned()
    try:
        with transaction() as session:
            query(session, "jobs/hand_back", {"worker": name_of(worker.process.pid)})
    except (DBAPIError, psycopg.Error) as error:
        log.warning("interrupted jobs will wait for their leases to end: %s", error)


@contextmanager
def sweeping() -> Iterator[None]:
    stop = Event()
    thread = Thread(target=keep_sweeping, args=[stop], daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(10)
