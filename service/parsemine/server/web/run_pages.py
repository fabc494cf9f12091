"""The pages about a run, and about two runs."""

from uuid import UUID

from flask import Response

from parsemine.builds import runs
from parsemine.choices import Change, JobStatus, RunStatus
from parsemine.corpus import coverage
from parsemine.corpus.tables import RunRow
from parsemine.errors import NotFound, Problem
from parsemine.mining import analyses, evaluations, search
from parsemine.releases import comparisons, gate, sentence_histories
from parsemine.releases.faults import faults
from parsemine.releases.findings import belonging
from parsemine.releases.findings.subjects import Subject
from parsemine.schemas import PageQuery
from parsemine.schemas.formats import Counts
from parsemine.schemas.releases import (
    ChangedFormQuery,
    ChangedSentenceQuery,
    ComparisonSummary,
    Gate,
)
from parsemine.schemas.runs import RunQuery
from parsemine.schemas.sentences import SentenceFilter, SentenceQuery
from parsemine.server.context import access, session
from parsemine.server.web import parse_views
from parsemine.server.web.finding_pages import overview
from parsemine.server.web.pages import blueprint, query, render, shown_states


@blueprint.get("/runs/<uuid:run_id>")
def run_page(run_id: UUID) -> Response:
    row = access().run(run_id)
    comparison = access().own_comparison(row)
    return render(
        "run",
        run=runs.describe(session(), row),
        coverage=coverage.of_run(session(), row),
        gate_now=_gate_now(row),
        standings=faults.in_run(session(), row),
        failures=overview(Subject(row), 10),
        broken=comparison and overview(Subject.of_change(comparison), 10),
        other_changes=[
            overview(Subject.of_change(comparison, change), 5)
            for change in (Change.OVERGENERATION, Change.CHANGED_ANALYSIS, Change.IMPROVEMENT)
            if comparison
            and comparison.summary
            and ComparisonSummary(**comparison.summary).count_of(change)
        ],
        comparison=comparison and comparisons.describe(comparison),
        others=runs.listed(session(), row.parser, RunQuery(status=RunStatus.DONE)).items,
    )


def _gate_now(run: RunRow) -> Gate | None:
    """None where the gate cannot answer: for a run that is pruned, never judged, or still compared."""
    try:
        _, answer = gate.as_of_now(session(), access().gated_run(run.id))
    except Problem:
        return None
    return None if answer.status == "waiting" else answer


@blueprint.get("/runs/<uuid:run_id>/methods")
def methods_page(run_id: UUID) -> Response:
    row = access().run(run_id)
    return render(
        "methods",
        run=runs.describe(session(), row),
        analyses=analyses.listed(session(), row, PageQuery()).items[::-1],
        evaluation=next(iter(evaluations.listed(session(), row, PageQuery(limit=1)).items), None),
    )


@blueprint.get("/runs/<uuid:run_id>/sentences")
def sentences_page(run_id: UUID) -> Response:
    row = access().run(run_id)
    page = search.listed(session(), row, query(SentenceQuery, limit=30))
    positions = [sentence.position for sentence in page.items]
    explained = belonging.of_positions(session(), row, positions, access().own_comparison(row))
    return render(
        "sentences",
        findings={position: finding for position, (finding, _) in explained.items()},
        views=parse_views.against_gold(row, page.items),
        run=runs.describe(session(), row),
        sources=coverage.of_run(session(), row).sources,
        counts=search.counted(session(), row, query(SentenceFilter)),
        page=page,
    )


@blueprint.get("/runs/<uuid:run_id>/sentences/<int:position>")
def sentence_page(run_id: UUID, position: int) -> Response:
    row = access().run(run_id)
    if not 0 < position <= Counts(**row.counts).sentences:
        raise NotFound(f"run {row.id} has no sentence at position {position}")
    history = sentence_histories.of_sentence(session(), row, position, access().own_comparison(row))
    return render(
        "sentence",
        run=runs.describe(session(), row),
        history=history,
        is_on_base=row.is_on_base_branch,
        view=parse_views.of_history(row, history),
    )


@blueprint.get("/comparisons/<uuid:comparison_id>")
def comparison_page(comparison_id: UUID) -> Response:
    row = access().comparison(comparison_id)
    run, baseline = runs.describe_all(session(), [row.run, row.baseline])
    wanted, done = query(ChangedSentenceQuery, limit=25), row.job.status == JobStatus.DONE
    listed = ChangedFormQuery(change=wanted.change, limit=200, state=shown_states())
    subject = Subject.of_change(row, wanted.change)
    sentences = comparisons.sentences(session(), row, wanted) if done else None
    return render(
        "comparison",
        views=parse_views.of_sentences(subject, sentences.items) if sentences else [],
        comparison=comparisons.describe(row),
        run=run,
        baseline=baseline,
        wanted=wanted,
        found=overview(subject, 20),
        forms=comparisons.forms(session(), row, listed) if done else None,
        sentences=sentences,
        explained={item.position: item.finding for item in sentences.items} if sentences else {},
    )
