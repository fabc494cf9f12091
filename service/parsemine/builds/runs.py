"""Describes, lists and deletes runs."""

from collections.abc import Sequence

from sqlalchemy import delete, false, or_, select
from sqlalchemy.orm import Session

from parsemine.builds import lexicon_uploads
from parsemine.choices import JobStatus, RunStatus
from parsemine.corpus import awaited, repositories
from parsemine.corpus.tables import RunRow
from parsemine.db import paging
from parsemine.db.locks import Lock, lock
from parsemine.errors import Conflict
from parsemine.jobs import queue
from parsemine.jobs.tables import JobRow
from parsemine.mining import analyses, evaluations
from parsemine.mining.tables import AnalysisRow
from parsemine.releases import baselines, comparisons, edits, trials
from parsemine.releases.faults import builds as fault_builds
from parsemine.releases.findings import requests
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import PinRow
from parsemine.repairs.agreement import texts
from parsemine.repairs.lexicon import repairs
from parsemine.schemas import Page
from parsemine.schemas.edits import Edits
from parsemine.schemas.jobs import Job
from parsemine.schemas.releases import Baseline
from parsemine.schemas.runs import Run, RunQuery
from parsemine.schemas.trials import MendedPlaces, Trials
from parsemine.teams.tables import ParserRow, TeamRow

_COPIED = (
    *("id", "corpus", "version", "branch", "commit", "committed_at", "commit_subject"),
    *("change_request", "target_branch", "sentences_from", "labels", "warnings", "gate"),
    *("created_at", "sealed_at", "pruned_at"),
)


def describe(session: Session, run: RunRow) -> Run:
    return describe_all(session, [run])[0]


def describe_all(session: Session, rows: Sequence[RunRow]) -> list[Run]:
    ids = [run.id for run in rows]
    wanted = select(AnalysisRow).where(AnalysisRow.is_default, AnalysisRow.run_id.in_(ids))
    defaults = {analysis.run_id: analysis for analysis in session.scalars(wanted)}
    chosen = baselines.describe_all(session, rows)
    pinned = set(session.scalars(select(PinRow.run_id).where(PinRow.run_id.in_(ids))))
    described = [
        _run(run, defaults.get(run.id), chosen.get(run.id), run.id in pinned) for run in rows
    ]
    for row, run in zip(rows, described, strict=True):
        if row.sealed_at is None:
            run.awaited = awaited.of_run(session, row)
        if run.gate and baselines.is_hidden(session, row):  # its figures tell of the baseline
            run.gate.checks, run.gate.notice, run.gate.baseline = [], None, None
    return described


def _run(run: RunRow, default: AnalysisRow | None, baseline: Baseline | None, pinned: bool) -> Run:
    analysis = analyses.describe(default) if default else None
    summary = analysis.summary if analysis else None
    if analysis is None:
        status = RunStatus.OPEN
    elif analysis.status is JobStatus.RUNNING:
        status = RunStatus.MINING
    else:
        status = RunStatus(analysis.status)
    return Run(
        **run.counts,
        **{name: getattr(run, name) for name in _COPIED},
        status=status,
        commit_url=repositories.commit_url(run),
        team=run.parser.team.name,
        parser=run.parser.name,
        forms=summary.forms if summary else None,
        occurrences=round(summary.occurrences) if summary else None,
        global_suspicion=summary.global_suspicion if summary else None,
        analysis=analysis,
        baseline=baseline,
        pinned=pinned,
    )


def listed(session: Session, owner: TeamRow | ParserRow, query: RunQuery) -> Page[Run]:
    owned = ParserRow.id if isinstance(owner, ParserRow) else ParserRow.team_id
    rows = select(RunRow).join(ParserRow).where(owned == owner.id)
    for name in ("corpus", "version", "branch", "commit"):
        if value := getattr(query, name):
            rows = rows.where(getattr(RunRow, name) == value)
    if query.parser:
        rows = rows.where(ParserRow.name == query.parser)
    if query.on_base is not None and isinstance(owner, ParserRow):
        rows = rows.where(RunRow.on_base_of(owner) == query.on_base)
    elif query.on_base is not None:
        team_parsers = session.scalars(select(ParserRow).filter_by(team_id=owner.id))
        rows = rows.where(or_(false(), *map(RunRow.on_base_of, team_parsers)) == query.on_base)
    if query.label:
        rows = rows.where(RunRow.labels.contains([query.label]))
    if query.since:
        rows = rows.where(RunRow.created_at >= query.since)
    if query.until:
        rows = rows.where(RunRow.created_at < query.until)
    if query.status is RunStatus.OPEN:
        rows = rows.where(RunRow.sealed_at.is_(None))
    elif query.status:
        status = JobStatus.RUNNING if query.status is RunStatus.MINING else query.status
        rows = rows.join(AnalysisRow, AnalysisRow.run_id == RunRow.id).join(JobRow)
        rows = rows.where(AnalysisRow.is_default, JobRow.status == status)
    page = paging.newest_first(session, rows, query, lambda row: row)
    return Page(items=describe_all(session, page.items), next=page.next)


