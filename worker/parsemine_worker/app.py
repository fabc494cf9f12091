"""The Celery app. Its one task runs a job, whatever the kind."""

from typing import Any
from uuid import UUID

from celery.signals import worker_process_init

from parsemine.database import engine
from parsemine.jobs.broker import TASK, celery_app
from parsemine_worker.jobs import run_job

app = celery_app()
engine()  # loads the tables once, before the processes fork


def _run_job(job_id: str) -> None:
    run_job(UUID(job_id))


def _after_fork(**_: Any) -> None:
    engine().dispose(close=False)


app.task(name=TASK)(_run_job)
worker_process_init.connect(_after_fork)
