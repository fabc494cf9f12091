from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, func
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.database import Table
from parsemine.jobs.tables import JobRow
from parsemine.runs.tables import RunRow


class EvaluationRow(Table):
    __tablename__ = "evaluations"

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    job_id: Mapped[UUID] = mapped_column(ForeignKey("jobs.id"), unique=True)
    request: Mapped[dict[str, Any]]
    results: Mapped[list[Any] | None]
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())

    run: Mapped[RunRow] = relationship()
    job: Mapped[JobRow] = relationship(lazy="joined", innerjoin=True)
