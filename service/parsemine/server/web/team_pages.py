"""The pages about a team and its parsers."""

from dataclasses import dataclass
from datetime import UTC, datetime

from flask import Response, request

from parsemine.builds import runs
from parsemine.choices import Role, RunStatus
from parsemine.corpus import lexicons
from parsemine.releases import across_parsers, annotations, trends
from parsemine.releases.between import between
from parsemine.releases.faults import faults
from parsemine.schemas import PageQuery
from parsemine.schemas.annotations import AnnotationQuery
from parsemine.schemas.faults import FaultQuery
from parsemine.schemas.histories import Between, BetweenQuery
from parsemine.schemas.runs import Run, RunQuery
from parsemine.schemas.teams import Parser
from parsemine.schemas.trends import (
    CrossQuery,
    Mover,
    Trend,
    TrendQuery,
)
from parsemine.server.context import PARSER, access, session
from parsemine.server.web import fault_charts
from parsemine.server.web.pages import blueprint, may, query, render
from parsemine.server.web.repair_pages import accepted_entries
from parsemine.teams import audit, parsers, readers, tokens
from parsemine.teams.tables import ParserRow

_MOST_CORPORA = 8  # that a parser's page has charts for


def _parsers() -> list[Parser]:
    return parsers.listed(session(), access().own_team(), PageQuery(limit=200)).items


def _latest(parser: Parser, wanted: RunQuery) -> list[Run]:
    return runs.listed(session(), access().parser(parser.team, parser.name), wanted).items


def _by_corpus(parser: ParserRow, wanted: TrendQuery, most: int) -> list[trends.Releases]:
    """The releases on each of the parser's latest corpora, unless the query names one corpus."""
    first = trends.releases_of(session(), parser, wanted)
    others = (
        trends.releases_of(session(), parser, wanted.model_copy(update={"corpus": corpus}))
        for corpus in ([] if wanted.corpus else first.named["corpora"][1:most])
    )
    return [releases for releases in (first, *others) if releases.rows]


def _small_trends(parser: Parser) -> list[Trend]:
    row = access().parser(parser.team, parser.name)
    return list(map(trends.trend_of, _by_corpus(row, TrendQuery(last=40), 2)))


@blueprint.get("/")
def overview() -> Response:
    cards = [
        (
            parser,
            _small_trends(parser),
            *(_latest(parser, RunQuery(limit=3, on_base=on_base)) for on_base in (True, False)),
        )
        for parser in _parsers()
    ]
    return render("overview", cards=cards)


@dataclass(frozen=True)
class _Story:
    """What the dashboard says of one corpus."""

    trend: Trend
    fault_chart: fault_charts.FaultChart
    between: Between
    movers: list[Mover]


def _story(parser: ParserRow, releases: trends.Releases) -> _Story:
    trend = trends.trend_of(releases)
    picked = query(BetweenQuery, corpus=trend.corpus)
    shown_runs = {point.run for point in trend.items}
    if not shown_runs.issuperset(filter(None, (picked.earlier, picked.later))):
        picked.earlier = picked.later = None  # they are another corpus's
    charted = trend.items[-fault_charts.MOST_BUILDS :]
    sizes = faults.sizes(session(), [point.run for point in charted], fault_charts.COLOURS)
    return _Story(
        trend,
        fault_charts.stacked(charted, sizes),
        between.of_releases(session(), parser, picked, trend.items),
        trends.movers_in(session(), releases, top=4),
    )


@blueprint.get(PARSER)
def parser_page(team: str, parser: str) -> Response:
    row, wanted = access().parser(team, parser), query(TrendQuery)
    if not request.args.get("last"):
        wanted.last = fault_charts.MOST_BUILDS
    by_corpus, picked = _by_corpus(row, wanted, _MOST_CORPORA), query(BetweenQuery)
    shown_runs = {release["run"] for releases in by_corpus for release in releases.rows}
    if not shown_runs.issuperset(filter(None, (picked.earlier, picked.later))):
        wanted.last = 1000  # a saved link picks releases that are no longer among the latest
        by_corpus = _by_corpus(row, wanted, _MOST_CORPORA)
    return render(
        "parser",
        shown_builds=wanted.last,
        parser=parsers.describe(row),
        stories=[_story(row, releases) for releases in by_corpus],
        open_faults=faults.listed(
            session(), row, query(FaultQuery, state="open", limit=10, cursor=None)
        ),
        runs=runs.listed(session(), row, query(RunQuery, limit=15)),
        lexicon=lexicons.current(session(), row),
        accepted=accepted_entries(row),
        readers=readers.listed(session(), row, PageQuery(limit=1000)).items
        if may("admin", team)
        else None,
    )


@blueprint.get(f"{PARSER}/annotations")
def annotations_page(team: str, parser: str) -> Response:
    row = access().parser(team, parser)
    page = annotations.listed(session(), row, query(AnnotationQuery))
    forms = [annotation.form for annotation in page.items]
    return render(
        "annotations",
        parser=parsers.describe(row),
        page=page,
        unseen=annotations.unseen(session(), row, forms),
        findings=annotations.last_found(session(), row, forms),
        latest=runs.listed(session(), row, RunQuery(status=RunStatus.DONE, limit=1)).items,
    )


@blueprint.get("/across")
def across_page() -> Response:
    chosen = ranking = None
    if len(list(filter(None, request.args.getlist("run")))) > 1:
        wanted = query(CrossQuery)
        rows = list(map(access().run, wanted.run))
        chosen, ranking = (
            runs.describe_all(session(), rows),
            across_parsers.ranked(session(), rows, wanted),
        )
    done = RunQuery(status=RunStatus.DONE, limit=500)
    offered = {run.id: run for parser in _parsers() for run in _latest(parser, done)}
    offered |= {run.id: run for run in chosen or ()}
    return render("across", offered=list(offered.values()), chosen=chosen, ranking=ranking)


@blueprint.get("/upload")
def upload_page() -> Response:
    team = access().needing(Role.UPLOAD).own_team()
    return render("upload", parsers=[parser for parser in _parsers() if parser.team == team.name])


@blueprint.get("/tokens")
def tokens_page() -> Response:
    team = access().needing(Role.ADMIN).own_team()
    return render(
        "tokens",
        now=datetime.now(UTC),
        page=tokens.listed(session(), team, query(PageQuery)),
        events=audit.listed(session(), team, PageQuery(limit=20)).items,
    )
