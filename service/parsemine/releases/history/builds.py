"""What is known of each build, and whether it can stand for the grammar at its commit."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from parsemine.corpus.tables import RunRow
from parsemine.db.statements import query
from parsemine.teams.tables import ParserRow

# A build has crashed if it keeps less than this share of its baseline's parses,
_LEAST_KEPT = 0.1
# or if errors and timeouts took this share more of its sentences, as when one shard of five dies.
_MOST_EXCLUDED = 0.2
# In a tiny corpus one timeout is a large share, so the second rule needs this many.
_FEWEST_EXCLUDED = 10
# The latest builds are read this many at first, and eight times as many whenever those do not suffice.
_FIRST_READ = 8


@dataclass(frozen=True)
class PlacedRun:
    """A run, as far as its place and its use as a baseline depend on it."""

    id: UUID | None  # None for the build that is yet to come
    built_at: datetime
    created_at: datetime
    place: int | None = None  # None until it is sealed
    version: str = ""
    commit: str | None = None
    branch: str | None = None
    target_branch: str | None = None
    change_request: bool = False
    is_on_base: bool = True
    forced: bool | None = None
    last_passed: bool = False
    has_time: bool = False  # the upload gave its commit's time
    is_usable: bool = False  # as a baseline
    outcome: str | None = None  # of the gate
    was_compared: bool = False  # by the gate
    is_being_compared: bool = False
    only_gained: bool = False  # against its baseline: it mended sentences, and broke none
    baseline: UUID | None = None
    must_keep_sentences: bool = True
    may_lack_sentences: bool = False  # that its baseline has
    is_pruned: bool = False
    is_abandoned: bool | None = None  # its mining was cancelled, or failed
    is_whole: bool = False  # it has its sentences, and lost none by accident

    def is_on_line_of(self, other: "PlacedRun") -> bool:
        """Whether both are builds of the base branch, or pushes to one other branch."""
        if self.is_on_base or other.is_on_base:
            return self.is_on_base and other.is_on_base
        is_push = not (self.change_request or other.change_request)
        return is_push and self.branch is not None and self.branch == other.branch

    def is_on_trunk_of(self, build: "PlacedRun") -> bool:
        """Whether this run is on the base branch, or on the branch that the build is a change request for."""
        is_on_target = build.target_branch is not None and self.branch == build.target_branch
        return self.is_on_base or is_on_target


class Builds:
    """Reads the builds of a parser on one corpus as they are asked for, and keeps them."""

    def __init__(self, session: Session, parser: ParserRow, corpus: str) -> None:
        self._session = session
        self.series = {"parser": parser.id, "corpus": corpus, "bases": parser.base_branches}
        self._by_id: dict[UUID | None, PlacedRun] = {}
        self._latest: list[PlacedRun] = []
        self._asked, self._has_read_all = 0, False

    def __getitem__(self, run_id: UUID) -> PlacedRun:
        if (build := self.get(run_id)) is None:
            raise KeyError(run_id)
        return build

    def get(self, run_id: UUID | None) -> PlacedRun | None:
        if run_id and run_id not in self._by_id:
            self._read("chain", id=run_id)
        return self._by_id.get(run_id)

    def latest_first(self) -> Iterator[PlacedRun]:
        """First the runs that are still open, and then the others by their places."""
        index = 0
        while index < len(self._latest) or not self._has_read_all:
            if index < len(self._latest):
                yield self._latest[index]
                index += 1
            else:
                self._read_further()

    def _read_further(self) -> None:
        self._asked = _FIRST_READ * max(self._asked, 1)
        read, listed = self._read("latest", most=self._asked), {build.id for build in self._latest}
        # A build that arrived since the last reading would be out of order here, so it is left out.
        end = self._latest[-1].place if self._latest else None
        self._latest += [
            build
            for build in read
            if build.id not in listed
            and (end is None or (build.place is not None and build.place < end))
        ]
        self._has_read_all = len(read) < self._asked

    def chain_of_baselines(self, run_id: UUID, most: int) -> list[PlacedRun]:
        """The run, its baseline, that run's baseline, and so on for at most `most` steps."""
        chained, build = list[PlacedRun](), self.get(run_id)
        while build and len(chained) <= most:
            chained.append(build)
            if build.baseline and build.baseline not in self._by_id:
                self._read("chain", id=build.baseline, most=most - len(chained))
            build = self._by_id.get(build.baseline)
        return chained

    def of_commit_prefixes(self, prefixes: Collection[str]) -> list[PlacedRun]:
        """The builds whose commits have one of these as their first seven characters."""
        return self._read("commits", prefixes=list(prefixes))

    def of_branch(self, branch: str) -> list[PlacedRun]:
        return self._read("branch", branch=branch)

    def first_place_in_doubt(self, build: PlacedRun) -> int | None:
        """From where on the placed builds bear on a new build's place. None if it simply goes last."""
        names = "is_on_base", "branch", "commit", "built_at", "created_at"
        values = self.series | {name: getattr(build, name) for name in names}
        rows = query(self._session, "releases/order/first_in_doubt", values)
        return rows[0]["place"] if rows else None

    def _read(self, which: str, **wanted: object) -> list[PlacedRun]:
        values = self.series | {"id": None, "most": 0} | wanted
        read = []
        for row in query(self._session, "releases/history", values, which=which):
            counts, baseline_counts = row.pop("counts"), row.pop("baseline_counts")
            if not row.pop("is_loss_accepted") and row["is_usable"] and baseline_counts:
                may_shrink = not row["must_keep_sentences"]
                row["is_usable"] = not _is_crash(counts, baseline_counts, may_shrink=may_shrink)
            read.append(self._by_id.setdefault(row["id"], PlacedRun(**row)))
        return read


def has_crashed(run: RunRow, baseline: RunRow) -> bool:
    """The verdicts of such a run tell of its machine or its build, and not of its grammar's rules."""
    return run.is_in_series_with(baseline) and _is_crash(
        run.counts, baseline.counts, may_shrink=run.allow_missing
    )


def _is_crash(counts: dict[str, Any], baseline: dict[str, Any], *, may_shrink: bool) -> bool:
    """`may_shrink`: the corpus may be another, and harder, so a few parses show that the parser ran."""
    excluded, excluded_before = (side["timeout"] + side["error"] for side in (counts, baseline))
    tried = counts["parsed"] + counts["failed"] + excluded
    tried_before = baseline["parsed"] + baseline["failed"] + excluded_before
    if not (tried and baseline["parsed"]):
        return False
    kept = counts["parsed"] / tried / (baseline["parsed"] / tried_before)
    if kept == 0 or (kept < _LEAST_KEPT and not may_shrink):
        return True
    more_excluded = excluded - excluded_before / tried_before * tried
    return bool(more_excluded >= max(_MOST_EXCLUDED * tried, _FEWEST_EXCLUDED))
