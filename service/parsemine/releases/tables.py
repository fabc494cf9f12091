from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, Identity, Index, func, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.corpus.tables import RunRow
from parsemine.db.tables import Numbers, Table
from parsemine.jobs.tables import MadeByJob


class PinRow(Table):
    """The run that all new runs of its parser and corpus are compared with."""

    __tablename__ = "pins"

    parser_id: Mapped[int] = mapped_column(
        ForeignKey("parsers.id", ondelete="CASCADE"), primary_key=True
    )
    corpus: Mapped[str] = mapped_column(primary_key=True)
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), unique=True)


class ComparisonRow(MadeByJob, Table):
    __tablename__ = "comparisons"
    __table_args__ = (
        # A run has at most one comparison with its own baseline.
        Index(
            "comparisons_default_idx", "run_id", unique=True, postgresql_where=text("is_default")
        ),
    )

    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    baseline_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    is_default: Mapped[bool]
    summary: Mapped[dict[str, Any] | None]  # stored with its findings, ahead of the forms
    # These are stored then too. Sentences that fail in either run and have another id in the baseline:
    old_sentence_ids: Mapped[Any | None] = mapped_column(Numbers, deferred=True)
    new_sentence_ids: Mapped[Any | None] = mapped_column(Numbers, deferred=True)
    # And the positions of the failures that the baseline did not try.
    added_failures: Mapped[Any | None] = mapped_column(Numbers, deferred=True)

    run: Mapped[RunRow] = relationship(foreign_keys=[run_id])
    baseline: Mapped[RunRow] = relationship(foreign_keys=[baseline_id])

    @property
    def is_within_series(self) -> bool:
        return self.run.is_in_series_with(self.baseline)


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


class _Content:
    revision: Mapped[int]
    text: Mapped[str]
    state: Mapped[str]
    cause: Mapped[str | None]
    link: Mapped[str | None]
    max_sentences: Mapped[int | None]  # past which an ignore lapses, if the user says so
    author: Mapped[str]
    updated_at: Mapped[datetime]


class AnnotationRow(_Content, Table):
    __tablename__ = "annotations"
    __table_args__ = (
        Index(
            "annotations_form_idx",
            "parser_id",
            text("hashtextextended(form, 0::bigint)"),
            unique=True,
        ),
    )

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    parser_id: Mapped[int] = mapped_column(ForeignKey("parsers.id", ondelete="CASCADE"))
    form: Mapped[str]
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())
    # Set when it is ignored: how many sentences it then had, or 0 if no run had it yet.
    ignored_size: Mapped[int | None]
    # Set when it is marked fixed, to tell whether a later build has the fault again.
    fixed_at: Mapped[datetime | None]
    fixed_after_build: Mapped[datetime | None]
    fixed_suspicion: Mapped[float | None]
    regressed_in: Mapped[UUID | None] = mapped_column(ForeignKey("runs.id", ondelete="SET NULL"))


class EditRow(_Content, Table):
    """An annotation as it stood after each edit, the latest included."""

    __tablename__ = "annotation_edits"

    annotation_id: Mapped[UUID] = mapped_column(
        ForeignKey("annotations.id", ondelete="CASCADE"), primary_key=True
    )
    revision: Mapped[int] = mapped_column(primary_key=True)


class MendsRow(Table):
    """The tokens at which small edits make a run's failures parse. The two lists have an entry a token."""

    __tablename__ = "mends"

    run_id: Mapped[UUID] = mapped_column(
        ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True
    )
    positions: Mapped[Any] = mapped_column(Numbers)
    tokens: Mapped[Any] = mapped_column(Numbers)


class TrialRow(Table):
    """What the parser said of one of a run's own findings, or of a suspect of its default analysis."""

    __tablename__ = "trials"

    id: Mapped[int] = mapped_column(Identity(), primary_key=True)
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), index=True)
    kind: Mapped[str]  # finding or suspect
    name: Mapped[str]  # the key, or the form
    content: Mapped[dict[str, Any]]  # as schemas.trials.Trial