def add_edits(session: Session, run: RunRow, changed: Edits) -> None:
    lock(session, Lock.RUN_PARTS, run.id, shared=True)  # against sealing and deleting
    if edits.store(session, run, changed) and (comparison := comparisons.default_of(session, run)):
        requests.ask_with_new_lines(session, comparison)


def add_places(session: Session, run: RunRow, places: MendedPlaces) -> Job:
    """The job that gives the run its findings with these places."""
    lock(session, Lock.RUN_PARTS, run.id, shared=True)  # against pruning and deleting
    lock(session, Lock.IDEMPOTENCY_KEY, str(subject := Subject(run)))
    if trials.store_places(session, run, places):
        return Job.model_validate(requests.ask_with_new_places(session, run))
    return requests.ask(session, subject)


def add_trials(session: Session, run: RunRow, tried: Trials) -> None:
    lock(session, Lock.RUN_PARTS, run.id, shared=True)
    lock(session, Lock.IDEMPOTENCY_KEY, str(subject := Subject(run)))
    if tried.findings and requests.is_under_way(session, subject):
        raise Conflict(f"the findings of {subject} are being made anew; wait for that job")
    trials.store(session, run, tried, subject.finding_keys(session))


def cancel(session: Session, run: RunRow) -> Run:
    if run.sealed_at is None:
        raise Conflict(f"run {run.id} is open, so nothing is being mined; delete it instead")
    lock(session, Lock.BASELINES, run.parser_id)  # before the job's row, as deleting takes them
    lock(session, Lock.FAULTS, run.parser_id)
    queue.cancel(session, analyses.chosen(session, run, None).job)
    fault_builds.forget(session, run)
    if comparison := comparisons.default_of(session, run):
        queue.cancel_unless_ended(session, comparison.job)
    for dependent in session.scalars(select(RunRow).filter_by(baseline_id=run.id)).all():
        if dependent.sealed_at:
            baselines.replace_if_lost(session, dependent)
    return describe(session, run)


def retry(session: Session, job: JobRow) -> Job:
    """A run's comparison starts again with its mining, as it was cancelled with it."""
    queued = queue.retry(session, job)
    mining = session.scalar(select(AnalysisRow).filter_by(job_id=job.id, is_default=True))
    comparison = mining and comparisons.default_of(session, mining.run)
    if comparison and comparison.job.status == JobStatus.CANCELLED:
        queue.retry(session, comparison.job)
    elif mining:
        fault_builds.follow_without_comparison(session, mining.run)
    return queued


def remove(session: Session, run: RunRow) -> None:
    for orphan in _remove(session, run):
        if orphan.pruned_at is None:
            baselines.choose(session, orphan)
    queue.request_cleanup(session, run.parser.team_id)


def remove_parser(session: Session, parser: ParserRow) -> None:
    for run in session.scalars(select(RunRow).where(RunRow.parser_id == parser.id)).all():
        _remove(session, run)
    texts.discard_all(session, parser)
    lexicon_uploads.remove(session, parser)
    queue.request_cleanup(session, parser.team_id)
    session.execute(delete(ParserRow).where(ParserRow.id == parser.id))


def _remove(session: Session, run: RunRow) -> list[RunRow]:
    """Delete a run, and return the runs whose baseline it was."""
    lock(session, Lock.RUN_PARTS, run.id)
    lock(session, Lock.BASELINES, run.parser_id)
    lock(session, Lock.FAULTS, run.parser_id)
    fault_builds.forget(session, run)
    orphans = comparisons.discard_all(session, run)
    evaluations.discard_all(session, run)
    requests.discard_all(session, run)
    repairs.discard_all(session, run)
    for analysis in session.scalars(select(AnalysisRow).where(AnalysisRow.run_id == run.id)).all():
        analyses.discard(session, analysis)
    session.execute(delete(RunRow).where(RunRow.id == run.id))
    return orphans
