"""Which earlier run a build is compared with. Uploads and retention both ask `History.baseline`."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import chain, islice
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.teams.tables import ParserRow

_HASH = re.compile(r"[0-9a-f]{7,64}")
_KEPT_DIGITS, _LEAST_DIGITS = 12, 7
_MOST_TRIED, _MOST_FOLLOWED = 200, 20
# A verdict that is older than this many baselines is forgotten.
_REMEMBERED_BUILDS = 50


@dataclass(frozen=True)
class Build:
    """A run, as far as the choice depends on it."""

    id: UUID | None
    built_at: datetime
    created_at: datetime
    version: str = ""
    commit: str | None = None
    branch: str | None = None
    target_branch: str | None = None
    change_request: bool = False
    off_base: bool = False
    last_passed: bool = False
    has_time: bool = False  # of its commit
    is_usable: bool = False  # as a baseline
    outcome: str | None = None  # of the gate
    was_compared: bool = False  # by the gate
    baseline: UUID | None = None
    must_keep_sentences: bool = True
    may_lack_sentences: bool = False  # of its baseline
    is_pruned: bool = False
    is_abandoned: bool | None = None  # its mining was cancelled, or failed
    is_whole: bool = False  # it has its sentences, and lost none by accident

    @property
    def order(self) -> tuple[datetime, datetime]:
        return self.built_at, self.created_at


@dataclass(frozen=True)
class Choice:
    baseline: Build | None
    reason: str


def abbreviated(commit: str) -> str:
    return commit[:_KEPT_DIGITS] if _HASH.fullmatch(commit) else commit


def is_same_commit(one: str | None, other: str | None) -> bool:
    if one and other and _HASH.fullmatch(one) and _HASH.fullmatch(other):
        return one.startswith(other) or other.startswith(one)
    return one is not None and one == other


class History:
    """The runs of a parser on one corpus, newest first."""

    def __init__(self, session: Session, parser: ParserRow, corpus: str) -> None:
        rows = query(session, "releases/history", {"parser": parser.id, "corpus": corpus})
        self.builds = {row["id"]: Build(**row) for row in rows}
        self._bases = parser.base_branches
        self._by_commit: dict[str, list[Build]] = {}
        for build in sorted(self.builds.values(), key=lambda other: other.created_at, reverse=True):
            self._by_commit.setdefault((build.commit or "")[:_LEAST_DIGITS], []).append(build)

        @cache
        def sent(run_id: UUID | None) -> list[str]:
            return session.scalar(select(RunRow.ancestors).where(RunRow.id == run_id)) or []

        self._sent = sent

    def baseline(self, build: Build) -> Choice:
        """The nearest usable run at or before the commit that the build started from."""
        if not build.last_passed:
            return self._nearest(build, lambda _: True)
        passed = self._nearest(build, lambda other: other.outcome in ("passed", "not judged"))
        if passed.baseline:
            return Choice(passed.baseline, f"{passed.reason}, of those that the gate let through")
        return self._nearest(build, lambda other: other.outcome != "failed")

    def _nearest(self, build: Build, wanted: Callable[[Build], bool]) -> Choice:
        ancestors = self._ancestors(build)
        trunk = f"on {build.target_branch}" if build.target_branch else "on the base branch"
        clock = "commit time" if build.has_time else "upload time"
        others = {
            other.id
            for other in self.builds.values()
            if other.is_usable
            and other.id != build.id
            and wanted(other)
            and not _repeats(build, other)
        }
        inherited = [
            other for commit in ancestors for other in self._of(commit) if other.id in others
        ]
        earlier = [
            other
            for other in self.builds.values()
            if other.id in others and other.order < build.order
        ]
        lacking = "; no run has one of the commits that the upload listed" * bool(ancestors)

        for other in inherited:
            if self._is_on_trunk(other, build):
                return Choice(other, f"{other.version} is the nearest ancestor with a run {trunk}")
        for other in self._not_beside(build, (e for e in earlier if self._is_on_trunk(e, build))):
            reason = f"{other.version} is the preceding run of this corpus {trunk}, by {clock}"
            return Choice(other, reason + lacking)
        # Off the base branch, a stopped change must not pass for having been pushed again.
        for other in inherited:
            if other.outcome != "failed":
                return Choice(
                    other, f"{other.version} is the nearest ancestor with a run; none is {trunk}"
                )
        own = (
            other
            for other in earlier
            if other.branch == build.branch and not (ancestors and other.outcome == "failed")
        )
        for other in () if build.change_request else self._not_beside(build, own):
            return Choice(
                other,
                f"the base branch has no earlier run of this corpus, and {other.version} is the"
                f" preceding one on {build.branch or 'no branch'}, by {clock}",
            )
        if ancestors and any(self._is_on_trunk(other, build) for other in earlier):
            return Choice(None, f"the runs of this corpus {trunk} are all past the build's start")
        return Choice(None, f"there is no earlier run of this corpus {trunk}")

    def sentence_source(self, build: Build) -> Build | None:
        """The whole run whose ids are likeliest to mean what the build's do: the one that it started from."""
        whole = [run for run in self.builds.values() if run.is_whole and run.id != build.id]
        sound = [run for run in whole if not run.is_abandoned]
        commits = [*filter(None, [build.commit]), *self._ancestors(build)]
        inherited = (run for commit in commits for run in self._of(commit) if run in sound)
        on_trunk = [run for run in sound if self._is_on_trunk(run, build)]
        earlier = self._not_beside(build, (run for run in on_trunk if run.order < build.order))
        return next(chain(inherited, earlier, on_trunk, sound, whole), None)

    def last_to_try(self, baseline: UUID | None, *, if_stopped: bool = False) -> list[Build]:
        """The runs that have the last verdicts on sentences that this one lost, the latest first.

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

    def _of(self, commit: str) -> list[Build]:
        alike = self._by_commit.get(commit[:_LEAST_DIGITS], ())
        return [other for other in alike if is_same_commit(other.commit, commit)]

    def _ancestors(self, build: Build) -> list[str]:
        """A shallow clone knows only a few. The runs of the last ones know those before them."""
        known = dict.fromkeys(self._sent(build.id) if build.id else ())
        followed: set[UUID | None] = set()
        for _ in range(_MOST_FOLLOWED):
            runs = (other for commit in reversed(known) for other in self._of(commit))
            last = next((other for other in runs if not other.change_request), None)
            if last is None or last.id in followed:
                break
            followed.add(last.id)
            known |= dict.fromkeys(self._sent(last.id))
        return list(known)

    def _is_on_trunk(self, run: Build, build: Build) -> bool:
        is_base = not run.off_base and run.branch in (None, *self._bases)
        return is_base or (build.target_branch is not None and run.branch == build.target_branch)

    def _not_beside(self, build: Build, runs: Iterable[Build]) -> Iterable[Build]:
        """A run that has one of the build's ancestors, and is none of them, has changes that it lacks."""
        ours = set(self._sent(build.id)) if build.id else set()
        for other in islice(runs, _MOST_TRIED):
            if (
                not ours
                or is_same_commit(other.commit, build.commit)
                or ours.isdisjoint(self._sent(other.id))
            ):
                yield other


def _repeats(build: Build, other: Build) -> bool:
    """Compared with its own first attempt, a job that is run again would always pass."""
    if build.change_request:
        return False
    is_stopped, has_version = other.outcome == "failed", other.version == build.version
    if build.commit and other.commit:
        return is_same_commit(build.commit, other.commit) and (has_version or is_stopped)
    # With no commit, some teams send one version for all builds, so only a stopped one is an attempt.
    return has_version and is_stopped and other.was_compared
