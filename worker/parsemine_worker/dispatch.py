"""A job's outermost frame: claim it, run its handler, and record how the attempt ended."""

import errno
import logging
import os
from collections.abc import Callable
from importlib import import_module
from uuid import UUID

import psycopg
from sqlalchemy.exc import DBAPIError

from parsemine import logs
from parsemine.choices import JobStatus
from parsemine.db.connections import transaction
from parsemine.errors import Problem
from parsemine.jobs import broker, limits, presence, work_database
from parsemine.jobs.sweeper import wake_waiting
from parsemine.settings import settings
from parsemine.teams.tables import TeamRow
from parsemine_worker.jobs import turns
from parsemine_worker.jobs.attempt import Attempt, LeaseLost

# The module whose `run(attempt)` does each kind of job, imported when one first comes at the latest.
HANDLERS = {
    "analysis": "parsemine_worker.builds.analysis",
    "evaluation": "parsemine_worker.mining.evaluation",
    "cleanup": "parsemine_worker.builds.cleanup",
    "repair": "parsemine_worker.repairs.lexicon.repair",
    "treebank": "parsemine_worker.repairs.treebank.induction",
    "agreement": "parsemine_worker.repairs.agreement.checking",
    "comparison": "parsemine_worker.releases.comparison",
    "findings": "parsemine_worker.releases.finding_request",
    "faults": "parsemine_worker.releases.faults.catching_up",
}

log = logging.getLogger(__name__)


def run_job(job_id: UUID, passes: int = 0) -> None:
    """Run the job whose turn it is, which need not be the one that the message names.

    `passes`: how many workers have had this message, and no room.
    """
    try:
        # A job that it took now would lose all its attempts in a moment.
        fault = work_database.fault()
        if fault == work_database.FULL and not _is_another_worker_sound():
            fault = None  # a job that fails says why, where one that waits would not
        if fault:
            log.warning("no job is taken while the work database cannot be used: %s", fault)
        if not fault and (claimed := _claim()):
            with logs.context(job=str(claimed[0].job_id)):
                _attempt(*claimed)
            wake_waiting()  # their messages may have come while there was no room
        elif passes + 1 < len(presence.of("worker")):
            broker.wake([job_id], passes + 1)
    except (DBAPIError, psycopg.Error) as error:
        log.warning("the database cannot be used, so the sweeper takes over: %s", error)


def _is_another_worker_sound() -> bool:
    name = presence.name_of(os.getppid())
    return any(
        worker.name != name and not worker.work_database_fault for worker in presence.of("worker")
    )


def _claim() -> tuple[Attempt, str] | None:
    with transaction() as session:
        if (job := turns.claim(session)) is None:
            return None
        allowance = limits.allowance(session.get_one(TeamRow, job["team_id"]))
    return Attempt(job["id"], job["lease"], job["attempts"], allowance), job["kind"]


def _attempt(attempt: Attempt, kind: str) -> None:
    log.info("%s: attempt %d started", kind, attempt.number)
    try:
        with attempt:
            handler: Callable[[Attempt], None] = import_module(HANDLERS[kind]).run
            handler(attempt)
    except LeaseLost:
        log.info("%s: cancelled, deleted, stopped or taken over; its work is dropped", kind)
    except Problem as problem:
        attempt.give_up(JobStatus.FAILED, problem.detail)
    except Exception as error:
        if attempt.lost:
            log.info("%s: cancelled, deleted, stopped or taken over; its work is dropped", kind)
            return
        log.exception("%s: attempt %d failed", kind, attempt.number)
        is_disk_full = isinstance(_cause(error), psycopg.errors.DiskFull)
        if is_disk_full and work_database.is_full() and _is_another_worker_sound():
            attempt.give_up(JobStatus.QUEUED, _reason(error), counts=False)
        else:
            last = attempt.number >= settings().max_attempts
            attempt.give_up(JobStatus.FAILED if last else JobStatus.QUEUED, _reason(error))
    else:
        log.info("%s: done", kind)


def _cause(error: Exception) -> BaseException:
    return error.orig if isinstance(error, DBAPIError) and error.orig else error


def _reason(error: Exception) -> str:
    cause = _cause(error)
    if isinstance(cause, psycopg.errors.DiskFull):
        whose = "the database's disk" + ", or the work database's," * bool(work_database.url())
        return f"{whose} is full; free some space and retry the job"
    if isinstance(cause, psycopg.errors.InsufficientPrivilege):
        return "the worker lacks a right in the database; `parsemine doctor` says which"
    if isinstance(cause, OSError) and cause.errno == errno.ENOSPC:
        return "the worker's temporary folder is full; free some space and retry the job"
    return f"{type(cause).__name__}: {str(cause).partition(chr(10))[0][:300]}"
