"""The job that gives findings to a run or a comparison that was stored without them."""

from parsemine.releases.findings.tables import FindingRequestRow
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import workspace
from parsemine_worker.mining.findings import explanation
from parsemine_worker.releases import pairing


def run(attempt: Attempt) -> None:
    request = attempt.subject(FindingRequestRow, "run", "comparison.run", "comparison.baseline")
    with workspace(attempt) as work:
        if comparison := request.comparison:
            pairing.pair(work, {"run": comparison.run, "baseline": comparison.baseline})
            explained = explanation.of_comparison(work, comparison)
        else:
            explained = [explanation.of_run(work, request.run)]
        with attempt.publishing() as session:
            attempt.hold(session)
            for each in explained:
                each.store(session)
