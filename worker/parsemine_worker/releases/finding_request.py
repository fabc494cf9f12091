"""The job that gives findings to a run or a comparison that was stored without some or all of them."""

from parsemine.releases.findings.tables import FindingRequestRow
from parsemine.releases.tables import ComparisonRow
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import workspace
from parsemine_worker.explaining import explanations
from parsemine_worker.releases import changes
from parsemine_worker.releases.pairing import pairs_of


def run(attempt: Attempt) -> None:
    request = attempt.subject(FindingRequestRow, "run", "comparison.run", "comparison.baseline")
    with workspace(attempt) as work:
        comparison = request.comparison
        changed = comparison and changes.find(work, pairs_of(work, comparison), comparison.id)
        explained = None if comparison else explanations.of_run(work, request.run)
        with attempt.publishing() as session:
            attempt.hold(session)
            if changed:
                changed.store_missing(
                    session, session.get_one(ComparisonRow, request.comparison_id)
                )
            elif explained:
                explained.store(session)
