"""The page on which findings are worked through, and the table of them that other pages lead with."""

from dataclasses import dataclass
from uuid import UUID

from flask import redirect, request
from werkzeug import Response

from parsemine.builds import runs
from parsemine.choices import Change, FindingUnit, JobStatus, State
from parsemine.releases import annotations, trends, trials
from parsemine.releases.faults import faults
from parsemine.releases.findings import findings, requests
from parsemine.releases.findings.subjects import Subject
from parsemine.schemas.annotations import HistoryQuery
from parsemine.schemas.faults import FaultQuery
from parsemine.schemas.findings import (
    ByTrial,
    FindingQuery,
    Findings,
    FindingSentenceQuery,
    MarkedSentence,
    OfChange,
)
from parsemine.schemas.jobs import Job
from parsemine.schemas.releases import ComparisonSummary
from parsemine.schemas.runs import Run
from parsemine.schemas.trends import FindingTrendQuery
from parsemine.server.context import access, session
from parsemine.server.web import parse_views
from parsemine.server.web.pages import blueprint, query, render, shown_states
from parsemine.server.web.rendering import templates
from parsemine.summaries import Lead, leads

_UNEXPLAINED, _LEADS = 5, 3


@dataclass(frozen=True)
class Overview:
    path: str  # of the findings, on the page and in the API alike
    change: Change | None
    found: Findings | None  # None where they were never computed
    unexplained: list[MarkedSentence]  # a few, where there is no finding
    asked: Job | None

    @property
    def leads(self) -> list[Lead]:
        return leads(self.change, self.found)[:_LEADS] if self.change and self.found else []


def overview(subject: Subject, limit: int, confirmed: bool | None = None) -> Overview | None:
    """None until there are findings, which a comparison has before its job is done."""
    run, comparison = subject.run, subject.comparison
    if run.sealed_at is None:
        return None
    is_done = subject.job(session()).status == JobStatus.DONE
    path = f"/comparisons/{comparison.id}/findings" if comparison else f"/runs/{run.id}/findings"
    if subject.explanation(session()) is None:
        if not is_done:
            return None
        job = requests.pending(session(), subject)
        asked = Job.model_validate(job) if job and job.status != JobStatus.DONE else None
        return Overview(path, subject.change, None, [], asked)
    found = findings.listed(
        session(), subject, FindingQuery(limit=limit, state=shown_states(), confirmed=confirmed)
    )
    few = FindingSentenceQuery(limit=_UNEXPLAINED)
    left = (
        []
        if found.items or run.pruned_at or found.unit is FindingUnit.WORDS
        else findings.sentences(session(), subject, few).items
    )
    return Overview(path, subject.change, found, left, None)


def _has_ignored(run: Run) -> bool:
    parser = access().parser(run.team, run.parser)
    return State.IGNORED in annotations.states_in_use(session(), parser)


templates.globals["has_ignored"] = _has_ignored


@blueprint.get("/runs/<uuid:run_id>/findings")
def findings_page(run_id: UUID) -> Response:
    return _page(Subject(access().run(run_id)))


@blueprint.get("/comparisons/<uuid:comparison_id>/findings")
def change_findings_page(comparison_id: UUID) -> Response:
    return _page(Subject.of_change(access().comparison(comparison_id), query(OfChange).change))


def _page(subject: Subject) -> Response:
    run, shown = subject.run, overview(subject, 1000, query(ByTrial).confirmed)
    items = shown.found.items if shown and shown.found else []
    wanted = query(FindingSentenceQuery, limit=15)
    if wanted.key is None and items and "unexplained" not in request.args:
        wanted.key = items[0].key
    finding = next((candidate for candidate in items if candidate.key == wanted.key), None)
    if wanted.key and not finding and shown and shown.found:  # it may be ignored
        finding = next(
            iter(findings.listed(session(), subject, FindingQuery(key=wanted.key)).items), None
        )
    if wanted.key and not finding and not subject.comparison:  # it may be a fault's
        fault_query = FaultQuery(key=wanted.key, corpus=run.corpus)
        for fault in faults.listed(session(), run.parser, fault_query).items:
            return redirect(f"/faults/{fault.id}")
    has_sentences = shown and shown.found and not run.pruned_at and (finding or not wanted.key)
    annotation, edits, trend = None, [], []
    if key := wanted.key:
        series = FindingTrendQuery(key=key, last=100, **trends.around(run))
        trend = trends.of_finding(session(), run.parser, series).items
        if row := annotations.find(session(), run.parser, key):
            annotation = annotations.describe(row)
            edits = annotations.history(session(), run.parser, HistoryQuery(form=key)).items
    sentences = findings.sentences(session(), subject, wanted) if has_sentences else None
    return render(
        "findings",
        summary=subject.comparison and ComparisonSummary.model_validate(subject.comparison.summary)
        if shown
        else None,
        views=parse_views.of_sentences(subject, sentences.items) if sentences else [],
        run=runs.describe(session(), run),
        overview=shown,
        has_trials=not subject.comparison and trials.exist(session(), run),
        key=wanted.key,
        finding=finding,
        sentences=sentences,
        annotation=annotation,
        edits=edits,
        trend=[
            point
            for point in trend
            if point.explains or point.broke or point.fixed or point.overgenerated or point.changed
        ],
    )
