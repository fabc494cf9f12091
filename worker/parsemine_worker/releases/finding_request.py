"""The job that gives findings to a run or a comparison that was stored without them."""

from parsemine.releases.findings.tables import FindingRequestRow
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import workspace
from parsemine_worker.mining.explaining import explanations
from parsemine_worker.releases.pairing import pairs_of


def run(attempt: Attempt) -> None:
    request = attempt.subject(FindingRequestRow, "run", "comparison.run", "comparison.baseline")
    with workspace(attempt) as work:
        if comparison := request.comparison:
            pairs = pairs_of(work, comparison)
            explained = explanations.of_comparison(work, pairs, comparison.id)
        else:
            explained = [explanations.of_run(work, request.run)]
        with attempt.publishing() as session:
            attempt.hold(session)
            for each in explained:
                each.store(session)
