"""The job that compares a run with a baseline."""

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.releases import regressions
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining import pipeline
from parsemine_worker.mining.findings import explanation
from parsemine_worker.releases import pairing

_CHANGES = {"run": Change.REGRESSION, "baseline": Change.IMPROVEMENT}


def run(attempt: Attempt) -> None:
    comparison = attempt.subject(ComparisonRow, "run", "baseline")
    sides = {"run": comparison.run, "baseline": comparison.baseline}
    settings = AnalysisSettings(**comparison.run.settings).for_comparison()
    with workspace(attempt) as work:
        summary = pairing.pair(work, sides)
        explained = explanation.of_comparison(work, comparison)
        by_change = summary.method == "suspicion-change"
        changed = {"run": summary.newly_failing, "baseline": summary.newly_parsing}
        mined = [side for side in sides if by_change or changed[side]]
        for side in mined:
            _mine(work, side, sides[side], settings, by_change)
        attempt.report("storing")
        with attempt.publishing() as session:
            attempt.hold(session)
            for side, change in _CHANGES.items():
                values = {"comparison": comparison.id, "change": change.value, **pairing.OUTCOMES}
                work.publish(
                    session,
                    "releases/comparison/store_sentences",
                    values,
                    side=side,
                    mined=side in mined,
                )
                if side in mined:
                    work.publish(
                        session,
                        "releases/comparison/store_forms",
                        values,
                        side=side,
                        by_change=by_change,
                    )
            session.get_one(ComparisonRow, comparison.id).summary = summary.model_dump(mode="json")
            for each in explained:
                each.store(session)
            if comparison.is_default:
                regressions.mark(session, comparison.run)


def _mine(work: Workspace, side: str, run: RunRow, settings: AnalysisSettings, whole: bool) -> None:
    work.keep_only("pairs", "forms_of_run", "main_suspects_of_run")
    if not whole:
        work.run("releases/comparison/choose_sentences", pairing.OUTCOMES, side=side)
        work.tidy("ANALYZE", "chosen")
    pipeline.mine(work, run, settings, chosen=not whole)
    work.run("releases/comparison/keep_forms", side=side)
    work.run("releases/comparison/keep_main_suspects", side=side)
