from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, Index, func, text
from sqlalchemy.orm import Mapped, declared_attr, mapped_column, relationship

from parsemine.db.tables import Table


class JobRow(Table):
    __tablename__ = "jobs"
    __table_args__ = (
        Index(None, "team_id", "created_at"),
        Index("jobs_turns_idx", "team_id", "started_at"),
        # The sweeper reads unfinished jobs alone, however many have ended.
        Index("jobs_unfinished_idx", "created_at", postgresql_where=text("finished_at IS NULL")),
    )

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"))
    kind: Mapped[str]
    large: Mapped[bool]
    after_id: Mapped[UUID | None]  # it starts only once that job has ended or is gone
    status: Mapped[str] = mapped_column(server_default="queued")
    attempts: Mapped[int] = mapped_column(server_default="0")
    # Each claim draws a new lease. A worker whose lease is not this one may write nothing.
    lease: Mapped[UUID | None]
    lease_ends_at: Mapped[datetime | None]
    worker: Mapped[str | None]
    process: Mapped[int | None]  # of that worker
    progress: Mapped[dict[str, Any] | None]
    error: Mapped[str | None]
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]


class MadeByJob:
    """The columns of a table whose rows each have a job that fills them in."""

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4, sort_order=-1)
    job_id: Mapped[UUID] = mapped_column(ForeignKey("jobs.id"), unique=True)
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())

    @declared_attr
    def job(cls) -> Mapped[JobRow]:
        return relationship(JobRow, lazy="joined", innerjoin=True)
