"""From a run's sentences to rates and main suspects, all in work tables."""

from dataclasses import dataclass

from parsemine.choices import Method
from parsemine.corpus.tables import RunRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining import fixpoint, matrix, units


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
    units.bag(work, settings, run.parser.team_id)
    size = matrix.build(work)
    outcome = fixpoint.Outcome()
    if settings.method is Method.FIXPOINT:
        outcome = fixpoint.iterate(work, size, settings.iterations, settings.beta)
    elif settings.method is Method.ERROR_RATE:
        work.each("mining/fixpoint/set_error_rates", size.slice)
    else:
        from parsemine_worker.mining import maxent

        maxent.set_rates(work, size)
    work.attempt.report("ranking")
    work.each("mining/fixpoint/name_forms")
    work.run("mining/fixpoint/order_forms")
    work.each("mining/fixpoint/main_suspects")
    return Mined(size, outcome, has_couples)
