from datetime import datetime
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, Index, func, text
from sqlalchemy.orm import Mapped, mapped_column

from parsemine.database import Table


class _Content:
    revision: Mapped[int]
    text: Mapped[str]
    state: Mapped[str]
    cause: Mapped[str | None]
    link: Mapped[str | None]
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
