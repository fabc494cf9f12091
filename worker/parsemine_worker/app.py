"""The Celery app. Its one task runs a job, whatever the kind."""

import logging
import os
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from itertools import count
from threading import Thread
from typing import Any
from uuid import UUID

import billiard.pool
import billiard.util
import psycopg
from celery import Task, bootsteps
from celery.signals import setup_logging, worker_process_init
from celery.worker import state
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import configure_mappers

from parsemine import logs
from parsemine.db.connections import engine
from parsemine.errors import Problem
from parsemine.jobs import presence, sweeper, work_database
from parsemine.jobs.broker import TASK, celery_app
from parsemine_worker.dispatch import HANDLERS, run_job
from parsemine_worker.jobs.process import own_kibibytes, tune
from parsemine_worker.jobs.watchdog import Watchdog

app = celery_app()
revivals: list[Callable[[], None]] = []  # of the servers that the worker has started
log = logging.getLogger(__name__)
_MAIN_PROCESS = os.getpid()
_TENDINGS_A_ROOM_CHECK = 30  # so about once a minute
_tendings = count()
# Once, before the processes fork: the tables, and the jobs that every build waits for.
engine()
configure_mappers()
for kind in "analysis", "comparison":
    import_module(HANDLERS[kind])
tune()
# On macOS billiard would start each process afresh, without any of this.
billiard.set_start_method("fork", force=True)
# Its files are unlinked at once. A folder for them would outlive a killed worker.
billiard.util.get_temp_dir = tempfile.gettempdir
# What worker_max_memory_per_child is held against.
billiard.pool.mem_rss = own_kibibytes


def _run_job(task: Task, job_id: str) -> None:
    run_job(UUID(job_id), task.request.retries)


class _Rounds(bootsteps.StartStopStep):  # type: ignore[misc]
    """What the main process does besides handing out messages."""

    requires = ("celery.worker.components:Timer",)

    def register_with_event_loop(self, worker: Any, hub: Any) -> None:
        watchdog = Watchdog()

        def look() -> None:
            active = list(state.active_requests)
            tasks = ((request.worker_pid, request.id) for request in active if request.worker_pid)
            watchdog.look(tasks, state.all_total_count[0])
            # Celery would take up to 5 s to give up the message of a process that was killed.
            worker.pool.maintain_pool()

        # Celery calls this again whenever it has lost the broker.
        for timer in getattr(self, "_timers", ()):
            timer.cancel()
        _tend_and_announce()
        self._timers = [
            hub.call_repeatedly(0.5, look),
            hub.call_repeatedly(presence.EVERY_SECONDS, _tend_and_announce),
        ]


def _tend_and_announce() -> None:
    """No scheduler can reach a worker's own database, so the worker sweeps it."""
    fault = None
    try:
        for revive in revivals:
            revive()
        if work_database.was_full() or next(_tendings) % _TENDINGS_A_ROOM_CHECK == 0:
            work_database.is_full()
        if work_database.url():
            sweeper.drop_abandoned_schemas(work_database.connected)
        fault = work_database.FULL if work_database.was_full() else None
    except (Problem, OSError) as error:
        fault = str(error)
    except (DBAPIError, psycopg.Error) as error:
        # The sweep needs the main database too, so the work database may be sound.
        if (fault := work_database.fault()) in (None, work_database.FULL):
            log.warning("the sweep of the work database failed and will be tried again: %s", error)
    presence.announce("worker", work_database_fault=fault)


def _log_as_json(**_: Any) -> None:
    logs.configure()


def _end_if_orphaned() -> None:
    if _MAIN_PROCESS not in (os.getpid(), os.getppid()):
        os._exit(1)


def _watch_main_process() -> None:
    while True:
        time.sleep(1)
        _end_if_orphaned()


def _after_fork(**_: Any) -> None:
    # Celery asks for a signal when the main process dies, but only on Linux, and perhaps too late.
    _end_if_orphaned()
    Thread(target=_watch_main_process, daemon=True).start()
    engine().dispose(close=False)


app.task(name=TASK, bind=True)(_run_job)
app.steps["worker"].add(_Rounds)
worker_process_init.connect(_after_fork)
setup_logging.connect(_log_as_json)
