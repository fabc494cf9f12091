"""Which builds descend from which, by the commits that their uploads listed."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.releases.history.builds import Builds, PlacedRun

_HASH = re.compile(r"[0-9a-f]{7,64}")
_KEPT_DIGITS, _LEAST_DIGITS = 12, 7
# How many runs' lists of ancestors are joined, one after the other, for a shallow clone.
_MOST_FOLLOWED = 20
_COMMITS_READ_AT_A_TIME = 8


def abbreviated(commit: str) -> str:
    return commit[:_KEPT_DIGITS] if _HASH.fullmatch(commit) else commit


def is_same_commit(one: str | None, other: str | None) -> bool:
    if one and other and _HASH.fullmatch(one) and _HASH.fullmatch(other):
        return one.startswith(other) or other.startswith(one)
    return one is not None and one == other


class Ancestry:
    """A run's list of ancestors is long, so it is read only when a question needs it."""

    def __init__(self, session: Session, builds: Builds) -> None:
        self._session, self._builds = session, builds
        self._lists: dict[UUID | None, list[str]] = {None: []}
        self._children: dict[UUID | None, set[UUID | None]] = {}
        # Either side may have abbreviated a hash, so commits are looked up by their first digits.
        self._builds_by_prefix: dict[str, list[PlacedRun]] = {}
        self._ancestors_by_prefix: dict[UUID | None, dict[str, list[str]]] = {}

    def listed(self, build: PlacedRun) -> list[str]:
        """The commits that the build's upload listed, the nearest first."""
        if build.id not in self._lists:
            stored = self._session.scalar(select(RunRow.ancestors).filter_by(id=build.id))
            self._lists[build.id] = stored or []
        return self._lists[build.id]

    def builds_of(self, commit: str | None) -> Iterator[PlacedRun]:
        """The builds of one commit, the last uploaded first."""
        return self._builds_of([commit] if commit else [])

    def ancestors(self, build: PlacedRun) -> Iterator[PlacedRun]:
        """The builds of the build's ancestors, the nearest first."""
        return (other for other in self._builds_of(self._commits(build)) if other.id != build.id)

    def is_ancestor(self, other: PlacedRun, *, of: PlacedRun) -> bool:
        """Whether `other` is among `ancestors(of)`."""
        if not other.commit or other.id == of.id:
            return False
        if abbreviated(other.commit) in self.listed(of):
            return True
        if of.id not in self._ancestors_by_prefix:
            by_prefix = self._ancestors_by_prefix[of.id] = {}
            for commit in self._commits(of):
                by_prefix.setdefault(commit[:_LEAST_DIGITS], []).append(commit)
        alike = self._ancestors_by_prefix[of.id].get(other.commit[:_LEAST_DIGITS], ())
        return any(is_same_commit(other.commit, commit) for commit in alike)

    def _commits(self, build: PlacedRun) -> Iterator[str]:
        """The commits of the build's ancestors, the nearest first.

        A shallow clone lists only a few commits. The run of the oldest of them lists those before it.
        """
        commits, followed = dict.fromkeys(self.listed(build)), set[UUID | None]()
        yield from commits
        for _ in range(_MOST_FOLLOWED):
            runs = self._builds_of(reversed(commits))
            oldest = next((run for run in runs if not run.change_request), None)
            if oldest is None or oldest.id in followed:
                return
            followed.add(oldest.id)
            older = dict.fromkeys(commit for commit in self.listed(oldest) if commit not in commits)
            yield from older
            commits |= older

    def _builds_of(self, commits: Iterable[str]) -> Iterator[PlacedRun]:
        remaining, count = iter(commits), _COMMITS_READ_AT_A_TIME
        while some := list(islice(remaining, count)):
            if (
                unread := {commit[:_LEAST_DIGITS] for commit in some}
                - self._builds_by_prefix.keys()
            ):
                self._builds_by_prefix |= {prefix: [] for prefix in unread}
                read = self._builds.of_commit_prefixes(unread)
                for build in sorted(read, key=lambda build: build.created_at, reverse=True):
                    self._builds_by_prefix[(build.commit or "")[:_LEAST_DIGITS]].append(build)
            for commit in some:
                alike = self._builds_by_prefix[commit[:_LEAST_DIGITS]]
                yield from (build for build in alike if is_same_commit(build.commit, commit))
            count *= 4

    def children(self, build: PlacedRun) -> set[UUID | None]:
        """The runs that list the build's commit among their ancestors."""
        if not build.commit:
            return set()
        if build.id not in self._children:
            is_hash, commit = bool(_HASH.fullmatch(build.commit)), abbreviated(build.commit)
            spellings = [commit[:digits] for digits in range(_LEAST_DIGITS, len(commit))] * is_hash
            values = {"run": build.id, "commit": commit, "spellings": [commit, *spellings]}
            is_short = is_hash and len(commit) < _KEPT_DIGITS
            rows = query(
                self._session, "releases/children", self._builds.series | values, is_short=is_short
            )
            self._children[build.id] = {row["id"] for row in rows}
        return self._children[build.id]

    def share_an_ancestor(self, one: PlacedRun, other: PlacedRun) -> bool:
        ours = self.listed(one)
        return bool(ours) and not set(ours).isdisjoint(self.listed(other))
