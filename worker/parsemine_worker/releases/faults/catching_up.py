"""The job that follows the faults through runs that an earlier release stored, or with no baseline."""

from uuid import UUID

import numpy as np
from sqlalchemy.orm import Session

from parsemine import arrays
from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.db.locks import Lock
from parsemine.db.statements import query
from parsemine.jobs.tables import JobRow
from parsemine.releases import comparisons
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.explaining.rows import ExplanationRows
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.releases import changes, pairing
from parsemine_worker.releases.faults import inputs, stored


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
        caught_up_run = session.get(RunRow, run_id)
        if caught_up_run is None or not caught_up_run.is_on_base_branch:
            return
        comparison = comparisons.default_of(session, caught_up_run)
        if comparison and comparison.summary is None:
            return  # its own job does it
        is_pairable = (
            comparison and comparison.is_within_series and not comparison.baseline.pruned_at
        )
        findings = inputs.findings(session, comparison, Change.REGRESSION) if comparison else []
        has_findings = comparison and Subject.of_change(comparison).explanation(session)
    # Release 0.1.0 stored no findings, and 0.2.0 not which of the others' failures each one has too.
    is_whole = has_findings and all(row.covered_positions is not None for row in findings)
    pairs, changed = None, None
    if comparison and is_pairable:
        pairs = pairing.pairs_of(work, comparison)
        if (not is_whole and pairs.changes()[0].any()) or pairs.overgeneration()[0].any():
            changed = changes.find(work, pairs, comparison.id)
    with work.attempt.advancing(Lock.FAULTS, caught_up_run.parser_id) as session:
        if (current := session.get(RunRow, run_id)) is None:
            return
        row = comparison and session.get(ComparisonRow, comparison.id)
        if row and pairs:
            pairing.store_links(session, row, pairs)
            if changed and has_findings and not is_whole:
                _add_covered(session, row, changed.explained)
            if changed:
                changed.store_missing(session, row)
        stored.follow_through(work, session, current, pairs if row and row.is_default else None)
    stored.follow_outdated(work, caught_up_run)


def _add_covered(
    session: Session, comparison: ComparisonRow, explained: list[ExplanationRows]
) -> None:
    """Each stored finding takes them from the present findings that have mostly its sentences."""
    breakages = (rows for rows in explained if rows.explanation.change == Change.REGRESSION)
    present = [finding for rows in breakages for finding in rows.findings]
    for finding in inputs.findings(session, comparison, Change.REGRESSION):
        positions, reach = inputs.ids(finding.positions), [arrays.NONE]
        for other in present:
            shared = np.isin(other.positions, positions).sum()
            if 2 * shared > min(len(positions), len(other.positions)):
                reach += np.asarray(other.positions), np.asarray(other.covered_positions)
        finding.covered_positions = np.setdiff1d(np.concatenate(reach), positions)
    session.flush()
