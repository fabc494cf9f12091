"""The job that compares a run with a baseline."""

from parsemine.choices import Change
from parsemine.corpus import outcomes
from parsemine.corpus.tables import RunRow
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.formats import Counts
from parsemine.schemas.releases import ComparisonSummary
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining import pipeline

# Each pairs what those before it left. Among repetitions of a sentence, equal verdicts pair first,
# so that none is reported as changed without need.
_BY_IDENTITY = ("sentence_id, outcome", "sentence_id")
_BY_TEXT = ("bare, outcome", "bare", "loose", "key")
_FEW_SHARED = 0.5  # of the smaller run
_OUTCOMES = {
    "parsed": outcomes.PARSED,
    "failed": outcomes.FAILED,
    "judged": [outcomes.PARSED, outcomes.FAILED, outcomes.TIMEOUT, outcomes.ERROR],
}
_CHANGES = {"run": Change.REGRESSION, "baseline": Change.IMPROVEMENT}


def run(attempt: Attempt) -> None:
    comparison = attempt.subject(ComparisonRow, "run", "baseline")
    sides = {"run": comparison.run, "baseline": comparison.baseline}
    settings = AnalysisSettings(**comparison.run.settings).for_comparison()
    with workspace(attempt) as work:
        summary = _pair(work, sides)
        by_change = summary.method == "suspicion-change"
        changed = {"run": summary.newly_failing, "baseline": summary.newly_parsing}
        mined = [side for side in sides if by_change or changed[side]]
        for side in mined:
            _mine(work, side, sides[side], settings, by_change)
        attempt.report("storing")
        with attempt.publishing() as session:
            attempt.hold(session)
            for side, change in _CHANGES.items():
                values = {"comparison": comparison.id, "change": change.value, **_OUTCOMES}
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


def _pair(work: Workspace, sides: dict[str, RunRow]) -> ComparisonSummary:
    work.attempt.report("pairing")
    teams = {side: run.parser.team_id for side, run in sides.items()}
    values = {"team": teams["run"], "same_team": teams["run"] == teams["baseline"]}
    for side, run in sides.items():
        work.run("releases/comparison/list_verdicts", {"run": run.id}, side=side)
    work.tidy("ANALYZE", "verdicts_run", "verdicts_baseline")
    work.run("releases/comparison/pair_in_place", values)
    work.tidy("ANALYZE", "pairs")
    for side in sides:
        work.run("releases/comparison/list_unpaired", side=side)
    for columns in (*(_BY_IDENTITY if values["same_team"] else ()), *_BY_TEXT):
        if not all(work.count(f"unpaired_{side}") for side in sides):
            break
        work.tidy("ANALYZE", "unpaired_run", "unpaired_baseline")
        for side in sides if columns == _BY_TEXT[0] else ():
            work.run("releases/comparison/spell_unpaired", {"team": teams[side]}, side=side)
        work.run("releases/comparison/pair_by", values, columns=columns)
    (found,) = work.run("releases/comparison/count_changes", _OUTCOMES)

    new, old = (Counts(**run.counts) for run in sides.values())
    smaller = min(counts.sentences - counts.skipped for counts in (new, old))
    shared, gain = found["shared"], found["newly_parsing"] - found["newly_failing"]
    return ComparisonSummary(
        **found,
        coverage=new.coverage,
        baseline_coverage=old.coverage,
        coverage_change=None
        if new.coverage is None or old.coverage is None
        else new.coverage - old.coverage,
        shared_coverage_change=gain / shared if shared else None,
        method="shared-sentences"
        if shared >= max(_FEW_SHARED * smaller, 1)
        else "suspicion-change",
    )


def _mine(work: Workspace, side: str, run: RunRow, settings: AnalysisSettings, whole: bool) -> None:
    work.keep_only("pairs", "forms_of_run", "main_suspects_of_run")
    if not whole:
        work.run("releases/comparison/choose_sentences", _OUTCOMES, side=side)
        work.tidy("ANALYZE", "chosen")
    pipeline.mine(work, run, settings, chosen=not whole)
    work.run("releases/comparison/keep_forms", side=side)
    work.run("releases/comparison/keep_main_suspects", side=side)
