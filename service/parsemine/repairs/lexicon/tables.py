from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import ForeignKey, func
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.corpus.tables import RunRow
from parsemine.db.tables import Table
from parsemine.jobs.tables import MadeByJob
from parsemine.teams.tables import ParserRow


class RepairRow(MadeByJob, Table):
    """Its one job is queued again after each round of parsing."""

    __tablename__ = "repairs"

    run_id: Mapped[UUID] = mapped_column(ForeignKey("runs.id"), index=True)
    settings: Mapped[dict[str, Any]]
    stage: Mapped[str]
    plan: Mapped[dict[str, Any]]  # what one stage of the job hands to the next
    round: Mapped[dict[str, Any] | None]  # what the adapter is told besides the sentences
    summary: Mapped[dict[str, Any] | None]

    run: Mapped[RunRow] = relationship()


class ParseRequestRow(Table):
    __tablename__ = "parse_requests"

    repair_id: Mapped[UUID] = mapped_column(
        ForeignKey("repairs.id", ondelete="CASCADE"), primary_key=True
    )
    id: Mapped[int] = mapped_column(primary_key=True)
    purpose: Mapped[str]
    position: Mapped[int]
    word: Mapped[str | None]
    parsed: Mapped[bool | None]  # null until it is answered
    types: Mapped[list[Any] | None]


class ProposalRow(Table):
    """All proposals of one entry to a parser have the same decision. A decided one outlives its repair."""

    __tablename__ = "proposals"

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    parser_id: Mapped[int] = mapped_column(ForeignKey("parsers.id", ondelete="CASCADE"), index=True)
    repair_id: Mapped[UUID | None] = mapped_column(
        ForeignKey("repairs.id", ondelete="CASCADE"), index=True
    )
    word: Mapped[str]
    type: Mapped[str]
    category: Mapped[str]
    lemma: Mapped[str]
    probability: Mapped[float]
    used: Mapped[int]
    probed: Mapped[int]
    examples: Mapped[list[Any]]
    sentences: Mapped[int]
    recovered: Mapped[int | None]
    definition: Mapped[str | None]  # as the grammar's own file would have it, if the adapter said
    decision: Mapped[str] = mapped_column(server_default="pending")
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())

    parser: Mapped[ParserRow] = relationship()
