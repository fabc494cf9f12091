"""From a run's sentences to rates and main suspects, all in work tables."""

from dataclasses import dataclass

from parsemine.analyses.schemas import AnalysisSettings
from parsemine.choices import Method
from parsemine.runs.tables import RunRow
from parsemine_worker.mining import fixpoint, matrix, units
from parsemine_worker.workspace import Workspace


@dataclass(frozen=True)
class Mined:
    size: matrix.Matrix
    outcome: fixpoint.Outcome
    has_couples: bool


def mine(
    work: Workspace,
    run: RunRow,
    settings: AnalysisSettings,
    *,
    lexicon: int | None = None,
    chosen: bool = False,
) -> Mined:
    """Leave `named_*` and `main_suspects_*`. With `chosen`, mine only that table's positions."""
    has_couples = units.select(work, run, settings, lexicon, chosen)
    units.bag(work, settings)
    size = matrix.build(work)
    outcome = fixpoint.Outcome()
    if settings.method is Method.FIXPOINT:
        work.presorted = True
        outcome = fixpoint.iterate(work, size, settings.iterations, settings.beta)
        work.presorted = False
    elif settings.method is Method.ERROR_RATE:
        work.each("mining/set_error_rates", size.slice)
    else:
        from parsemine_worker.mining import maxent  # scikit-learn takes a second to load

        maxent.set_rates(work, size)
    work.attempt.report("ranking")
    work.each("mining/name_forms")
    work.run("mining/order_forms")
    work.each("mining/main_suspects")
    return Mined(size, outcome, has_couples)
