"""Findings on request: for what a release without them has stored, and for lines or places that come late."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.choices import Change, JobStatus
from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.jobs import queue
from parsemine.jobs.sizes import Size
from parsemine.jobs.tables import JobRow
from parsemine.releases import edits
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
    subject_job, job = subject.job(session), pending(session, subject)
    if job and job.status != JobStatus.DONE:
        if job.status in (JobStatus.FAILED, JobStatus.CANCELLED):
            queue.retry(session, job)
    elif subject_job.status != JobStatus.DONE or has_all_it_can(session, subject):
        job = job or subject_job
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


def ask_with_new_lines(session: Session, comparison: ComparisonRow) -> None:
    """Queue a job that makes the comparison's findings anew with the run's changed lines.

    The job runs after the comparison's job, and does nothing if that job already saw the lines.
    """
    if comparison.baseline.pruned_at:
        return
    lock(session, Lock.IDEMPOTENCY_KEY, str(Subject.of_change(comparison)))
    discard_all(session, comparison)
    job = queue.enqueue(session, comparison.run.parser.team_id, "findings", Size(0))
    job.large, job.after_id = comparison.job.large, comparison.job_id
    session.add(FindingRequestRow(run_id=comparison.run_id, comparison=comparison, job=job))


def ask_with_new_places(session: Session, run: RunRow) -> JobRow:
    """Queue a job that makes the run's findings anew with its places.

    The job runs after the mining, since the mining stores the run's first findings.
    """
    mining = Subject(run).job(session)
    if earlier := pending(session, Subject(run)):
        with queue.discarding(session, earlier.id):
            session.execute(delete(FindingRequestRow).filter_by(job_id=earlier.id))
    job = queue.admit(session, run.parser.team, "findings", Size(Counts(**run.counts).sentences))
    job.after_id = mining.id
    session.add(FindingRequestRow(run_id=run.id, job=job))
    return job


def lacks_present_lines(session: Session, subject: Subject) -> bool:
    """Whether the findings of a change were made before the run got the changed lines that it has now."""
    present = subject.comparison and edits.digest(subject.run)
    explanation = subject.explanation(session) if present else None
    return explanation is not None and explanation.input_digest != present


def is_under_way(session: Session, subject: Subject) -> bool:
    job = pending(session, subject)
    return job is not None and job.finished_at is None


def has_all_it_can(session: Session, subject: Subject) -> bool:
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
