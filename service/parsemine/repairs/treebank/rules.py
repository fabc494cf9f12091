"""A treebank's rules, and the decisions on them."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.errors import NotFound
from parsemine.jobs import queue
from parsemine.repairs.treebank import places, treebanks
from parsemine.repairs.treebank.kinds import TreebankKind
from parsemine.repairs.treebank.tables import RuleRow, TreebankRow
from parsemine.schemas import Page, Review
from parsemine.schemas.treebanks import Rule, RuleDetail, RuleQuery


def _describe(kind: TreebankKind, row: RuleRow) -> Rule:
    fields = {name: getattr(row, name) for name in Rule.model_fields}
    return Rule(**fields | {side: kind.notation(fields[side]) for side in ("source", "target")})


def listed(session: Session, treebank: TreebankRow, query: RuleQuery) -> Page[Rule]:
    queue.require_done(treebank.job, f"treebank {treebank.id}")
    rows = (
        select(RuleRow)
        .filter_by(treebank=treebank.number)
        .where(RuleRow.rank > (query.after() or 0))
    )
    rows = rows.filter_by(decision=query.decision) if query.decision else rows
    found = session.scalars(rows.order_by(RuleRow.rank).limit(query.limit + 1)).all()
    kind = treebanks.kind(treebank)
    return query.page(found, lambda row: row.rank, lambda row: _describe(kind, row))


def find(session: Session, treebank: TreebankRow, rank: int) -> RuleRow:
    row = session.get(RuleRow, (treebank.number, rank))
    if row is None:
        raise NotFound(f"treebank {treebank.id} has no rule {rank}")
    return row


def detail(session: Session, treebank: TreebankRow, rank: int) -> RuleDetail:
    row, kind = find(session, treebank, rank), treebanks.kind(treebank)
    attested = [
        places.locate(session, kind, treebank.number, tree, site)[0] for tree, *site in row.attested
    ]
    return RuleDetail(**dict(_describe(kind, row)), attested=attested)


def review(session: Session, treebank: TreebankRow, rank: int, verdict: Review) -> Rule:
    row = find(session, treebank, rank)
    row.decision = verdict.decision
    return _describe(treebanks.kind(treebank), row)
