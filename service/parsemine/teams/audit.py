"""Writes and reads the audit trail. An event commits with what it records, or not at all."""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.db import paging
from parsemine.schemas import Page, PageQuery, plain
from parsemine.schemas.audit import Event
from parsemine.teams.tables import EventRow, TeamRow, TokenRow


def record(
    session: Session, team_id: int, by: TokenRow | str, action: str, /, **details: Any
) -> None:
    actor, token = (by, None) if isinstance(by, str) else (by.name, by.id)
    session.add(
        EventRow(team_id=team_id, action=action, actor=actor, token=token, details=plain(details))
    )


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[Event]:
    rows = select(EventRow).where(EventRow.team_id == team.id)
    return paging.newest_first(session, rows, query, Event.model_validate)
