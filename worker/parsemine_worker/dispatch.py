"""A job's outermost frame: claim it, run its handler, and record how the attempt ended."""

import errno
import logging
import os
import socket
from collections.abc import Callable
from importlib import import_module
from uuid import UUID

import psycopg
from sqlalchemy.exc import DBAPIError

from parsemine import logs
from parsemine.choices import JobStatus
from parsemine.db.connections import transaction
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import query
from parsemine.errors import Problem
from parsemine.jobs.sweeper import wake_waiting
from parsemine.settings import settings
from parsemine_worker.jobs.attempt import Attempt, LeaseLost

# The module whose `run(attempt)` does each kind of job, imported when one first comes at the latest.
HANDLERS = {
    "analysis": "parsemine_worker.mining.analysis",
    "evaluation": "parsemine_worker.mining.evaluation",
    "cleanup": "parsemine_worker.builds.cleanup",
    "repair": "parsemine_worker.repairs.lexicon.repair",
    "treebank": "parsemine_worker.repairs.treebank.induction",
    "agreement": "parsemine_worker.repairs.agreement.checking",
    "comparison": "parsemine_worker.releases.comparison",
    "findings": "parsemine_worker.releases.finding_request",
}

log = logging.getLogger(__name__)


def run_job(job_id: UUID) -> None:
    with logs.context(job=str(job_id)):
        try:
            if claimed := _claim(job_id):
                _attempt(*claimed)
                wake_waiting()  # a large job may have been turned away for want of this process
        except (DBAPIError, psycopg.OperationalError) as error:
            log.warning("the database is out of reach, so the sweeper takes over: %s", error)


def _claim(job_id: UUID) -> tuple[Attempt, str] | None:
    values = {
        "job": job_id,
        "lease_seconds": settings().lease_seconds,
        "worker": f"{socket.gethostname()}:{os.getppid()}",
        "large_slots": max(settings().worker_processes - 1, 1),
    }
    with transaction() as session:
        lock(session, Lock.LARGE_JOBS, values["worker"])
        rows = query(session, "jobs/claim", values)
    if not rows:
        return None
    return Attempt(job_id, rows[0]["lease"], rows[0]["attempts"]), rows[0]["kind"]


def _attempt(attempt: Attempt, kind: str) -> None:
    log.info("%s: attempt %d started", kind, attempt.number)
    try:
        with attempt:
            handler: Callable[[Attempt], None] = import_module(HANDLERS[kind]).run
            handler(attempt)
    except LeaseLost:
        log.info("%s: cancelled, deleted or taken over; its work is dropped", kind)
    except Problem as problem:
        attempt.give_up(JobStatus.FAILED, problem.detail)
    except Exception as error:
        if attempt.lost:
            log.info("%s: cancelled, deleted or taken over; its work is dropped", kind)
            return
        log.exception("%s: attempt %d failed", kind, attempt.number)
        last = attempt.number >= settings().max_attempts
        attempt.give_up(JobStatus.FAILED if last else JobStatus.QUEUED, _reason(error))
    else:
        log.info("%s: done", kind)


def _reason(error: Exception) -> str:
    cause = error.orig if isinstance(error, DBAPIError) and error.orig else error
    if isinstance(cause, psycopg.errors.DiskFull):
        return "the database's disk is full; free some space and retry the job"
    if isinstance(cause, OSError) and cause.errno == errno.ENOSPC:
        return "the worker's temporary folder is full; free some space and retry the job"
    return f"{type(cause).__name__}: {str(cause).partition(chr(10))[0][:300]}"
