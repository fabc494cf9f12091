"""Finds the sentences that two runs share."""

from parsemine.corpus import outcomes
from parsemine.corpus.tables import RunRow
from parsemine.schemas.formats import Counts
from parsemine.schemas.releases import ComparisonSummary
from parsemine_worker.jobs.workspace import Workspace

# Each pairs what those before it left. Among repetitions of a sentence, equal verdicts pair first,
# so that none is reported as changed without need.
_BY_IDENTITY = ("sentence_id, outcome", "sentence_id")
_BY_TEXT = ("bare, outcome", "bare", "loose", "key")
_FEW_SHARED = 0.5  # of the smaller run
OUTCOMES = {"parsed": outcomes.PARSED, "failed": outcomes.FAILED, "judged": outcomes.JUDGED}


def pair(work: Workspace, sides: dict[str, RunRow]) -> ComparisonSummary:
    """Leave the table `pairs`. `sides` has the run and its baseline."""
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
    (found,) = work.run("releases/comparison/count_changes", OUTCOMES)

    new, old = (Counts(**run.counts) for run in sides.values())
    smaller = min(counts.judged for counts in (new, old))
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
