"""Runs in a worker's main process, and kills a child that goes on with a job which it has lost.

A job checks for that between its steps, but one step can be long, and can hold the interpreter.
"""

import logging
import os
import signal
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil
import psycopg
from sqlalchemy.exc import DBAPIError

from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.jobs.presence import name_of

_GRACE_SECONDS = 2  # to notice, and to drop its work tables

Task = tuple[int, str]  # a process, and the id of the message that it works on

log = logging.getLogger(__name__)


class Watchdog:
    def __init__(self) -> None:
        self._idle_since: dict[Task, float] = {}
        self._busy: set[int] | None = set()
        self._accepted = 0

    def look(self, tasks: Iterable[Task], accepted: int) -> None:
        """`accepted` counts all tasks so far. One may have come and died since the last look."""
        tasks, now = list(tasks), time.monotonic()
        may_be_busy = tasks or self._busy != set() or accepted != self._accepted
        busy = self._busy = _busy_processes() if may_be_busy else set()
        self._accepted = accepted
        self._idle_since = {
            task: self._idle_since.get(task, now)
            for task in tasks
            if busy is not None and task[0] not in busy
        }
        for (pid, _), since in self._idle_since.items():
            if now - since >= _GRACE_SECONDS and _is_running_child(pid):
                log.warning("process %d goes on with a job that has ended, and is replaced", pid)
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)


def _is_running_child(pid: int) -> bool:
    """Without collecting its exit status, which is Celery's to do."""
    try:
        process = psutil.Process(pid)
        return process.ppid() == os.getpid() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _busy_processes() -> set[int] | None:
    """The job of one that has died need not wait for its lease to end. None if that is not known."""
    this_worker = {"worker": name_of(os.getpid())}
    try:
        with transaction() as session:
            busy = {row["process"] for row in query(session, "jobs/busy_processes", this_worker)}
            if dead := [pid for pid in busy if not _is_running_child(pid)]:
                query(session, "jobs/end_leases_of", {**this_worker, "processes": dead})
    except (DBAPIError, psycopg.Error):
        return None
    return busy
