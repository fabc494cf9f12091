from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, Identity, Index, Text, func
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.db.tables import LongNumbers, Numbers, Table
from parsemine.teams.tables import ParserRow


def word_ids(sentence_ids: Ints, numbers: Ints) -> Ints:
    """A fault of words has these wherever another has the ids of sentences. The number 0 gives those."""
    return arrays.packed(numbers, sentence_ids)


class FaultRow(Table):
    """What stays the same of a fault. Its state is that of its last standing on the base branch."""

    __tablename__ = "faults"
    __table_args__ = (Index(None, "parser_id", "corpus"),)

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    parser_id: Mapped[int] = mapped_column(ForeignKey("parsers.id", ondelete="CASCADE"))
    corpus: Mapped[str]
    key: Mapped[str]  # of the finding that opened it; no other fault of the corpus has it
    content: Mapped[dict[str, Any]]  # that finding's, as schemas.findings.Content
    # And that finding's change and unit. The sentences of an overgeneration "fail" by parsing.
    change: Mapped[str] = mapped_column(server_default="regression")
    unit: Mapped[str] = mapped_column(server_default="sentences")
    # False for the failures that no finding explains. Its key and content are then made up for it.
    has_finding: Mapped[bool] = mapped_column(server_default="true")
    is_crash: Mapped[bool] = mapped_column(server_default="false")  # a build that crashed opened it
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())
    # Every sentence that was ever its own, with its last good parse and the tokens to mark in it.
    # Retention frees none of these sentences and parses.
    sentence_ids: Mapped[Any] = mapped_column(LongNumbers, deferred=True)
    parse_ids: Mapped[Any] = mapped_column(Numbers, deferred=True)
    starts: Mapped[Any] = mapped_column(Numbers, deferred=True)
    ends: Mapped[Any] = mapped_column(Numbers, deferred=True)
    # Sentences that have its pattern too, but were another fault's.
    covered_ids: Mapped[Any] = mapped_column(LongNumbers, deferred=True)

    parser: Mapped[ParserRow] = relationship()


class FollowedBuildRow(Table):
    """A run through which the faults were followed. It outlives the run while later builds go on from it."""

    __tablename__ = "followed_builds"
    __table_args__ = (Index(None, "parser_id", "corpus", "place"),)

    id: Mapped[int] = mapped_column(Identity(), primary_key=True)
    parser_id: Mapped[int] = mapped_column(ForeignKey("parsers.id", ondelete="CASCADE"))
    corpus: Mapped[str]
    run_id: Mapped[UUID | None] = mapped_column(
        ForeignKey("runs.id", ondelete="SET NULL"), unique=True
    )
    is_on_base: Mapped[bool]
    # These are the run's.
    version: Mapped[str]
    commit: Mapped[str | None]
    commit_subject: Mapped[str | None]
    commit_url: Mapped[str | None]
    built_at: Mapped[datetime]
    created_at: Mapped[datetime]
    place: Mapped[int]
    # The next build does not go on from one that crashed, but from the last one that did not.
    has_crashed: Mapped[bool] = mapped_column(server_default="false")
    # A build before it has changed, so it is to be followed again.
    is_outdated: Mapped[bool] = mapped_column(server_default="false")
    # The worker's `releases.faults.memory`. Null off the base branch, once pruned, and before 0.4.0.
    ever_parsed: Mapped[bytes | None] = mapped_column(deferred=True)
    ever_rejected: Mapped[bytes | None] = mapped_column(deferred=True)
    slow_ids: Mapped[Any | None] = mapped_column(Numbers, deferred=True)
    timeouts_left: Mapped[Any | None] = mapped_column(Numbers, deferred=True)
    # Higher ids in those mean nothing: their sentences were freed, and others may have the ids now.
    highest_id: Mapped[int | None]


class StandingRow(Table):
    """A fault in a build in which it is open, or which mended it."""

    __tablename__ = "fault_standings"

    build_id: Mapped[int] = mapped_column(
        ForeignKey("followed_builds.id", ondelete="CASCADE"), primary_key=True
    )
    fault_id: Mapped[UUID] = mapped_column(
        ForeignKey("faults.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    event: Mapped[str]  # as choices.FaultEvent
    # With the event `mended`: it closed because its sentences left the corpus, and nothing was mended.
    is_dropped: Mapped[bool] = mapped_column(server_default="false")
    broke: Mapped[int]
    failing: Mapped[int]
    untried: Mapped[int]
    finding_keys: Mapped[list[str]] = mapped_column(ARRAY(Text))  # what this build broke of it
    # Its sentences by their last verdict. Null once retention has dropped them.
    failing_ids: Mapped[Any | None] = mapped_column(LongNumbers, deferred=True)
    parsing_ids: Mapped[Any | None] = mapped_column(LongNumbers, deferred=True)
    # Where the failing ones stand in the run, and the tokens to mark in each.
    positions: Mapped[Any] = mapped_column(Numbers, deferred=True)
    starts: Mapped[Any] = mapped_column(Numbers, deferred=True)
    ends: Mapped[Any] = mapped_column(Numbers, deferred=True)
