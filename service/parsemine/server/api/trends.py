from flask import Blueprint, Response, request
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel

from parsemine.choices import Role
from parsemine.formats.tables import exports
from parsemine.releases import across_parsers, badges, gauges, trends
from parsemine.releases.between import between
from parsemine.schemas import Name, Page
from parsemine.schemas.histories import Between, BetweenQuery
from parsemine.schemas.trends import (
    Badge,
    CrossQuery,
    CrossSuspect,
    FaultPoint,
    FaultTrend,
    FaultTrendQuery,
    FindingPoint,
    FindingTrend,
    FindingTrendQuery,
    FormPoint,
    FormTrend,
    FormTrendQuery,
    Mover,
    MoverQuery,
    Movers,
    Series,
    Trend,
    TrendPoint,
    TrendQuery,
)
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes, json_response
from parsemine.server.context import PARSER, access, session

api = Routes("trends")
public = Blueprint("badges", __name__)


def _as(
    query: TrendQuery,
    answer: Trend | FormTrend | FindingTrend | FaultTrend | Movers,
    item: type[BaseModel],
) -> Response:
    if query.format == "json":
        return json_response(answer)
    return download("trend", "csv", exports.csv_lines(list(item.model_fields), answer.items))


@api.get(f"{PARSER}/trend", answer=Trend, media=media("csv"))
def get_trend(team: Name, parser: Name, query: TrendQuery) -> Response:
    """Get the coverage, the mean suspicion and the number of suspects of each release"""
    return _as(query, trends.overall(session(), access().parser(team, parser), query), TrendPoint)


@api.get(f"{PARSER}/trend/forms", answer=FormTrend, media=media("csv"))
def get_form_trend(team: Name, parser: Name, query: FormTrendQuery) -> Response:
    """Get the suspicion, rank and occurrences of some forms in each release"""
    return _as(query, trends.of_forms(session(), access().parser(team, parser), query), FormPoint)


@api.get(f"{PARSER}/trend/finding", answer=FindingTrend, media=media("csv"))
def get_finding_trend(team: Name, parser: Name, query: FindingTrendQuery) -> Response:
    """Get the number of sentences that a finding explains, broke and fixed in each release"""
    found = trends.of_finding(session(), access().parser(team, parser), query)
    return _as(query, found, FindingPoint)


@api.get(f"{PARSER}/trend/faults", answer=FaultTrend, media=media("csv"))
def get_fault_trend(team: Name, parser: Name, query: FaultTrendQuery) -> Response:
    """Get the number of failing sentences of each fault in each release"""
    return _as(query, trends.of_faults(session(), access().parser(team, parser), query), FaultPoint)


@api.get(f"{PARSER}/trend/movers", answer=Movers, media=media("csv"))
def get_movers(team: Name, parser: Name, query: MoverQuery) -> Response:
    """List the forms whose suspicion rose most and fell most between two releases"""
    return _as(query, trends.movers(session(), access().parser(team, parser), query), Mover)


@api.get(f"{PARSER}/trend/between")
def get_between(team: Name, parser: Name, query: BetweenQuery) -> Between:
    """List what broke and what was mended between two releases"""
    return between.of_releases(session(), access().parser(team, parser), query)


@api.get("/teams/<team>/metrics", media=media("txt"))
def get_team_metrics(team: Name) -> Response:
    """Get the team's coverage, accuracy, gates and open faults, in Prometheus's text format"""
    return Response(
        gauges.of_team(session(), access().team(team)), content_type=CONTENT_TYPE_LATEST
    )


@api.get("/suspects")
def list_suspects_across_parsers(query: CrossQuery) -> Page[CrossSuspect]:
    """Rank suspects across the runs of several parsers, by the harmonic mean of their scores"""
    return across_parsers.ranked(session(), list(map(access().run, query.run)), query)


@api.post(f"{PARSER}/badge", Role.ADMIN, status=201, audited=True)
def enable_badge(team: Name, parser: Name) -> Badge:
    """Turn the coverage badge on, at a new secret address

    Anyone who has the address can see the image. Add `corpus` and `branch` to the address's query to
    choose whose coverage it shows.
    """
    return badges.enable(access().parser(team, parser))


@api.delete(f"{PARSER}/badge", Role.ADMIN)
def disable_badge(team: Name, parser: Name) -> None:
    """Turn the coverage badge off"""
    badges.disable(access().parser(team, parser))


@public.get("/badges/<key>.svg")
def badge(key: str) -> Response:
    series = Series(corpus=request.args.get("corpus"), branch=request.args.get("branch"))
    headers = {"Cache-Control": "max-age=60"}
    return Response(badges.image(session(), key, series), headers=headers, mimetype="image/svg+xml")
