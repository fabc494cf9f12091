"""Creates and finds teams."""

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.choices import Role
from parsemine.db import paging
from parsemine.errors import Conflict, Forbidden, NotFound, quoted
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.teams import NewTeam, Team, TeamRequest, TokenRequest
from parsemine.teams import tokens
from parsemine.teams.tables import TeamRow, TokenRow


def create(session: Session, request: TeamRequest) -> TeamRow:
    new = insert(TeamRow).values(name=request.name).on_conflict_do_nothing().returning(TeamRow)
    row = session.scalar(new)
    if row is None:
        raise Conflict(f"a team named {quoted(request.name)} exists already")
    return row


def create_with_token(session: Session, request: TeamRequest, by: TokenRow) -> NewTeam:
    if not by.operator:
        raise Forbidden("creating a team takes an operator's token")
    row = create(session, request)
    token = tokens.create(session, row, TokenRequest(role=Role.ADMIN), by)
    return NewTeam(name=row.name, created_at=row.created_at, token=token)


def named(session: Session, name: str) -> TeamRow:
    row = session.scalar(select(TeamRow).where(TeamRow.name == name))
    if row is None:
        raise NotFound(f"no team {quoted(name)}")
    return row


def listed(session: Session, query: PageQuery, by: TokenRow | None = None) -> Page[Team]:
    rows = select(TeamRow)
    if by and not by.operator:
        rows = rows.where(TeamRow.id == by.team_id)
    return paging.by_name(session, rows, query, Team.model_validate)
