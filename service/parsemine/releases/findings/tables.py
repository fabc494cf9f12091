from typing import Any
from uuid import UUID

from sqlalchemy import ForeignKey, Identity, Index, Text, UniqueConstraint, text
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.corpus.tables import RunRow
from parsemine.db.tables import Numbers, Table
from parsemine.jobs.tables import MadeByJob
from parsemine.releases.tables import ComparisonRow


class ExplanationRow(Table):
    """The findings of a run's failures, or of one change of a comparison.

    Positions are those of the run, and lists of them start with the shortest sentence.
    """

    __tablename__ = "explanations"
    __table_args__ = (
        UniqueConstraint("comparison_id", "change"),
        # A run's own failures are explained once.
        Index(
            "explanations_own_idx",
            "run_id",
            unique=True,
            postgresql_where=text("comparison_id IS NULL"),
        ),
    )

    id: Mapped[int] = mapped_column(Identity(), primary_key=True)
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), index=True)
    comparison_id: Mapped[UUID | None] = mapped_column(
        ForeignKey("comparisons.id", ondelete="CASCADE")
    )
    change: Mapped[str | None]
    unit: Mapped[str] = mapped_column(server_default="sentences")  # of the counts below
    findings: Mapped[int]
    failures: Mapped[int]
    unexplained: Mapped[int]
    in_faults: Mapped[int] = mapped_column(server_default="0")  # failures that were left out
    evidence: Mapped[list[str]] = mapped_column(ARRAY(Text))
    unexplained_positions: Mapped[Any] = mapped_column(Numbers, deferred=True)
    # Of a run's own findings: all that they were made from. Of a change's: the run's changed lines.
    input_digest: Mapped[bytes | None]


class FindingRow(Table):
    __tablename__ = "findings"

    explanation_id: Mapped[int] = mapped_column(
        ForeignKey("explanations.id", ondelete="CASCADE"), primary_key=True
    )
    rank: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[str]  # the `form` of its annotation
    content: Mapped[dict[str, Any]]  # as schemas.findings.Content
    # The sentences that it explains, and the tokens to mark in each; both 0 where none are known.
    positions: Mapped[Any] = mapped_column(Numbers, deferred=True)
    starts: Mapped[Any] = mapped_column(Numbers, deferred=True)
    ends: Mapped[Any] = mapped_column(Numbers, deferred=True)
    # In a finding about words those three have an entry a word, and this has the word's ID.
    word_numbers: Mapped[Any | None] = mapped_column(Numbers, deferred=True)
    contrast: Mapped[list[Any]]  # [position, start, end] of a few sentences that have it and parse
    examples: Mapped[list[Any] | None]  # likewise; with null, the shortest sentences serve
    # Of what a build broke: the other failures that have it, old ones included.
    covered_positions: Mapped[Any | None] = mapped_column(Numbers, deferred=True)


class FindingRequestRow(MadeByJob, Table):
    """Asks for the findings of a run or a comparison that lacks them, or has outdated ones."""

    __tablename__ = "finding_requests"

    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    comparison_id: Mapped[UUID | None] = mapped_column(ForeignKey("comparisons.id"), index=True)

    run: Mapped[RunRow] = relationship()
    comparison: Mapped[ComparisonRow | None] = relationship()
