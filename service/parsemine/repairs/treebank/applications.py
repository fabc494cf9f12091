"""The places where rules apply, by rule or the likeliest of all first, and the decisions on them."""

from collections.abc import Sequence

from sqlalchemy import delete, func, select, tuple_
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.choices import Decision
from parsemine.errors import NotFound
from parsemine.jobs import queue
from parsemine.repairs.treebank import places, rules, treebanks
from parsemine.repairs.treebank.kinds import TreebankKind, Unsafe
from parsemine.repairs.treebank.tables import (
    ApplicationDecisionRow,
    EvidenceRow,
    RuleRow,
    SitesRow,
    TreebankRow,
)
from parsemine.schemas import Page, Review
from parsemine.schemas.treebanks import (
    Application,
    ApplicationQuery,
    CellChange,
    LikelyQuery,
    Reviewed,
    ReviewOfBest,
)


def _describe(session: Session, kind: TreebankKind, rule: RuleRow, number: int) -> Application:
    width, key = kind.width(rule.source), (rule.treebank, rule.rank, number)
    tree, site = session.execute(
        select(
            SitesRow.trees[number], SitesRow.nodes[(number - 1) * width + 1 : number * width]
        ).filter_by(treebank=rule.treebank, number=rule.sites)
    ).one()
    place, text = places.locate(session, kind, rule.treebank, tree, site)
    corrected = obstacle = None
    changes: list[CellChange] = []
    try:
        corrected, changes = kind.preview(text, (site, rule.source, rule.target))
    except Unsafe as error:
        obstacle = f"it would {error}"
    decided, weighed = session.get(ApplicationDecisionRow, key), session.get(EvidenceRow, key)
    return Application(
        **dict(place),
        number=number,
        corrected=corrected,
        decision=Decision((decided or rule).decision),
        rule=rule.rank,
        rank=weighed.rank if weighed else None,
        evidence=weighed.evidence if weighed else None,
        obstacle=obstacle,
        changes=changes,
    )


def listed(
    session: Session, treebank: TreebankRow, rank: int, query: ApplicationQuery
) -> Page[Application]:
    rule, kind = rules.find(session, treebank, rank), treebanks.kind(treebank)
    numbers: Sequence[int] = range(1, rule.source_count + 1)
    if query.order == "evidence":
        best = select(EvidenceRow.number).filter_by(treebank=treebank.number, rule=rank)
        best = best.order_by(EvidenceRow.evidence.desc(), EvidenceRow.number)
        numbers = list(dict.fromkeys([*session.scalars(best), *numbers]))
    page = query.slice(numbers)
    return Page(
        items=[_describe(session, kind, rule, number) for number in page.items], next=page.next
    )


def likely(session: Session, treebank: TreebankRow, query: LikelyQuery) -> Page[Application]:
    queue.require_done(treebank.job, f"treebank {treebank.id}")
    decisions, kind = ApplicationDecisionRow, treebanks.kind(treebank)
    rows = (
        select(EvidenceRow.rank, RuleRow, EvidenceRow.number)
        .select_from(EvidenceRow)
        .where(EvidenceRow.treebank == treebank.number)
        .join(RuleRow, (RuleRow.treebank == treebank.number) & (RuleRow.rank == EvidenceRow.rule))
        .where(EvidenceRow.rank > (query.after() or 0))
    )
    if query.decision:
        is_own = (decisions.rule == EvidenceRow.rule) & (decisions.number == EvidenceRow.number)
        rows = rows.outerjoin(decisions, (decisions.treebank == treebank.number) & is_own).where(
            func.coalesce(decisions.decision, RuleRow.decision) == query.decision
        )
    found = session.execute(rows.order_by(EvidenceRow.rank).limit(query.limit + 1)).all()
    return query.page(found, lambda row: row[0], lambda row: _describe(session, kind, *row[1:]))


def _decide(session: Session, treebank: int, keys: list[tuple[int, int]], verdict: Review) -> None:
    """`pending` takes back an application's own decision, so that its rule's holds."""
    decisions = ApplicationDecisionRow
    if verdict.decision is Decision.PENDING:
        for start in range(0, len(keys), 1000):
            named = tuple_(decisions.rule, decisions.number).in_(keys[start : start + 1000])
            session.execute(delete(decisions).filter_by(treebank=treebank).where(named))
    elif keys:
        decision = {"decision": verdict.decision}
        session.execute(
            insert(decisions).on_conflict_do_update(
                index_elements=["treebank", "rule", "number"], set_=decision
            ),
            [{"treebank": treebank, "rule": r, "number": n, **decision} for r, n in keys],
        )


def find(session: Session, treebank: TreebankRow, rank: int, number: int) -> Application:
    rule = rules.find(session, treebank, rank)
    if not 0 < number <= rule.source_count:
        raise NotFound(f"rule {rank} has no application {number}")
    return _describe(session, treebanks.kind(treebank), rule, number)


def review(
    session: Session, treebank: TreebankRow, rank: int, number: int, verdict: Review
) -> Application:
    find(session, treebank, rank, number)
    _decide(session, treebank.number, [(rank, number)], verdict)
    session.expire_all()
    return find(session, treebank, rank, number)


def review_best(session: Session, treebank: TreebankRow, verdict: ReviewOfBest) -> Reviewed:
    """Accepting or rejecting many spares those that have a decision of their own or their rule's."""
    queue.require_done(treebank.job, f"treebank {treebank.id}")
    decisions = ApplicationDecisionRow
    best = (
        select(EvidenceRow.rule, EvidenceRow.number)
        .filter_by(treebank=treebank.number)
        .where(EvidenceRow.rank <= verdict.best)
        .order_by(EvidenceRow.rule, EvidenceRow.number)
    )
    if verdict.decision is not Decision.PENDING:
        decided = select(decisions.rule, decisions.number).filter_by(treebank=treebank.number)
        pending = select(RuleRow.rank).filter_by(
            treebank=treebank.number, decision=Decision.PENDING
        )
        best = best.where(
            tuple_(EvidenceRow.rule, EvidenceRow.number).not_in(decided),
            EvidenceRow.rule.in_(pending),
        )
    keys = [(rule, number) for rule, number in session.execute(best)]
    _decide(session, treebank.number, keys, verdict)
    return Reviewed(applications=len(keys))
