"""What is known of each build, and whether it can stand for the grammar at its commit."""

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


def load(session: Session, parser: ParserRow, corpus: str) -> list[PlacedRun]:
    """The builds of a parser on a corpus: first the runs that are still open, then the others, the latest
    first.
    """
    values = {"parser": parser.id, "corpus": corpus, "bases": parser.base_branches}
    rows = query(session, "releases/history", values)
    counts = {row["id"]: row.pop("counts") for row in rows}
    for row in rows:
        is_accepted = row.pop("is_loss_accepted")
        if row["is_usable"] and not is_accepted and row["baseline"] in counts:
            both = counts[row["id"]], counts[row["baseline"]]
            row["is_usable"] = not _is_crash(*both, may_shrink=not row["must_keep_sentences"])
    return [PlacedRun(**row) for row in rows]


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
