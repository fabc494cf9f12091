"""A team's parsers. One comes into being with its first upload."""

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.db import paging
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.teams import Parser, ParserChange
from parsemine.teams.tables import ParserRow, ReaderRow, TeamRow


def describe(row: ParserRow) -> Parser:
    return Parser(
        team=row.team.name,
        name=row.name,
        description=row.description,
        base_branch=row.base_branch,
        keep_days=row.keep_days,
        keep_runs=row.keep_runs,
        has_badge=row.badge_digest is not None,
        created_at=row.created_at,
    )


def ensure(session: Session, team: TeamRow, name: str) -> ParserRow:
    wanted = select(ParserRow).where(ParserRow.team_id == team.id, ParserRow.name == name)
    if row := session.scalar(wanted):
        return row
    session.execute(insert(ParserRow).values(team_id=team.id, name=name).on_conflict_do_nothing())
    return session.scalars(wanted).one()


def save(session: Session, team: TeamRow, name: str, change: ParserChange) -> Parser:
    row = ensure(session, team, name)
    for field, value in change.model_dump(exclude_unset=True).items():
        setattr(row, field, value)
    return describe(row)


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[Parser]:
    shared = select(ReaderRow.parser_id).where(ReaderRow.team_id == team.id)
    rows = select(ParserRow).where((ParserRow.team_id == team.id) | ParserRow.id.in_(shared))
    return paging.by_name(session, rows, query, describe)
