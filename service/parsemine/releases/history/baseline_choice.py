"""Chooses the build that a build is compared with, where none is named or pinned.

The *trunk* is the base branch, and for a change request also the branch that the request is for. The
baseline is the first of these that exists:

1. For a push to a branch, the last sound push to that branch since it left the trunk.
2. The nearest build before it on the trunk.
3. If the trunk has no such build, an ancestor or an earlier push that the gate did not stop.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from parsemine.releases.history.ancestry import is_same_commit
from parsemine.releases.history.builds import PlacedRun
from parsemine.releases.history.lineage import BuildTest, History


@dataclass(frozen=True)
class BaselineChoice:
    baseline: PlacedRun | None
    reason: str
    # False while an earlier push to the build's branch is being compared: that push may prove sound.
    is_final: bool = True


def choose(history: History, build: PlacedRun) -> BaselineChoice:
    def is_usable(other: PlacedRun) -> bool:
        return other.is_usable and not _is_first_attempt(other, build)

    def was_let_through(other: PlacedRun) -> bool:
        return is_usable(other) and other.outcome in ("passed", "not judged")

    if not build.last_passed:
        return _nearest(history, build, is_usable)
    passed = _nearest(history, build, was_let_through)
    if passed.baseline:
        reason = f"{passed.reason}, of those that the gate let through"
        return BaselineChoice(passed.baseline, reason, passed.is_final)
    return _nearest(history, build, lambda other: is_usable(other) and other.outcome != "failed")


def _nearest(history: History, build: PlacedRun, is_usable: BuildTest) -> BaselineChoice:
    """The module's three rules, among the usable builds."""
    trunk = f"on {build.target_branch or 'the base branch'}"
    on_trunk = history.before(build, lambda other: is_usable(other) and other.is_on_trunk_of(build))
    if (fork := next(on_trunk, None)) is None:
        return _without_trunk(history, build, is_usable, trunk)
    is_final = True
    for push in _pushes_since(history, fork, build, is_usable):
        if push.outcome == "passed" or (push.outcome != "failed" and push.only_gained):
            reason = f"{push.version} is the last sound build before it on {build.branch}"
            return BaselineChoice(push, reason, is_final)
        is_final &= push.outcome is not None or not push.is_being_compared
    return BaselineChoice(fork, _reason(history, fork, build, trunk), is_final)


def _pushes_since(
    history: History, fork: PlacedRun, build: PlacedRun, is_usable: BuildTest
) -> Iterator[PlacedRun]:
    """The earlier pushes to the build's branch that contain all the commits of `fork`, the nearest first."""
    if build.is_on_base or build.change_request or build.branch is None:
        return
    unseen = {
        push.id
        for push in history.builds.of_branch(build.branch)
        if push.id != build.id and is_usable(push) and push.is_on_line_of(build)
    }
    is_inherited = bool(unseen) and history.ancestry.is_ancestor(fork, of=build)
    pushes = history.before(build, lambda other: other.id in unseen)
    while unseen and (push := next(pushes, None)):
        unseen.remove(push.id)
        if is_inherited and not history.ancestry.is_ancestor(fork, of=push):
            return
        if is_inherited or (push.place or 0) > (fork.place or 0):
            yield push


def _without_trunk(
    history: History, build: PlacedRun, is_usable: BuildTest, trunk: str
) -> BaselineChoice:
    """A build that the gate stopped is never chosen here, or a stopped change would pass by being pushed
    again.
    """

    def may_stand_in(other: PlacedRun) -> bool:
        is_related = other.is_on_line_of(build) or history.ancestry.is_ancestor(other, of=build)
        return is_related and is_usable(other) and other.outcome != "failed"

    if stand_in := next(history.before(build, may_stand_in), None):
        reason = _reason(history, stand_in, build, f"on {stand_in.branch or 'no branch'}")
        return BaselineChoice(stand_in, f"{reason}; none is {trunk}")
    earlier = history.placed_before(build)
    if any(is_usable(other) and other.is_on_trunk_of(build) for other in earlier):
        return BaselineChoice(
            None, f"the runs of this corpus {trunk} are all past the build's start"
        )
    return BaselineChoice(None, f"there is no earlier run of this corpus {trunk}")


def _reason(history: History, baseline: PlacedRun, build: PlacedRun, where: str) -> str:
    if history.ancestry.is_ancestor(baseline, of=build):
        return f"{baseline.version} is the nearest ancestor with a run {where}"
    clock = "commit time" if build.has_time else "upload time"
    reason = f"{baseline.version} is the preceding run of this corpus {where}, by {clock}"
    if history.ancestry.listed(build):
        reason += "; no run has one of the commits that the upload listed"
    return reason


def _is_first_attempt(earlier: PlacedRun, build: PlacedRun) -> bool:
    """Whether `build` is the CI job of `earlier`, run again.

    Such a job would always pass if it were compared with its own first attempt.
    """
    if build.change_request:
        return False
    is_stopped, has_same_version = earlier.outcome == "failed", earlier.version == build.version
    if build.commit and earlier.commit:
        return is_same_commit(build.commit, earlier.commit) and (has_same_version or is_stopped)
    # With no commit, some teams send one version for all builds, so only a stopped one is an attempt.
    return has_same_version and is_stopped and earlier.was_compared
