"""A treebank's rules, the places where they apply, and the decisions on both."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Decision
from parsemine.errors import NotFound
from parsemine.formats import brackets
from parsemine.jobs import queue
from parsemine.repairs.treebank import patterns
from parsemine.repairs.treebank.tables import (
    ApplicationDecisionRow,
    RuleRow,
    SitesRow,
    TreebankFileRow,
    TreebankRow,
    TreeRow,
)
from parsemine.schemas import Page, PageQuery, Review
from parsemine.schemas.treebanks import Application, Place, Rule, RuleDetail, RuleQuery


def _describe(row: RuleRow) -> Rule:
    fields = {name: getattr(row, name) for name in Rule.model_fields}
    return Rule(**fields | {side: patterns.notation(fields[side]) for side in ("source", "target")})


def listed(session: Session, treebank: TreebankRow, query: RuleQuery) -> Page[Rule]:
    queue.require_done(treebank.job, f"treebank {treebank.id}")
    rows = (
        select(RuleRow)
        .filter_by(treebank=treebank.number)
        .where(RuleRow.rank > (query.after() or 0))
    )
    rows = rows.filter_by(decision=query.decision) if query.decision else rows
    found = session.scalars(rows.order_by(RuleRow.rank).limit(query.limit + 1)).all()
    return query.page(found, lambda row: row.rank, _describe)


def _rule(session: Session, treebank: TreebankRow, rank: int) -> RuleRow:
    row = session.get(RuleRow, (treebank.number, rank))
    if row is None:
        raise NotFound(f"treebank {treebank.id} has no rule {rank}")
    return row


def _locate(
    session: Session, treebank: int, tree: int, number: int
) -> tuple[Place, str, brackets.Node]:
    row = session.get_one(TreeRow, (treebank, tree))
    (root,) = brackets.trees(row.text)
    node = list(root.nodes())[number]
    place = Place(
        file=session.get_one(TreebankFileRow, (treebank, row.file)).name,
        line=row.line + row.text.count("\n", 0, node.start),
        sentence=" ".join(root.words()),
        tree=" ".join(row.text[node.start : node.end].split()),
    )
    return place, row.text, node


def detail(session: Session, treebank: TreebankRow, rank: int) -> RuleDetail:
    row = _rule(session, treebank, rank)
    attested = [_locate(session, treebank.number, tree, node)[0] for tree, node in row.attested]
    return RuleDetail(**dict(_describe(row)), attested=attested)


def _application(session: Session, rule: RuleRow, sites: SitesRow, number: int) -> Application:
    place, text, node = _locate(
        session, rule.treebank, sites.trees[number - 1], sites.nodes[number - 1]
    )
    try:
        corrected = " ".join(
            patterns.rewrite(text, node, {node: (rule.source, rule.target)}).split()
        )
    except patterns.IndexLost:
        corrected = None
    own = session.get(ApplicationDecisionRow, (rule.treebank, rule.rank, number))
    return Application(
        **dict(place), number=number, corrected=corrected, decision=Decision((own or rule).decision)
    )


def applications(
    session: Session, treebank: TreebankRow, rank: int, query: PageQuery
) -> Page[Application]:
    rule = _rule(session, treebank, rank)
    sites = session.get_one(SitesRow, (treebank.number, rule.sites))
    page = query.slice(range(1, rule.source_count + 1))
    return Page(
        items=[_application(session, rule, sites, number) for number in page.items], next=page.next
    )


def review(session: Session, treebank: TreebankRow, rank: int, verdict: Review) -> Rule:
    row = _rule(session, treebank, rank)
    row.decision = verdict.decision
    return _describe(row)


def review_application(
    session: Session, treebank: TreebankRow, rank: int, number: int, verdict: Review
) -> Application:
    """`pending` takes back the application's own decision, so that its rule's holds."""
    rule = _rule(session, treebank, rank)
    if number > rule.source_count:
        raise NotFound(f"rule {rank} has no application {number}")
    session.refresh(rule, with_for_update=True)
    own = ApplicationDecisionRow(
        treebank=treebank.number, rule=rank, number=number, decision=verdict.decision
    )
    own = session.merge(own)
    session.flush()
    if verdict.decision is Decision.PENDING:
        session.delete(own)
        session.flush()
    return _application(
        session, rule, session.get_one(SitesRow, (treebank.number, rule.sites)), number
    )
