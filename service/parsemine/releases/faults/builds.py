"""The builds through which a corpus's faults were followed, as runs come and go.

Whoever changes them holds the parser's FAULTS lock, and takes it before the row of any job.
"""

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.jobs import queue
from parsemine.jobs.sizes import Size
from parsemine.jobs.tables import JobRow
from parsemine.releases.faults.tables import FollowedBuildRow


def of_run(session: Session, run: RunRow) -> FollowedBuildRow | None:
    return session.scalar(select(FollowedBuildRow).filter_by(run_id=run.id))


def _on_base(run: RunRow | FollowedBuildRow) -> Select[FollowedBuildRow]:
    return select(FollowedBuildRow).filter_by(
        parser_id=run.parser_id, corpus=run.corpus, is_on_base=True
    )


def before(session: Session, run: RunRow, *, if_sound: bool = False) -> FollowedBuildRow | None:
    """The last followed build of the base branch before the run. With `if_sound`, crashed builds are
    skipped.
    """
    earlier = _on_base(run).where(FollowedBuildRow.place < run.place)
    if if_sound:
        earlier = earlier.filter_by(has_crashed=False)
    return session.scalar(earlier.order_by(FollowedBuildRow.place.desc()).limit(1))


def outdate_next(session: Session, build: FollowedBuildRow) -> None:
    """Marks the builds that go on from this one: the next, and past crashed ones the next sound one."""
    later = _on_base(build).where(FollowedBuildRow.place > build.place)
    for row in session.scalars(later.order_by(FollowedBuildRow.place)):
        row.is_outdated = True
        if not row.has_crashed:
            break


def first_outdated(session: Session, run: RunRow) -> FollowedBuildRow | None:
    """The earliest outdated build of the run's parser and corpus."""
    outdated = _on_base(run).filter_by(is_outdated=True)
    return session.scalar(outdated.order_by(FollowedBuildRow.place).limit(1))


def is_before_a_pruned_one(session: Session, run: RunRow) -> bool:
    """Whether a later build has been pruned.

    Faults cannot be followed through a pruned build, so this run's effect on them could not reach the
    latest build.
    """
    later = _on_base(run).where(FollowedBuildRow.place > run.place).join(RunRow)
    return session.scalar(later.where(RunRow.pruned_at.is_not(None)).limit(1)) is not None


def forget(session: Session, run: RunRow) -> None:
    """Take a deleted or cancelled run out of the faults' history.

    What the run did to the faults stays if a later build was followed on from it.
    """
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
    """Queue a job that follows the faults through a run which has no comparison.

    Usually the comparison's job does that. A corpus's only run needs no job, since the job of the next
    build follows both runs.
    """
    others = select(RunRow.id).filter_by(corpus=run.corpus).where(RunRow.on_base_of(run.parser))
    others = others.where(RunRow.id != run.id, RunRow.baseline_rule != "off")
    if run.is_on_base_branch and session.scalar(others.limit(1)) and not of_run(session, run):
        queue.enqueue(session, run.parser.team_id, "faults", Size(0))


def is_catching_up(session: Session, team_id: int) -> bool:
    unfinished = select(JobRow.id).filter_by(team_id=team_id, kind="faults", finished_at=None)
    return session.scalar(unfinished.limit(1)) is not None
