"""The pages on which a treebank's rules and their applications are reviewed."""

from typing import Any
from uuid import UUID

from flask import Response, request

from parsemine.choices import JobStatus
from parsemine.repairs.treebank import applications, rules, treebanks
from parsemine.repairs.treebank.tables import TreebankRow
from parsemine.schemas import PageQuery
from parsemine.schemas.treebanks import ApplicationQuery, LikelyQuery, RuleQuery
from parsemine.server.context import access, session
from parsemine.server.web import tree_drawings
from parsemine.server.web.pages import blueprint, query, render


@blueprint.get("/treebanks")
def treebanks_page() -> Response:
    return render(
        "treebanks", page=treebanks.listed(session(), access().own_team(), query(PageQuery))
    )


def _number(name: str, default: int | None) -> int:
    return request.args.get(name, default or 0, int) % 2**31


def _by_rule(row: TreebankRow) -> dict[str, Any]:
    page = rules.listed(session(), row, query(RuleQuery, limit=100))
    if not (rank := _number("rule", page.items[0].rank if page.items else None)):
        return {"page": page}
    wanted = ApplicationQuery(limit=10, cursor=request.args.get("places"), order="evidence")
    places = applications.listed(session(), row, rank, wanted)
    return {"page": page, "rule": rules.detail(session(), row, rank), "places": places}


def _by_application(row: TreebankRow) -> dict[str, Any]:
    page = applications.likely(session(), row, query(LikelyQuery, limit=50))
    first = next(iter(page.items), None)
    rank = _number("rule", first.rule if first else None)
    if not rank or not (number := _number("application", first.number if first else None)):
        return {"page": page}
    place = applications.find(session(), row, rank, number)
    return {"page": page, "rule": rules.detail(session(), row, rank), "place": place}


@blueprint.get("/treebanks/<uuid:treebank_id>")
def treebank_page(treebank_id: UUID) -> Response:
    row, by_rule = access().treebank(treebank_id), request.args.get("view") != "applications"
    shown: dict[str, Any] = dict.fromkeys(("page", "rule", "places", "place"))
    if row.job.status == JobStatus.DONE:
        shown |= _by_rule(row) if by_rule else _by_application(row)
    return render(
        "treebank", treebank=treebanks.describe(row), by_rule=by_rule, draw=tree_drawings, **shown
    )
