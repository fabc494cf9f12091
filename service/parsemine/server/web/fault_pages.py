"""The pages about a parser's faults."""

from uuid import UUID

from flask import Response

from parsemine.releases import annotations, trends
from parsemine.releases.faults import faults
from parsemine.schemas import PageQuery
from parsemine.schemas.annotations import HistoryQuery
from parsemine.schemas.faults import FaultQuery
from parsemine.schemas.trends import FaultTrendQuery
from parsemine.server.context import PARSER, access, session
from parsemine.server.web import parse_views
from parsemine.server.web.pages import blueprint, query, render
from parsemine.teams import parsers


@blueprint.get(f"{PARSER}/faults")
def faults_page(team: str, parser: str) -> Response:
    row = access().parser(team, parser)
    page = faults.listed(session(), row, query(FaultQuery))
    return render("faults", parser=parsers.describe(row), page=page)


@blueprint.get("/faults/<uuid:fault_id>")
def fault_page(fault_id: UUID) -> Response:
    row = access().fault(fault_id)
    fault, series = faults.describe(session(), row), FaultTrendQuery(key=row.key, corpus=row.corpus)
    edits = []
    if fault.annotation:
        edits = annotations.history(session(), row.parser, HistoryQuery(form=row.key)).items
    page = query(PageQuery, limit=15)
    sentences, run = faults.sentences_and_run(session(), row, page)
    return render(
        "fault",
        views=parse_views.against_gold(run, sentences.items) if run else [],
        parser=parsers.describe(row.parser),
        fault=fault,
        history=trends.of_faults(session(), row.parser, series).items,
        sentences=sentences,
        last_run=run and run.id,
        edits=edits,
    )
