"""The job that mines a run."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from parsemine.corpus import verdicts
from parsemine.db.connections import driver, transaction
from parsemine.db.statements import query
from parsemine.mining.tables import (
    AnalysisRow,
    ExpansionRow,
    RareFormsRow,
    SuspectRow,
    WordCountsRow,
)
from parsemine.releases import regressions
from parsemine.schemas.analyses import AnalysisSettings, FrequencyBand, Summary
from parsemine_worker.corpus.selection import SelectedSentences, select_mined
from parsemine_worker.explaining import explanations
from parsemine_worker.jobs import transfer
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.connections import configure
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining import pipeline, reuse, word_counts
from parsemine_worker.mining.counting.forms import BANDS

_PACKED = 48  # rare n-grams in a row, at most on average: a longer row would be stored apart


@dataclass(frozen=True)
class _Results:
    store_forms: Callable[[Session], None]
    summary: dict[str, Any] | None
    recorded: list[int] | None
    word_counts: WordCountsRow | None


class _Gone(Exception):
    """The results that were to be copied have just been deleted."""


def run(attempt: Attempt) -> None:
    analysis = attempt.subject(AnalysisRow, "run")
    settings = AnalysisSettings(**analysis.settings)
    with workspace(attempt) as work:
        attempt.report("selecting")
        selection = select_mined(work, verdicts.read(work, analysis.run), settings)
        digest = reuse.input_digest(
            (settings.model_dump_json(), analysis.lexicon_id),
            [selection.positions, selection.sentence_ids, selection.failed],
        )
        if analysis.is_default and (earlier := reuse.same_analysis(analysis.run, digest)):
            with suppress(_Gone):
                _publish(work, analysis, _copied(work, analysis, earlier), digest)
                return
        results = _mine(work, analysis, settings, selection)
        del selection  # the findings need its memory
        _publish(work, analysis, results, digest)


def _publish(work: Workspace, analysis: AnalysisRow, results: _Results, digest: bytes) -> None:
    with work.attempt.publishing() as session:
        # Storing keeps one connection busy for long, so the findings are made meanwhile.
        with ThreadPoolExecutor(1) as background:
            storing = background.submit(results.store_forms, session)
            explained = explanations.of_run(work, analysis.run) if analysis.is_default else None
            work.attempt.report("storing")
            storing.result()
        work.attempt.hold(session)
        row = session.get_one(AnalysisRow, analysis.id)
        row.summary, row.history_iterations = results.summary, results.recorded
        row.input_digest = digest
        if explained:
            explained.store(session)
            if results.word_counts:
                session.add(results.word_counts)
            regressions.mark(session, row.run)


def _copied(work: Workspace, analysis: AnalysisRow, earlier: AnalysisRow) -> _Results:
    def store_forms(session: Session) -> None:
        configure(driver(session), work.schema, presorted=False, is_local=True)
        values = {"analysis": analysis.number, "earlier": earlier.number}
        if not query(session, "mining/copy_results", values):
            raise _Gone

    pipeline.require_room(analysis.run.parser.team_id, (earlier.summary or {})["forms"])
    with transaction() as session:
        kept = session.get(WordCountsRow, earlier.run_id)
    counts = kept and WordCountsRow(
        run_id=analysis.run_id, unit=kept.unit, words=kept.words, counts=kept.counts
    )
    return _Results(store_forms, earlier.summary, earlier.history_iterations, counts)


def _mine(
    work: Workspace, analysis: AnalysisRow, settings: AnalysisSettings, selection: SelectedSentences
) -> _Results:
    mined = pipeline.mine(
        work, selection, settings, lexicon=analysis.lexicon_id, stored_by=selection.team
    )
    variables, steps = mined.variables, ["store_suspects", *["store_choices"] * settings.expand]
    if rare := int(variables.sizes[variables.singles :].sum()):
        shift = 64 - max((rare // _PACKED).bit_length(), 1)
        work.each("mining/naming/pack_rare_forms", {**variables.figures, "shift": shift})
        steps.append("store_rare_forms")
    values = {"analysis": analysis.number, **variables.figures}

    def store_forms(session: Session) -> None:
        with transfer.publishing(work, session, SuspectRow, RareFormsRow, ExpansionRow) as store:
            for step in steps:
                store(f"mining/naming/{step}", values)

    counts = word_counts.to_keep(analysis.run, settings, mined)
    summary = _summary(work, mined).model_dump(mode="json")
    return _Results(store_forms, summary, mined.outcome.recorded, counts)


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
