"""A worker and a sweeper, run beside the API."""

import logging
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

import psycopg
from sqlalchemy.exc import DBAPIError

from parsemine.builds.scheduler import keep_sweeping
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.embedded import work_server
from parsemine.embedded.children import Child, python
from parsemine.jobs.presence import name_of

log = logging.getLogger(__name__)


def start_worker() -> Child:
    # Asked politely, Celery would finish its jobs first. They are safe to interrupt at any point.
    return Child(python("parsemine_worker"), signal.SIGKILL)


def stop_worker(worker: Child) -> None:
    worker.stop()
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
