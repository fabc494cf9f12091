"""The findings of a run and of a comparison. Each route is written once, and declared for both."""

from collections.abc import Callable
from typing import Any, get_type_hints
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
    OfChange,
)
from parsemine.schemas.jobs import Job
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session

api = Routes("findings")

Route = Callable[..., Any]


def _for_both(
    declare: Route, suffix: str = "", *, change_query: type[OfChange] | None = None, **how: Any
) -> Callable[[Route], Route]:
    """Declare a route twice: under a run's path, and under a comparison's.

    The decorated function takes a `Subject`, which is the run or the comparison. The comparison's route
    takes `change_query` as its query, and has `change` in its name: `list_findings` becomes
    `list_change_findings`.
    """

    def decorate(route: Route) -> Route:
        def of_run(run_id: UUID, **models: Any) -> Any:
            return route(Subject(access().run(run_id)), **models)

        def of_comparison(comparison_id: UUID, **models: Any) -> Any:
            change = models["query"].change if change_query else Change.REGRESSION
            return route(Subject.of_change(access().comparison(comparison_id), change), **models)

        hints = {name: hint for name, hint in get_type_hints(route).items() if name != "subject"}
        change_hints = hints | {"query": change_query} if change_query else hints
        for view, owner, name, view_hints in (
            (of_run, "run", route.__name__, hints),
            (of_comparison, "comparison", route.__name__.replace("_", "_change_", 1), change_hints),
        ):
            view.__name__, view.__doc__ = name, route.__doc__
            view.__annotations__ = {f"{owner}_id": UUID, **view_hints}
            declare(f"/{owner}s/<uuid:{owner}_id>/findings{suffix}", **how)(view)
        return route

    return decorate


@_for_both(api.get, change_query=ChangeFindingQuery)
def list_findings(subject: Subject, query: FindingQuery) -> Findings:
    """List the findings, the largest first

    A finding is one cause of a group of failures. A run's findings explain its failures. A comparison's
    findings explain one kind of change against the baseline.
    """
    return findings.listed(session(), subject, query)


@_for_both(api.get, "/sentences", change_query=ChangeFindingSentenceQuery)
def list_finding_sentences(subject: Subject, query: FindingSentenceQuery) -> Page[MarkedSentence]:
    """List the sentences of one finding, or the sentences that have no finding, the shortest first"""
    return findings.sentences(session(), subject, query)


@_for_both(api.get, "/export", change_query=ChangeFindingExportQuery, media=media("jsonl", "csv"))
def export_findings(subject: Subject, query: FindingExportQuery) -> Response:
    """Download the findings, each with the ids of all its sentences"""
    return download("findings", query.format, findings.export(session(), subject, query))


@_for_both(api.post, role=Role.UPLOAD, status=202)
def request_findings(subject: Subject) -> Job:
    """Ask for the findings of a run or comparison that was stored without them

    The answer is the job that makes the findings. That job may be done already.
    """
    return requests.ask(session(), subject)
