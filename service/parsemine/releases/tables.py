from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, Index, func, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.database import Table
from parsemine.jobs.tables import JobRow
from parsemine.runs.tables import RunRow


class PinRow(Table):
    """The run that all new runs of its parser and corpus are compared with."""

    __tablename__ = "pins"

    parser_id: Mapped[int] = mapped_column(
        ForeignKey("parsers.id", ondelete="CASCADE"), primary_key=True
    )
    corpus: Mapped[str] = mapped_column(primary_key=True)
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), unique=True)


class ComparisonRow(Table):
    __tablename__ = "comparisons"
    __table_args__ = (
        # A run has at most one comparison with its own baseline.
        Index(
            "comparisons_default_idx", "run_id", unique=True, postgresql_where=text("is_default")
        ),
    )

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    baseline_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    job_id: Mapped[UUID] = mapped_column(ForeignKey("jobs.id"), unique=True)
    is_default: Mapped[bool]
    summary: Mapped[dict[str, Any] | None]
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())

    run: Mapped[RunRow] = relationship(foreign_keys=[run_id])
    baseline: Mapped[RunRow] = relationship(foreign_keys=[baseline_id])
    job: Mapped[JobRow] = relationship(lazy="joined", innerjoin=True)


class _InChange:
    comparison_id: Mapped[UUID] = mapped_column(
        ForeignKey("comparisons.id", ondelete="CASCADE"), primary_key=True, sort_order=-2
    )
    change: Mapped[str] = mapped_column(primary_key=True, sort_order=-1)


class ChangedFormRow(_InChange, Table):
    __tablename__ = "changed_forms"

    rank: Mapped[int] = mapped_column(primary_key=True)
    form: Mapped[str]
    score: Mapped[float]
    suspicion: Mapped[float]
    occurrences: Mapped[float]
    failed_occurrences: Mapped[float]
    main_sentences: Mapped[int]


class ChangedSentenceRow(_InChange, Table):
    __tablename__ = "changed_sentences"

    position: Mapped[int] = mapped_column(primary_key=True)
    baseline_position: Mapped[int]
    baseline_outcome: Mapped[int]
    main_suspect: Mapped[str | None]
    suspicion: Mapped[float | None]
