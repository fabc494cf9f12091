from uuid import UUID

from flask import Response

from parsemine.choices import Change, Role
from parsemine.releases.findings import findings, requests
from parsemine.releases.findings.subjects import Subject
from parsemine.schemas import Page
from parsemine.schemas.findings import (
    ChangeFindingExportQuery,
    ChangeFindingQuery,
    ChangeFindingSentenceQuery,
    FindingExportQuery,
    FindingQuery,
    Findings,
    FindingSentenceQuery,
    MarkedSentence,
)
from parsemine.schemas.jobs import Job
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session

api = Routes("findings")
_OF_RUN, _OF_CHANGE = "/runs/<uuid:run_id>/findings", "/comparisons/<uuid:comparison_id>/findings"


def _change(comparison_id: UUID, change: Change = Change.REGRESSION) -> Subject:
    return Subject.of_change(access().comparison(comparison_id), change)


@api.get(_OF_RUN)
def list_findings(run_id: UUID, query: FindingQuery) -> Findings:
    """What explains a run's failures, the largest first"""
    return findings.listed(session(), Subject(access().run(run_id)), query)


@api.get(f"{_OF_RUN}/sentences")
def list_finding_sentences(run_id: UUID, query: FindingSentenceQuery) -> Page[MarkedSentence]:
    """The failures of one finding of a run, or of none, the shortest first"""
    return findings.sentences(session(), Subject(access().run(run_id)), query)


@api.get(f"{_OF_RUN}/export", media=media("jsonl", "csv"))
def export_findings(run_id: UUID, query: FindingExportQuery) -> Response:
    """A run's findings, each with the ids of all its sentences"""
    lines = findings.export(session(), Subject(access().run(run_id)), query)
    return download("findings", query.format, lines)


@api.post(_OF_RUN, Role.UPLOAD, status=202)
def request_findings(run_id: UUID) -> Job:
    """Ask for the findings of a run that was stored without them

    The answer is the job that gives them, which may be done already.
    """
    return requests.ask(session(), Subject(access().run(run_id)))


@api.get(_OF_CHANGE)
def list_change_findings(comparison_id: UUID, query: ChangeFindingQuery) -> Findings:
    """What the build broke, or fixed, the largest first"""
    return findings.listed(session(), _change(comparison_id, query.change), query)


@api.get(f"{_OF_CHANGE}/sentences")
def list_change_finding_sentences(
    comparison_id: UUID, query: ChangeFindingSentenceQuery
) -> Page[MarkedSentence]:
    """The changed sentences of one finding, or of none, the shortest first"""
    return findings.sentences(session(), _change(comparison_id, query.change), query)


@api.get(f"{_OF_CHANGE}/export", media=media("jsonl", "csv"))
def export_change_findings(comparison_id: UUID, query: ChangeFindingExportQuery) -> Response:
    """A comparison's findings, each with the ids of all its sentences"""
    lines = findings.export(session(), _change(comparison_id, query.change), query)
    return download("findings", query.format, lines)


@api.post(_OF_CHANGE, Role.UPLOAD, status=202)
def request_change_findings(comparison_id: UUID) -> Job:
    """Ask for the findings of a comparison that was stored without them

    The answer is the job that gives them, which may be done already.
    """
    return requests.ask(session(), _change(comparison_id))
