"""Findings on request, for what a release without them has stored."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.choices import Change, JobStatus
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.jobs import queue
from parsemine.jobs.sizes import Size
from parsemine.jobs.tables import JobRow
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.findings.tables import FindingRequestRow
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.formats import Counts
from parsemine.schemas.jobs import Job


def pending(session: Session, subject: Subject) -> JobRow | None:
    """The job that was asked for, if one was."""
    comparison_id = subject.comparison and subject.comparison.id
    wanted = select(FindingRequestRow).filter_by(run_id=subject.run.id, comparison_id=comparison_id)
    row = session.scalar(wanted)
    return row.job if row else None


def ask(session: Session, subject: Subject) -> Job:
    """The job that gives the subject its findings, which is queued if there is none."""
    run, comparison = subject.run, subject.comparison
    lock(session, Lock.RUN_PARTS, run.id, shared=True)
    lock(session, Lock.IDEMPOTENCY_KEY, str(subject))
    own, job = subject.job(session), pending(session, subject)
    if job and job.status != JobStatus.DONE:
        if job.status in (JobStatus.FAILED, JobStatus.CANCELLED):
            queue.retry(session, job)
    elif own.status != JobStatus.DONE or _has_all_it_can(session, subject):
        job = job or own
    else:
        if comparison:
            discard_all(session, comparison)  # an earlier release's request gave fewer kinds
        require_detail(run)
        require_detail(comparison.baseline if comparison else run)
        job = queue.admit(
            session, run.parser.team, "findings", Size(Counts(**run.counts).sentences)
        )
        session.add(FindingRequestRow(run_id=run.id, comparison=comparison, job=job))
    return Job.model_validate(job)


def _has_all_it_can(session: Session, subject: Subject) -> bool:
    comparison = subject.comparison
    if comparison and not (comparison.run.pruned_at or comparison.baseline.pruned_at):
        subject = Subject.of_change(comparison, Change.CHANGED_ANALYSIS)  # the newest kind
    return subject.explanation(session) is not None


def discard_all(session: Session, owner: RunRow | ComparisonRow) -> None:
    column = (
        FindingRequestRow.run_id if isinstance(owner, RunRow) else FindingRequestRow.comparison_id
    )
    for row in session.scalars(select(FindingRequestRow).where(column == owner.id)).all():
        with queue.discarding(session, row.job_id):
            session.execute(delete(FindingRequestRow).where(FindingRequestRow.id == row.id))
