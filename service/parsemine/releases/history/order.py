"""Gives each build of a parser on a corpus its place in one order: by ancestry, and else by the clock.

The order of the base branch's builds is that in which the branch stood at their commits. So a build that
arrives late goes before its descendants, and a force-push back to an old commit goes last.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from math import inf
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import query
from parsemine.releases.history.ancestry import Ancestry, is_same_commit
from parsemine.releases.history.builds import Builds, PlacedRun

# A commit that is dated this long after its own upload comes from a wrong clock.
_CLOCK_SLACK = timedelta(minutes=5)
# Places are this far apart, so that a late build seldom has to renumber the others.
_STEP = 1024


@dataclass(frozen=True)
class Position:
    """Where a new build goes among those that have a place."""

    earlier: Sequence[PlacedRun]  # the last few builds before it, oldest first
    later: Sequence[PlacedRun]  # all the builds after it, oldest first
    # Descendants of the new build that the clock had put too early. They move to just after it.
    moved: Sequence[PlacedRun] = ()


def position_of(build: PlacedRun, builds: Builds, ancestry: Ancestry) -> Position:
    """Only the builds that can bear on the answer are read: usually the last build alone."""
    children = ancestry.children(build)
    in_doubt = builds.first_place_in_doubt(build)
    start = -inf if children else inf if in_doubt is None else in_doubt
    placed: list[PlacedRun] = []
    for other in builds.latest_first():
        if other.place is not None:
            placed.append(other)
            if other.place < start:
                break
    if start == inf:
        return Position(placed, [])
    # GitLab names the commit that a push replaced, and the client lists that as an ancestor.
    replaced = (builds.get(child) for child in children)
    if any(child and ancestry.is_ancestor(child, of=build) for child in replaced):
        return Position(placed[::-1], [])
    return _among(build, placed[::-1], ancestry)


def _among(build: PlacedRun, placed: Sequence[PlacedRun], ancestry: Ancestry) -> Position:
    """`placed` are the last builds, oldest first."""
    children = ancestry.children(build)
    index_of = {other.id: index for index, other in enumerate(placed)}
    on_line = [other for other in placed if other.is_on_line_of(build)]
    attempts = [other for other in on_line if is_same_commit(other.commit, build.commit)]
    is_new_version = attempts and all(other.version != build.version for other in attempts)
    if is_new_version if build.forced is None else build.forced:
        return Position(placed, [])
    if attempts:
        index = index_of[attempts[-1].id] + 1
        return Position(placed[:index], placed[index:])

    # A branch that started from this commit does not show that the base branch has moved on.
    telling = on_line if build.is_on_base else placed
    last = next((index_of[other.id] for other in telling if other.id in children), len(placed))
    ancestors = [other for other in placed if ancestry.is_ancestor(other, of=build)]
    first = _after_ancestors(ancestors, index_of, last)
    if first > last:
        index = first if build.is_on_base else last
    elif last == len(placed) and on_line and ancestry.share_an_ancestor(build, on_line[-1]):
        index = last  # the branch was rewritten, whatever the dates of the two commits are
    else:
        index = _by_clock(build, placed, first, last)
    moved = _descendants(placed[:index], children, ancestry)
    return Position(
        [other for other in placed[:index] if other not in moved], placed[index:], moved
    )


def _after_ancestors(
    ancestors: list[PlacedRun], index_of: dict[UUID | None, int], last: int
) -> int:
    """An ancestor's run beyond `last` counts only if it is the commit's first, and so no force-push."""
    by_commit: dict[str | None, list[int]] = {}
    for ancestor in ancestors:
        if ancestor.is_on_base or index_of[ancestor.id] < last:
            by_commit.setdefault(ancestor.commit, []).append(index_of[ancestor.id])
    return 1 + max(
        (
            max((index for index in indexes if index < last), default=min(indexes))
            for indexes in by_commit.values()
        ),
        default=-1,
    )


def _by_clock(build: PlacedRun, placed: Sequence[PlacedRun], first: int, last: int) -> int:
    def is_from_the_future(other: PlacedRun) -> bool:
        return other.built_at > other.created_at + _CLOCK_SLACK

    found = last
    for index in reversed(range(first, last)):
        other = placed[index]
        is_later = (other.built_at, other.created_at) > (build.built_at, build.created_at)
        if is_later and (is_from_the_future(build) or not is_from_the_future(other)):
            found = index
        elif other.is_on_line_of(build):
            break
    return found


def _descendants(
    builds: Sequence[PlacedRun], children: set[UUID | None], ancestry: Ancestry
) -> list[PlacedRun]:
    """The children among some builds, with their own descendants."""
    found: list[PlacedRun] = []
    for other in builds:
        if other.id in children or any(ancestry.is_ancestor(child, of=other) for child in found):
            found.append(other)
    return found


def store(session: Session, run: RunRow, position: Position) -> None:
    """Gives the run its place. The caller holds the parser's BASELINES lock."""
    arriving = [run, *(session.get_one(RunRow, build.id) for build in position.moved)]
    room = _STEP * (len(arriving) + 1)
    below = position.earlier[-1].place if position.earlier else None
    above = position.later[0].place if position.later else None
    if below is None:
        below = 0 if above is None else above - room
    series = {"parser": run.parser_id, "corpus": run.corpus, "below": below, "above": above}
    is_crowded = above is not None and above - below <= len(arriving)
    is_late = run.is_on_base_branch and any(build.is_on_base for build in position.later)
    if is_crowded or is_late or position.moved:
        lock(session, Lock.FAULTS, run.parser_id)
    if is_late:
        query(session, "releases/order/drop_deleted", series)
    if is_crowded:
        query(session, "releases/order/make_room", series | {"room": room})
        session.expire_all()
    step = _STEP if above is None or is_crowded else (above - below) // (len(arriving) + 1)
    for number, row in enumerate(arriving, 1):
        row.place = below + number * step
    session.flush()
    if position.moved:
        query(session, "releases/order/moved", series | {"first": position.moved[0].place})


def previous_on_base(session: Session, run: RunRow) -> RunRow | None:
    """The last build of the base branch before the run, apart from those sent with no comparison."""
    earlier = select(RunRow).filter_by(parser_id=run.parser_id, corpus=run.corpus)
    earlier = earlier.where(RunRow.on_base_of(run.parser), RunRow.baseline_rule != "off")
    return session.scalar(
        earlier.where(RunRow.place < run.place).order_by(RunRow.place.desc()).limit(1)
    )
