"""The Celery app. Its one task runs a job, whatever the kind."""

from importlib import import_module
from typing import Any
from uuid import UUID

from celery.signals import setup_logging, worker_process_init

from parsemine import logs
from parsemine.db.connections import engine
from parsemine.jobs.broker import TASK, celery_app
from parsemine_worker.dispatch import HANDLERS, run_job
from parsemine_worker.jobs.process import tune

app = celery_app()
# Once, before the processes fork: the tables, and the jobs that every build waits for.
engine()
for kind in "analysis", "comparison":
    import_module(HANDLERS[kind])
tune()


def _run_job(job_id: str) -> None:
    run_job(UUID(job_id))


def _log_as_json(**_: Any) -> None:
    logs.configure()


def _after_fork(**_: Any) -> None:
    engine().dispose(close=False)


app.task(name=TASK)(_run_job)
worker_process_init.connect(_after_fork)
setup_logging.connect(_log_as_json)
