"""Chooses the run that a run is compared with, and says why."""

from collections.abc import Sequence
from uuid import UUID

from sqlalchemy import ColumnElement, delete, or_, select, tuple_
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.corpus.states import require_detail
from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.releases import comparisons
from parsemine.releases.tables import ComparisonRow, PinRow
from parsemine.schemas.releases import Baseline, Rule

_FOLLOWING = ("preceding", "none")  # the rules whose choice an older build can change
_MOST_REDONE = 20


def describe_all(session: Session, runs: Sequence[RunRow]) -> dict[UUID, Baseline]:
    """The baseline of each of these runs that is sealed."""
    wanted = select(ComparisonRow.run_id, ComparisonRow.id).filter_by(is_default=True)
    found = session.execute(wanted.where(ComparisonRow.run_id.in_([run.id for run in runs])))
    compared = {run_id: comparison_id for run_id, comparison_id in found}  # noqa: C416
    return {
        run.id: Baseline(
            rule=run.baseline_rule,
            reason=run.baseline_reason,
            run=run.baseline_id,
            comparison=compared.get(run.id),
        )
        for run in runs
        if run.sealed_at
    }


def on_sealed(session: Session, run: RunRow) -> None:
    """Compare a new run with its baseline. It may also be the true baseline of later builds."""
    lock(session, Lock.BASELINES, run.parser_id)  # so that builds sealed together see each other
    if run.baseline_rule == "off":
        _adopt(session, run, None, "off", "the upload asked for no comparison")
    elif given := run.baseline_id and session.get(RunRow, run.baseline_id):
        _adopt(session, run, given, "given", f"the upload named {given.version}")
    else:
        choose(session, run)
    later = select(RunRow).where(
        *_same_series(run),
        RunRow.baseline_rule.in_(_FOLLOWING),
        tuple_(RunRow.built_at, RunRow.created_at) > (run.built_at, run.created_at),
    )
    for successor in session.scalars(later.order_by(RunRow.built_at).limit(_MOST_REDONE)).all():
        if _preceding(session, successor)[0] is run:
            _adopt(session, successor, *_preceding(session, successor))


def choose(session: Session, run: RunRow) -> None:
    pin = session.get(PinRow, (run.parser_id, run.corpus))
    if pin and pin.run_id != run.id:
        pinned = session.get_one(RunRow, pin.run_id)
        _adopt(session, run, pinned, "pinned", f"{pinned.version} is pinned for this corpus")
    else:
        _adopt(session, run, *_preceding(session, run))


def _same_series(run: RunRow) -> list[ColumnElement[bool]]:
    return [
        RunRow.parser_id == run.parser_id,
        RunRow.corpus == run.corpus,
        RunRow.sealed_at.is_not(None),
        RunRow.pruned_at.is_(None),
    ]


def _preceding(session: Session, run: RunRow) -> tuple[RunRow | None, Rule, str]:
    earlier = select(RunRow).where(
        *_same_series(run),
        RunRow.baseline_rule != "off",
        tuple_(RunRow.built_at, RunRow.created_at) < (run.built_at, run.created_at),
    )
    if run.commit:
        # Otherwise a build that the gate stopped would pass when its CI job is run again.
        earlier = earlier.where(
            or_(RunRow.commit.is_distinct_from(run.commit), RunRow.version != run.version)
        )
    earlier = earlier.order_by(RunRow.built_at.desc(), RunRow.created_at.desc()).limit(1)
    order = "commit time" if run.committed_at else "upload time"
    if found := session.scalar(earlier.where(RunRow.on_base_branch(run.parser))):
        reason = (
            f"{found.version} is the preceding run of this corpus on the base branch, by {order}"
        )
        return found, "preceding", reason
    if found := session.scalar(earlier.where(RunRow.branch == run.branch)):
        reason = (
            f"the base branch has no earlier run of this corpus, and {found.version} is the"
            f" preceding one on {run.branch}, by {order}"
        )
        return found, "preceding", reason
    return None, "none", "there is no earlier run of this corpus on the base branch"


def _adopt(session: Session, run: RunRow, baseline: RunRow | None, rule: Rule, reason: str) -> None:
    if replaced := comparisons.default_of(session, run):
        replaced.is_default = False
        session.flush()
    run.baseline_id = baseline.id if baseline else None
    run.baseline_rule, run.baseline_reason = rule, reason
    if baseline:
        comparisons.ensure(session, run, baseline).is_default = True


def pin(session: Session, run: RunRow) -> None:
    lock(session, Lock.RUN_PARTS, run.id, shared=True)  # against retention
    session.expire(run, ["pruned_at"])
    require_detail(run)
    new = insert(PinRow).values(parser_id=run.parser_id, corpus=run.corpus, run_id=run.id)
    session.execute(
        new.on_conflict_do_update(index_elements=["parser_id", "corpus"], set_={"run_id": run.id})
    )


def unpin(session: Session, run: RunRow) -> None:
    session.execute(delete(PinRow).where(PinRow.run_id == run.id))
