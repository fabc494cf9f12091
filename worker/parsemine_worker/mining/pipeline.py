"""From a run's sentences to rates and main suspects, all in work tables."""

from parsemine.analyses.schemas import AnalysisSettings
from parsemine.runs import outcomes
from parsemine.runs.tables import RunRow
from parsemine_worker.mining import fixpoint, matrix
from parsemine_worker.workspace import Workspace


def mine(
    work: Workspace, run: RunRow, settings: AnalysisSettings, *, chosen: bool = False
) -> tuple[matrix.Matrix, fixpoint.Outcome]:
    """Leave `named_*` and `main_suspects_*`. With `chosen`, mine only that table's positions."""
    work.attempt.report("selecting")
    work.values |= {"run": run.id, "team": run.parser.team_id}
    work.values |= {"failures": [outcomes.FAILED], "successes": [outcomes.PARSED]}
    work.each("mining/select_sentences", chosen=chosen)
    work.each("mining/bag_words")
    size = matrix.build(work)
    outcome = fixpoint.iterate(work, size, settings.iterations)
    work.attempt.report("ranking")
    work.each("mining/name_forms")
    work.run("mining/order_forms")
    work.each("mining/main_suspects")
    return size, outcome
