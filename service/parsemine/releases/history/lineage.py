"""Chooses a build's baseline, and lists the builds that lead to it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.releases.history import builds, order
from parsemine.releases.history.ancestry import Ancestry, is_same_commit
from parsemine.releases.history.builds import PlacedRun
from parsemine.teams.tables import ParserRow

# Where ancestry does not say which builds came before, this many are looked at.
_MOST_TRIED = 200
# A verdict that is older than this many baselines is forgotten.
_REMEMBERED_BUILDS = 50
_MOST_LISTED = 1000

Test = Callable[[PlacedRun], bool]


@dataclass(frozen=True)
class BaselineChoice:
    baseline: PlacedRun | None
    reason: str
    # False while an earlier push to the build's branch is being compared: that one may prove the baseline.
    is_final: bool = True


class History:
    """The builds of a parser on one corpus."""

    def __init__(self, session: Session, parser: ParserRow, corpus: str) -> None:
        loaded = builds.load(session, parser, corpus)
        self.builds = {build.id: build for build in loaded}  # the latest first
        self._placed = [build for build in reversed(loaded) if build.place is not None]
        self._ancestry = Ancestry(session, loaded)

    def position_of(self, build: PlacedRun) -> order.Position:
        """The builds before this one, and those after it. A build with no place yet gets the place it would
        take now.
        """
        if build.place is None:
            return order.position_of(build, self._placed, self._ancestry)
        index = [other.id for other in self._placed].index(build.id)
        return order.Position(self._placed[:index], self._placed[index + 1 :])

    def before(self, build: PlacedRun, is_wanted: Test) -> Iterator[PlacedRun]:
        """The wanted builds that came before this one, the nearest first.

        The builds of its ancestors come first. Then come those that merely have an earlier place, which
        serves uploads that list no ancestors. Of the latter, a descendant and a run on a sibling branch
        are left out, since they contain commits that this build lacks.
        """
        yield from filter(is_wanted, self._ancestry.ancestors(build))
        children = self._ancestry.children(build)
        earlier = filter(is_wanted, reversed(self.position_of(build).earlier))
        for other in islice(earlier, _MOST_TRIED):
            is_sibling = self._ancestry.share_an_ancestor(build, other)
            if is_same_commit(other.commit, build.commit) or not (
                is_sibling or other.id in children
            ):
                yield other

    def _reason(self, baseline: PlacedRun, build: PlacedRun, where: str) -> str:
        if baseline in self._ancestry.ancestors(build):
            return f"{baseline.version} is the nearest ancestor with a run {where}"
        clock = "commit time" if build.has_time else "upload time"
        reason = f"{baseline.version} is the preceding run of this corpus {where}, by {clock}"
        lacking = "; no run has one of the commits that the upload listed"
        return reason + lacking * bool(self._ancestry.listed(build))

    def baseline(self, build: PlacedRun) -> BaselineChoice:
        def is_usable(other: PlacedRun) -> bool:
            return other.is_usable and not _is_first_attempt(other, build)

        if not build.last_passed:
            return self._nearest(build, is_usable)
        passed = self._nearest(
            build, lambda other: is_usable(other) and other.outcome in ("passed", "not judged")
        )
        if passed.baseline:
            reason = f"{passed.reason}, of those that the gate let through"
            return BaselineChoice(passed.baseline, reason, passed.is_final)
        return self._nearest(build, lambda other: is_usable(other) and other.outcome != "failed")

    def _nearest(self, build: PlacedRun, is_usable: Test) -> BaselineChoice:
        """Choose the last sound push to the build's own branch, or else the build that the branch started
        from.
        """
        trunk = f"on {build.target_branch or 'the base branch'}"
        starts = self.before(build, lambda other: is_usable(other) and _is_on_trunk(other, build))
        if (start := next(starts, None)) is None:
            return self._without_trunk(build, is_usable, trunk)
        is_final = True
        for push in self._pushes_since(start, build, is_usable):
            if push.outcome == "passed" or (push.outcome != "failed" and push.only_gained):
                reason = f"{push.version} is the last sound build before it on {build.branch}"
                return BaselineChoice(push, reason, is_final)
            is_final &= push.outcome is not None or not push.is_being_compared
        return BaselineChoice(start, self._reason(start, build, trunk), is_final)

    def _pushes_since(
        self, start: PlacedRun, build: PlacedRun, is_usable: Test
    ) -> Iterator[PlacedRun]:
        """The earlier builds of the build's own branch that contain all the commits of `start`, the nearest
        first.
        """
        if build.is_on_base or build.change_request:
            return
        is_inherited = start in self._ancestry.ancestors(build)
        pushes = self.before(build, lambda other: is_usable(other) and other.is_on_line_of(build))
        for push in pushes:
            if is_inherited and start not in self._ancestry.ancestors(push):
                return
            if is_inherited or (push.place or 0) > (start.place or 0):
                yield push

    def _without_trunk(self, build: PlacedRun, is_usable: Test, trunk: str) -> BaselineChoice:
        """Choose a baseline where the base branch offers none: an ancestor, or an earlier push to the same
        branch.

        A build that the gate stopped is never chosen, or a stopped change would pass by being pushed again.
        """
        ancestors = {other.id for other in self._ancestry.ancestors(build)}

        def may_stand_in(other: PlacedRun) -> bool:
            is_related = other.id in ancestors or other.is_on_line_of(build)
            return is_related and is_usable(other) and other.outcome != "failed"

        if other := next(self.before(build, may_stand_in), None):
            reason = self._reason(other, build, f"on {other.branch or 'no branch'}")
            return BaselineChoice(other, f"{reason}; none is {trunk}")
        earlier = self.position_of(build).earlier
        if any(is_usable(other) and _is_on_trunk(other, build) for other in earlier):
            return BaselineChoice(
                None, f"the runs of this corpus {trunk} are all past the build's start"
            )
        return BaselineChoice(None, f"there is no earlier run of this corpus {trunk}")

    def leading_to(self, build: PlacedRun) -> list[PlacedRun]:
        """Oldest first: the base branch up to where the build's branch left it, and then that branch."""
        earlier = self.position_of(build).earlier
        if build.is_on_base:
            return [*(other for other in earlier if other.is_on_base), build]
        start = next(self.before(build, lambda other: other.is_on_base), None)
        own = [
            other
            for other in earlier
            if not other.is_on_base and other.branch is not None and other.branch == build.branch
        ]
        return [*(self.leading_to(start) if start else ()), *own, build]

    def sentence_source(self, build: PlacedRun) -> PlacedRun | None:
        """The unpruned run in which a sentence's id most likely means the same sentence as in this build.

        That is a run of the same commit or of an ancestor, if there is one.
        """
        whole = [run for run in self.builds.values() if run.is_whole and run.id != build.id]
        sound = {run.id: run for run in whole if not run.is_abandoned}
        on_trunk = {run.id: run for run in sound.values() if _is_on_trunk(run, build)}
        related = *self._ancestry.builds_of(build.commit), *self._ancestry.ancestors(build)
        inherited = (run for run in related if run.id in sound)
        earlier = self.before(build, lambda run: run.id in on_trunk)
        return next(chain(inherited, earlier, on_trunk.values(), sound.values(), whole), None)

    def last_to_try(self, baseline: UUID | None, *, if_stopped: bool = False) -> list[PlacedRun]:
        """The runs that have the last verdicts on the sentences that a baseline lost, the latest first.

        `if_stopped`: only where the gate stopped the build that lost them.
        """
        runs, build = [], self.builds.get(baseline)
        for _ in range(_REMEMBERED_BUILDS):
            if not (build and build.must_keep_sentences and build.baseline in self.builds):
                break
            earlier = self.builds[build.baseline]
            has_lost = build.may_lack_sentences and (build.outcome == "failed" or not if_stopped)
            if has_lost and not earlier.is_pruned and earlier not in runs:
                runs.append(earlier)
            build = earlier
        return runs


