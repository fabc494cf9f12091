from datetime import datetime
from typing import Any
from uuid import UUID, uuid4

from sqlalchemy import BigInteger, ForeignKey, Index, UniqueConstraint, func
from sqlalchemy.orm import Mapped, mapped_column, relationship

from parsemine.choices import USUAL_BRANCHES
from parsemine.db.tables import Table


class TeamRow(Table):
    __tablename__ = "teams"

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    limits: Mapped[dict[str, Any]] = mapped_column(server_default="{}")  # where not the defaults
    created_at: Mapped[datetime] = mapped_column(server_default=func.now())


class TokenRow(Table):
    __tablename__ = "tokens"

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"), index=True)
    name: Mapped[str]
    role: Mapped[str]
    operator: Mapped[bool]
    prefix: Mapped[str]
    digest: Mapped[bytes] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(server_default=func.now())
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]

    team: Mapped[TeamRow] = relationship(lazy="joined", innerjoin=True)


class ParserRow(Table):
    __tablename__ = "parsers"
    __table_args__ = (UniqueConstraint("team_id", "name"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"))
    name: Mapped[str]
    description: Mapped[str] = mapped_column(server_default="")
    base_branch: Mapped[str | None]
    default_branch: Mapped[str | None]  # of its repository, as the latest upload said
    keep_days: Mapped[int | None]
    keep_runs: Mapped[int | None]
    badge_digest: Mapped[bytes | None] = mapped_column(unique=True)
    created_at: Mapped[datetime] = mapped_column(server_default=func.now())

    team: Mapped[TeamRow] = relationship(lazy="joined", innerjoin=True)

    @property
    def base_branches(self) -> list[str]:
        """A run with no branch is on the base branch too."""
        if self.base_branch:
            return [self.base_branch]
        is_usual = self.default_branch is None or self.default_branch in USUAL_BRANCHES
        return list(USUAL_BRANCHES) if is_usual else [str(self.default_branch)]


class ReaderRow(Table):
    """A team that may read another team's parser."""

    __tablename__ = "readers"

    parser_id: Mapped[int] = mapped_column(
        ForeignKey("parsers.id", ondelete="CASCADE"), primary_key=True
    )
    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"), primary_key=True)


class EventRow(Table):
    __tablename__ = "audit_events"
    __table_args__ = (Index(None, "team_id", "created_at"),)

    id: Mapped[UUID] = mapped_column(primary_key=True, default=uuid4)
    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"))
    action: Mapped[str]
    actor: Mapped[str]
    token: Mapped[UUID | None]
    details: Mapped[dict[str, Any]]
    created_at: Mapped[datetime] = mapped_column(server_default=func.clock_timestamp())


class SentenceBytesRow(Table):
    """The room that a team's sentences and words take. Only their one writer at a time changes it."""

    __tablename__ = "sentence_bytes"

    team_id: Mapped[int] = mapped_column(ForeignKey("teams.id"), primary_key=True)
    bytes: Mapped[int] = mapped_column(BigInteger)
