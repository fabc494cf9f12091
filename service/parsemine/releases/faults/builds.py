"""The builds through which a corpus's faults were followed, as runs come and go.

Whoever changes them holds the parser's FAULTS lock, and takes it before the row of any job.
"""

from sqlalchemy import Select, select, tuple_
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.jobs import queue
from parsemine.jobs.sizes import Size
from parsemine.jobs.tables import JobRow
from parsemine.releases.faults.tables import FaultRow, FollowedBuildRow

_ORDER = FollowedBuildRow.built_at, FollowedBuildRow.created_at


def of_run(session: Session, run: RunRow) -> FollowedBuildRow | None:
    return session.scalar(select(FollowedBuildRow).filter_by(run_id=run.id))


def _on_base(run: RunRow) -> Select[FollowedBuildRow]:
    return select(FollowedBuildRow).filter_by(
        parser_id=run.parser_id, corpus=run.corpus, is_on_base=True
    )


def before(session: Session, run: RunRow) -> FollowedBuildRow | None:
    """The last on the base branch that is earlier than the run."""
    earlier = _on_base(run).where(tuple_(*_ORDER) < (run.built_at, run.created_at))
    return session.scalar(earlier.order_by(*(column.desc() for column in _ORDER)).limit(1))


def after(session: Session, run: RunRow) -> FollowedBuildRow | None:
    later = _on_base(run).where(tuple_(*_ORDER) > (run.built_at, run.created_at))
    return session.scalar(later.order_by(*_ORDER).limit(1))


def forget(session: Session, run: RunRow) -> None:
    """For a run that is deleted or cancelled. What it did to the faults stays if a later build has it."""
    query(session, "releases/faults/forget", _values(run))
    drop_unseen_faults(session, run)


def drop_unseen_faults(session: Session, run: RunRow) -> None:
    query(session, "releases/faults/drop_unseen", _values(run))


def prune(session: Session, run: RunRow) -> None:
    """After retention has dropped the run's sentences."""
    query(session, "releases/faults/prune", _values(run))


def _values(run: RunRow) -> dict[str, object]:
    return {"parser": run.parser_id, "corpus": run.corpus, "run": run.id}


def follow_without_comparison(session: Session, run: RunRow) -> None:
    """A comparison's job follows the faults through its run. For a run with no such job, this queues one."""
    any_fault = select(FaultRow.id).filter_by(parser_id=run.parser_id, corpus=run.corpus).limit(1)
    if run.is_on_base_branch and session.scalar(any_fault) and not of_run(session, run):
        queue.enqueue(session, run.parser.team_id, "faults", Size(0))


def is_catching_up(session: Session, team_id: int) -> bool:
    unfinished = select(JobRow.id).filter_by(team_id=team_id, kind="faults", finished_at=None)
    return session.scalar(unfinished.limit(1)) is not None
