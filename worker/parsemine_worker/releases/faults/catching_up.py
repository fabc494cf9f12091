"""The job that follows the faults through runs that an earlier release stored, or with no baseline."""

from uuid import UUID

from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.db.locks import Lock
from parsemine.db.statements import query
from parsemine.jobs.tables import JobRow
from parsemine.releases import comparisons
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining.explaining import explanations
from parsemine_worker.releases import pairing
from parsemine_worker.releases.faults import stored


def run(attempt: Attempt) -> None:
    with transaction() as session:
        values = {"team": session.get_one(JobRow, attempt.job_id).team_id}
        run_ids = [row["id"] for row in query(session, "releases/faults/unfollowed", values)]
    with workspace(attempt) as work:
        for run_id in run_ids:
            attempt.report("following")
            _follow(work, run_id)
        with attempt.publishing():
            pass


def _follow(work: Workspace, run_id: UUID) -> None:
    with transaction() as session:
        own = session.get(RunRow, run_id)
        if own is None or not own.is_on_base_branch:
            return
        comparison = comparisons.default_of(session, own)
        if comparison and comparison.summary is None:
            return  # its own job does it
        is_pairable = (
            comparison and comparison.is_within_series and not comparison.baseline.pruned_at
        )
        has_findings = comparison and Subject.of_change(comparison).explanation(session)
    pairs, explained = None, []
    if comparison and is_pairable:
        pairs = pairing.pairs_of(work, comparison)
        if not has_findings and pairs.changes()[0].any():  # release 0.1.0 stored none
            explained = explanations.of_comparison(work, pairs, comparison.id)
    with work.attempt.advancing(Lock.FAULTS, own.parser_id) as session:
        if (current := session.get(RunRow, run_id)) is None:
            return
        row = comparison and session.get(ComparisonRow, comparison.id)
        if row and pairs:
            pairing.store_links(session, row, pairs)
            for explanation in [] if Subject.of_change(row).explanation(session) else explained:
                explanation.store(session)
        stored.follow_through(work, session, current, pairs if row and row.is_default else None)
    stored.follow_later(work, own)
