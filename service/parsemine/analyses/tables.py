from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, Identity, Index, func, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.database import Table
from parsemine.jobs.tables import JobRow
from parsemine.runs.tables import RunRow


class AnalysisRow(Table):
    __tablename__ = "analyses"
    __table_args__ = (
        # A run has one default analysis.
        Index("analyses_default_idx", "run_id", unique=True, postgresql_where=text("is_default")),
    )

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    number: Mapped[int] = mapped_column(Identity(), unique=True)  # a short key for its results
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    job_id: Mapped[UUID] = mapped_column(ForeignKey("jobs.id"), unique=True)
    lexicon_id: Mapped[int | None] = mapped_column(ForeignKey("lexicons.id"))  # if it drew lemmas
    is_default: Mapped[bool]
    settings: Mapped[dict[str, Any]]
    summary: Mapped[dict[str, Any] | None]
    history_iterations: Mapped[list[Any] | None]  # what the suspects' histories are samples of
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())

    run: Mapped[RunRow] = relationship()
    job: Mapped[JobRow] = relationship(lazy="joined", innerjoin=True)
