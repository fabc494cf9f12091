"""The job that makes findings anew: for a run or a comparison that was stored without some or all of
them, for a comparison whose changed lines came after its findings, and for a run that got places."""

from sqlalchemy import delete

from parsemine.db.connections import transaction
from parsemine.db.locks import Lock
from parsemine.releases.faults import builds
from parsemine.releases.findings import requests
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.findings.tables import ExplanationRow, FindingRequestRow
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.explaining import explanations
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.releases import changes
from parsemine_worker.releases.faults import stored as faults
from parsemine_worker.releases.pairing import pairs_of


def run(attempt: Attempt) -> None:
    request = attempt.subject(FindingRequestRow, "run", "comparison.run", "comparison.baseline")
    with workspace(attempt) as work:
        if request.comparison:
            _of_comparison(work, request.comparison)
            return
        explained = explanations.of_run(work, request.run)
        with attempt.publishing() as session:
            attempt.hold(session)
            session.execute(
                delete(ExplanationRow).filter_by(run_id=request.run_id, comparison_id=None)
            )
            explained.store(session)


def _of_comparison(work: Workspace, comparison: ComparisonRow) -> None:
    attempt = work.attempt
    with transaction() as session:
        subject = Subject.of_change(session.get_one(ComparisonRow, comparison.id))
        is_outdated = requests.lacks_present_lines(session, subject)
        is_needed = comparison.summary and (
            is_outdated or not requests.has_all_it_can(session, subject)
        )
    if is_needed:
        changed = changes.find(work, pairs_of(work, comparison), comparison.id)
        with attempt.advancing(Lock.FAULTS, comparison.run.parser_id) as session:
            row = session.get_one(ComparisonRow, comparison.id)
            changed.store_missing(session, row)
            if is_outdated:
                changed.replace_findings(session, row)
            if is_outdated and row.is_default:
                builds.forget(session, row.run)  # the faults that its earlier findings opened
                faults.follow_through(work, session, row.run, changed.pairs)
        faults.follow_outdated(work, comparison.run)
    with attempt.publishing():
        pass
