"""The Celery app. Its one task runs a job, whatever the kind."""

from typing import Any
from uuid import UUID

from celery.signals import setup_logging, worker_process_init

from parsemine import logs
from parsemine.db.connections import engine
from parsemine.jobs.broker import TASK, celery_app
from parsemine_worker.dispatch import run_job

app = celery_app()
engine()  # loads the tables once, before the processes fork


def _run_job(job_id: str) -> None:
    run_job(UUID(job_id))


def _log_as_json(**_: Any) -> None:
    logs.configure()


def _after_fork(**_: Any) -> None:
    engine().dispose(close=False)


app.task(name=TASK)(_run_job)
worker_process_init.connect(_after_fork)
setup_logging.connect(_log_as_json)
