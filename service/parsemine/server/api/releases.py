from uuid import UUID

from flask import Response, request

from parsemine.choices import Role
from parsemine.errors import Conflict
from parsemine.jobs import queue
from parsemine.releases import baselines, comparisons, gate
from parsemine.releases.reports import junit, line_notes, markdown
from parsemine.releases.reports.report import RunReport
from parsemine.schemas import Ordinal, Page, PageQuery
from parsemine.schemas.parses import ParsePair
from parsemine.schemas.releases import (
    ChangedForm,
    ChangedFormQuery,
    ChangedSentence,
    ChangedSentenceQuery,
    Comparison,
    ComparisonReportQuery,
    ComparisonRequest,
    Gate,
    GateQuery,
    ReportQuery,
)
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session
from parsemine.server.sharing import report as html_report

api = Routes("releases")


@api.post("/runs/<uuid:run_id>/comparisons", Role.UPLOAD, status=202)
def create_comparison(run_id: UUID, body: ComparisonRequest) -> Comparison:
    """Compare a run with any other run

    If the two runs have been compared already, the answer is that comparison.
    """
    run, baseline = access().run(run_id), access().needing(Role.READ).run(body.baseline)
    return comparisons.describe(comparisons.ensure(session(), run, baseline))


@api.get("/runs/<uuid:run_id>/comparisons")
def list_comparisons(run_id: UUID, query: PageQuery) -> Page[Comparison]:
    """List a run's comparisons, newest first"""
    return comparisons.listed(session(), access().run(run_id), query, access().token.team_id)


@api.get("/comparisons/<uuid:comparison_id>")
def get_comparison(comparison_id: UUID) -> Comparison:
    """Get a comparison, with its progress and, once it is done, a summary of what changed"""
    return comparisons.describe(access().comparison(comparison_id))


@api.delete("/comparisons/<uuid:comparison_id>", Role.WRITE)
def delete_comparison(comparison_id: UUID) -> None:
    """Delete a comparison other than that of a run with its baseline"""
    comparisons.remove(session(), access().comparison(comparison_id))


@api.get("/comparisons/<uuid:comparison_id>/forms")
def list_changed_forms(comparison_id: UUID, query: ChangedFormQuery) -> Page[ChangedForm]:
    """List the forms that the build broke, or those that it fixed, best first"""
    return comparisons.forms(session(), access().comparison(comparison_id), query)


@api.get("/comparisons/<uuid:comparison_id>/sentences")
def list_changed_sentences(
    comparison_id: UUID, query: ChangedSentenceQuery
) -> Page[ChangedSentence]:
    """List the sentences that newly fail, newly parse, overgenerate or have another analysis"""
    return comparisons.sentences(session(), access().comparison(comparison_id), query)


@api.get("/comparisons/<uuid:comparison_id>/sentences/<int:position>/parses")
def get_parses(comparison_id: UUID, position: Ordinal) -> ParsePair:
    """Get a changed sentence's parse in each of the two builds"""
    return comparisons.parses(session(), access().comparison(comparison_id), [position])[0]


@api.put("/runs/<uuid:run_id>/pin", Role.WRITE, status=204)
def pin_run(run_id: UUID) -> None:
    """Make a run the baseline of all new runs of its parser and corpus"""
    baselines.pin(session(), access().run(run_id))


@api.delete("/runs/<uuid:run_id>/pin", Role.WRITE)
def unpin_run(run_id: UUID) -> None:
    """Unpin a run, so that new runs are again compared with the build before them"""
    baselines.unpin(session(), access().run(run_id))


@api.get("/runs/<uuid:run_id>/gate")
def get_gate(run_id: UUID, query: GateQuery) -> Gate:
    """Check whether a run stays within thresholds, compared with its baseline

    Ask again while the status is `waiting`. With no baseline or no threshold, `judged` is false. The
    verdict is stored on the run if the request's token uploaded the run, or has the role `write`.
    """
    run = access().gated_run(run_id)
    verdict = gate.judge(session(), run, query, early=query.early)
    # A link that someone follows in a browser must change nothing.
    if query.keep and request.authorization and access().has_charge_of(run):
        gate.keep(run, query, verdict)
    return verdict


@api.post("/runs/<uuid:run_id>/gate", Role.WRITE, audited=True)
def judge_again(run_id: UUID) -> Gate:
    """Judge a run again by the thresholds of its stored verdict, and store the new verdict

    Annotations and the baseline count as they stand now.
    """
    return gate.judge_again(session(), access().gated_run(run_id))


@api.get("/runs/<uuid:run_id>/gate/report", media=media("md", "xml", "html", "txt", "json"))
def get_gate_report(run_id: UUID, query: ReportQuery) -> Response:
    """Download the gate's result as Markdown for a pull request, as JUnit XML, or as one HTML page

    The HTML page has the findings with their sentences and parses, and needs no server. Two more formats
    put notes on the changed lines of a pull or merge request: `github` gives workflow commands, and
    `gitlab` gives a Code Quality report.
    """
    run = access().gated_run(run_id)
    verdict = gate.judge(session(), run, query, early=query.early)
    if verdict.status == "waiting":
        raise Conflict(f"run {run.id} is not compared yet; ask again when its gate has a status")
    comparison = comparisons.default_of(session(), run)
    report = RunReport(session(), run, comparison, verdict, _site(query.links), query.early)
    if query.format == "junit":
        return download("gate", "xml", [junit.document(report, verdict)])
    if query.format == "github":
        return download("gate", "txt", [line_notes.for_github(report.summary)])
    if query.format == "gitlab":
        return download("gate", "json", [line_notes.for_gitlab(report.summary)])
    return _report("gate", report, query.format)


@api.get("/comparisons/<uuid:comparison_id>/report", media=media("md", "html"))
def get_comparison_report(comparison_id: UUID, query: ComparisonReportQuery) -> Response:
    """Download a comparison as Markdown, or as one HTML page that needs no server"""
    row = access().comparison(comparison_id)
    queue.require_done(row.job, f"comparison {row.id}")
    return _report(
        "comparison", RunReport(session(), row.run, row, None, _site(query.links)), query.format
    )


def _site(has_links: bool) -> str | None:
    return request.url_root.rstrip("/") if has_links else None


def _report(name: str, report: RunReport, format: str) -> Response:
    if format == "markdown":
        return download(name, "md", [markdown.document(report).encode()])
    return download(name, "html", [html_report.html(report).encode()])
