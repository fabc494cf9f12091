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
    FaultPoint,
    FaultTrendQuery,
    Mover,
    MoverQuery,
    Trend,
    TrendQuery,
)
from parsemine.server.context import PARSER, access, session
from parsemine.server.web import fault_charts
from parsemine.server.web.pages import blueprint, may, query, render
from parsemine.server.web.repair_pages import accepted_entries
from parsemine.teams import audit, parsers, readers, tokens
from parsemine.teams.tables import ParserRow


def _parsers() -> list[Parser]:
    return parsers.listed(session(), access().own_team(), PageQuery(limit=200)).items


def _latest(parser: Parser, wanted: RunQuery) -> list[Run]:
    return runs.listed(session(), access().parser(parser.team, parser.name), wanted).items


def _trends(parser: ParserRow, wanted: TrendQuery, most: int) -> list[Trend]:
    """One for each corpus, unless one is named."""
    first = trends.overall(session(), parser, wanted)
    others = [] if wanted.corpus else first.corpora[1:most]
    more = (
        trends.overall(session(), parser, wanted.model_copy(update={"corpus": c})) for c in others
    )
    return [each for each in (first, *more) if each.items]


@blueprint.get("/")
def overview() -> Response:
    cards = [
        (
            parser,
            _trends(access().parser(parser.team, parser.name), TrendQuery(last=40), 2),
            *(_latest(parser, RunQuery(limit=3, on_base=on_base)) for on_base in (True, False)),
        )
        for parser in _parsers()
    ]
    return render("overview", cards=cards)


@dataclass(frozen=True)
class _Story:
    """What the dashboard says of one corpus."""

    trend: Trend
    faults: list[FaultPoint]
    between: Between
    movers: list[Mover]


def _story(parser: ParserRow, trend: Trend) -> _Story:
    own, picked = {point.run for point in trend.items}, query(BetweenQuery, corpus=trend.corpus)
    if not own.issuperset(filter(None, (picked.earlier, picked.later))):
        picked.earlier = picked.later = None  # they are another corpus's
    return _Story(
        trend,
        trends.of_faults(
            session(),
            parser,
            query(FaultTrendQuery, last=fault_charts.MOST_BUILDS, corpus=trend.corpus),
        ).items,
        between.of_releases(session(), parser, picked),
        trends.movers(session(), parser, query(MoverQuery, top=4, corpus=trend.corpus)).items,
    )


@blueprint.get(PARSER)
def parser_page(team: str, parser: str) -> Response:
    row = access().parser(team, parser)
    return render(
        "parser",
        parser=parsers.describe(row),
        stories=[_story(row, trend) for trend in _trends(row, query(TrendQuery, last=500), 8)],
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
    return render("upload", parsers=[each for each in _parsers() if each.team == team.name])


@blueprint.get("/tokens")
def tokens_page() -> Response:
    team = access().needing(Role.ADMIN).own_team()
    return render(
        "tokens",
        now=datetime.now(UTC),
        page=tokens.listed(session(), team, query(PageQuery)),
        events=audit.listed(session(), team, PageQuery(limit=20)).items,
    )
