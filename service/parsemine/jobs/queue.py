"""The service's side of a job: queue it, list it, cancel it, try it again."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from uuid import UUID

from sqlalchemy import delete, event, func, select
from sqlalchemy.orm import Session

from parsemine.choices import JobStatus
from parsemine.db import paging
from parsemine.errors import Conflict
from parsemine.jobs import broker, limits
from parsemine.jobs.sizes import Size
from parsemine.jobs.tables import JobRow
from parsemine.schemas import Page
from parsemine.schemas.jobs import Job, JobQuery
from parsemine.teams.tables import TeamRow


def admit(session: Session, team: TeamRow, kind: str, size: Size) -> JobRow:
    """Queue a job that a user asks for, unless it is past the team's limits."""
    limits.allowance(team).require(size)
    return enqueue(session, team.id, kind, size)


def enqueue(session: Session, team_id: int, kind: str, size: Size) -> JobRow:
    job = JobRow(team_id=team_id, kind=kind, large=size.is_large)
    session.add(job)
    session.flush()
    _wake_after_commit(session, job.id)
    return job


def request_cleanup(session: Session, team_id: int, *, unless_running: bool = False) -> None:
    """Queue the job that applies retention and frees unused sentences, unless one is waiting."""
    statuses = [JobStatus.QUEUED, *[JobStatus.RUNNING] * unless_running]
    waiting = select(JobRow.id).filter_by(team_id=team_id, kind="cleanup", finished_at=None)
    # The lock keeps that job from starting before the caller's deletions are committed.
    if not session.scalar(waiting.where(JobRow.status.in_(statuses)).with_for_update(read=True)):
        enqueue(session, team_id, "cleanup", Size(0))


def _wake_after_commit(session: Session, job_id: UUID) -> None:
    # Sent earlier, the message could reach a worker that cannot see the row yet.
    event.listen(session, "after_commit", lambda _: broker.wake([job_id]), once=True)


def cancel(session: Session, job: JobRow) -> Job:
    """End a job now. Its worker notices at the next heartbeat and drops its work."""
    session.refresh(job, with_for_update=True)
    if job.status in (JobStatus.DONE, JobStatus.FAILED):
        raise Conflict(f"job {job.id} has ended already: it is {job.status}")
    if job.status != JobStatus.CANCELLED:
        job.status, job.lease = JobStatus.CANCELLED, None
        job.finished_at = session.scalar(select(func.now()))
    return Job.model_validate(job)


def cancel_unless_ended(session: Session, job: JobRow) -> None:
    with suppress(Conflict):
        cancel(session, job)


def retry(session: Session, job: JobRow) -> Job:
    session.refresh(job, with_for_update=True)
    if job.status not in (JobStatus.FAILED, JobStatus.CANCELLED):
        raise Conflict(f"job {job.id} is {job.status}; only a failed or cancelled one starts again")
    requeue(session, job)
    return Job.model_validate(job)


def requeue(session: Session, job: JobRow) -> None:
    job.status, job.attempts = JobStatus.QUEUED, 0
    job.error = job.progress = job.started_at = job.finished_at = None
    _wake_after_commit(session, job.id)


@contextmanager
def discarding(session: Session, job_id: UUID) -> Iterator[None]:
    """Delete a job, after the block has deleted what it works on."""
    # With this row locked, the job's results are either committed already or never will be.
    session.execute(select(JobRow.id).where(JobRow.id == job_id).with_for_update())
    yield
    session.execute(delete(JobRow).where(JobRow.id == job_id))


def require_done(job: JobRow, subject: str) -> None:
    if job.status != JobStatus.DONE:
        reason = f" ({job.error})" if job.status == JobStatus.FAILED else ""
        raise Conflict(
            f"{subject} has no results: its job is {job.status}{reason}", job_status=job.status
        )


def listed(session: Session, team: TeamRow, query: JobQuery) -> Page[Job]:
    rows = select(JobRow).where(JobRow.team_id == team.id)
    if query.status:
        rows = rows.where(JobRow.status == query.status)
    return paging.newest_first(session, rows, query, Job.model_validate)
