"""The job that mines a run."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from sqlalchemy.orm import Session

from parsemine.mining.tables import AnalysisRow, WordCountsRow
from parsemine.releases import regressions
from parsemine.schemas.analyses import AnalysisSettings, FrequencyBand, Summary
from parsemine_worker.corpus import verdicts
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining import pipeline, word_counts
from parsemine_worker.mining.counting import BANDS
from parsemine_worker.mining.explaining import explanations

_PACKED = 48  # rare n-grams in a row, at most on average: a longer row would be stored apart


@dataclass(frozen=True)
class _Results:
    steps: list[str]  # the statements that publish the work tables
    values: dict[str, float]  # and their parameters
    summary: Summary
    recorded: list[int]
    word_counts: WordCountsRow | None


def run(attempt: Attempt) -> None:
    analysis = attempt.subject(AnalysisRow, "run")
    with workspace(attempt) as work:
        results = _mine(work, analysis)
        with attempt.publishing() as session:
            # Storing keeps one connection busy for long, so the findings are made meanwhile.
            with ThreadPoolExecutor(1) as background:
                storing = background.submit(_store, work, session, results)
                explained = explanations.of_run(work, analysis.run) if analysis.is_default else None
                attempt.report("storing")
                storing.result()
            attempt.hold(session)
            row = session.get_one(AnalysisRow, analysis.id)
            row.summary = results.summary.model_dump(mode="json")
            row.history_iterations = results.recorded
            if explained:
                explained.store(session)
                if results.word_counts:
                    session.add(results.word_counts)
                regressions.mark(session, row.run)


def _mine(work: Workspace, analysis: AnalysisRow) -> _Results:
    settings = AnalysisSettings(**analysis.settings)
    work.attempt.report("selecting")
    selection = verdicts.select(work, verdicts.read(work, analysis.run), settings)
    mined = pipeline.mine(
        work, selection, settings, lexicon=analysis.lexicon_id, stored_by=selection.team
    )
    variables, steps = mined.variables, ["store_suspects", *["store_choices"] * settings.expand]
    if rare := int(variables.sizes[variables.singles :].sum()):
        shift = 64 - max((rare // _PACKED).bit_length(), 1)
        work.each("mining/naming/pack_rare_forms", {**variables.figures, "shift": shift})
        steps.append("store_rare_forms")
    values = {"analysis": analysis.number, **variables.figures}
    counts = word_counts.to_keep(analysis.run, settings, mined)
    return _Results(steps, values, _summary(work, mined), mined.outcome.recorded, counts)


def _store(work: Workspace, session: Session, results: _Results) -> None:
    for step in results.steps:
        work.publish(session, f"mining/naming/{step}", results.values)


def _summary(work: Workspace, mined: pipeline.Mined) -> Summary:
    counts, outcome = mined.variables.counts, mined.outcome
    work.run("mining/naming/rank_forms", mined.variables.figures)
    rows = work.run("mining/naming/count_ranked", {"bands": [0, *BANDS]})
    ranked = {row["above"]: row["suspects"] for row in rows}
    failed = counts.corpus.selection.failed
    return Summary(
        sentences=len(failed),
        failed=int(failed.sum()),
        forms=counts.forms,
        occurrences=counts.occurrences,
        global_suspicion=mined.variables.global_suspicion,
        suspects=ranked[0],
        iterations=outcome.iterations,
        convergence=outcome.convergence,
        converged=outcome.converged,
        has_couples=counts.corpus.has_couples,
        distribution=[
            FrequencyBand(occurrences_above=band, forms=counts.bands[band], suspects=ranked[band])
            for band in BANDS
        ],
    )