def runs_leading_to(session: Session, run: RunRow) -> list[UUID]:
    """Oldest first, and at most the last 1,000. The run itself is the last."""
    if run.is_on_base_branch:  # the same answer, without reading the whole history
        on_base = (
            select(RunRow.id).filter_by(corpus=run.corpus).where(RunRow.on_base_of(run.parser))
        )
        earlier = on_base.where(RunRow.place <= (run.place or 0)).order_by(RunRow.place.desc())
        return list(session.scalars(earlier.limit(_MOST_LISTED)))[::-1]
    history = History(session, run.parser, run.corpus)
    return [build.id for build in history.leading_to(history.builds[run.id]) if build.id][
        -_MOST_LISTED:
    ]


def runs_remembered(session: Session, run: RunRow, baseline: RunRow) -> list[RunRow]:
    """The runs whose verdicts stand in, in a comparison, for those that the baseline lacks."""
    if not run.is_in_series_with(baseline):
        return []
    earlier = History(session, run.parser, run.corpus).last_to_try(baseline.id)
    rows = (session.get(RunRow, build.id) for build in earlier if build.id != run.id)
    return list(filter(None, rows))


def _is_on_trunk(run: PlacedRun, build: PlacedRun) -> bool:
    """Whether the run is on the base branch, or on the branch that the build is a change request for."""
    is_on_target = build.target_branch is not None and run.branch == build.target_branch
    return run.is_on_base or is_on_target


def _is_first_attempt(earlier: PlacedRun, build: PlacedRun) -> bool:
    """A job that is run again would always pass if it were compared with its own first attempt."""
    if build.change_request:
        return False
    is_stopped, has_same_version = earlier.outcome == "failed", earlier.version == build.version
    if build.commit and earlier.commit:
        return is_same_commit(build.commit, earlier.commit) and (has_same_version or is_stopped)
    # With no commit, some teams send one version for all builds, so only a stopped one is an attempt.
    return has_same_version and is_stopped and earlier.was_compared
