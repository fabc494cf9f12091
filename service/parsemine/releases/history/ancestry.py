"""Which builds descend from which, by the commits that their uploads listed."""

import re
from collections.abc import Iterable
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.releases.history.builds import PlacedRun

_HASH = re.compile(r"[0-9a-f]{7,64}")
_KEPT_DIGITS, _LEAST_DIGITS = 12, 7
# How many runs' lists of ancestors are joined, one after the other, for a shallow clone.
_MOST_FOLLOWED = 20


def abbreviated(commit: str) -> str:
    return commit[:_KEPT_DIGITS] if _HASH.fullmatch(commit) else commit


def is_same_commit(one: str | None, other: str | None) -> bool:
    if one and other and _HASH.fullmatch(one) and _HASH.fullmatch(other):
        return one.startswith(other) or other.startswith(one)
    return one is not None and one == other


class Ancestry:
    """A run's list of ancestors is long, so it is read only when a question needs it."""

    def __init__(self, session: Session, builds: Iterable[PlacedRun]) -> None:
        self._session, self._lists = session, dict[UUID | None, list[str]]({None: []})
        self._by_commit: dict[str, list[PlacedRun]] = {}
        for build in sorted(builds, key=lambda build: build.created_at, reverse=True):
            self._by_commit.setdefault((build.commit or "")[:_LEAST_DIGITS], []).append(build)

    def listed(self, build: PlacedRun) -> list[str]:
        """The commits that the build's upload listed, the nearest first."""
        if build.id not in self._lists:
            stored = self._session.scalar(select(RunRow.ancestors).filter_by(id=build.id))
            self._lists[build.id] = stored or []
        return self._lists[build.id]

    def builds_of(self, commit: str | None) -> list[PlacedRun]:
        """The builds of one commit, the last uploaded first."""
        alike = self._by_commit.get(commit[:_LEAST_DIGITS], ()) if commit else ()
        return [build for build in alike if is_same_commit(build.commit, commit)]

    def ancestors(self, build: PlacedRun) -> list[PlacedRun]:
        """The builds of its ancestors, the nearest first.

        A shallow clone lists only a few commits. The run of the oldest of them lists those before it.
        """
        commits, followed = dict.fromkeys(self.listed(build)), set[UUID | None]()
        for _ in range(_MOST_FOLLOWED):
            runs = (other for commit in reversed(commits) for other in self.builds_of(commit))
            oldest = next((other for other in runs if not other.change_request), None)
            if oldest is None or oldest.id in followed:
                break
            followed.add(oldest.id)
            commits |= dict.fromkeys(self.listed(oldest))
        found = (other for commit in commits for other in self.builds_of(commit))
        return [other for other in found if other.id != build.id]

    def children(self, build: PlacedRun) -> set[UUID | None]:
        """The runs that list the build's commit among their ancestors."""
        if not build.commit:
            return set()
        is_hash, commit = bool(_HASH.fullmatch(build.commit)), abbreviated(build.commit)
        spellings = [commit[:digits] for digits in range(_LEAST_DIGITS, len(commit))] * is_hash
        values = {"run": build.id, "commit": commit, "spellings": [commit, *spellings]}
        is_short = is_hash and len(commit) < _KEPT_DIGITS
        rows = query(self._session, "releases/children", values, is_short=is_short)
        return {row["id"] for row in rows}

    def share_an_ancestor(self, one: PlacedRun, other: PlacedRun) -> bool:
        ours = self.listed(one)
        return bool(ours) and not set(ours).isdisjoint(self.listed(other))
