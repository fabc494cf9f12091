"""The other teams that may read a parser: its runs, their sentences, and its annotations."""

from sqlalchemy import delete, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.db import paging
from parsemine.errors import Invalid
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.teams import Team
from parsemine.teams import teams
from parsemine.teams.tables import ParserRow, ReaderRow, TeamRow


def add(session: Session, parser: ParserRow, name: str) -> None:
    team = teams.named(session, name)
    if team.id == parser.team_id:
        raise Invalid("a team can read its own parsers already")
    new = insert(ReaderRow).values(parser_id=parser.id, team_id=team.id)
    session.execute(new.on_conflict_do_nothing())


def remove(session: Session, parser: ParserRow, name: str) -> TeamRow:
    team = teams.named(session, name)
    session.execute(delete(ReaderRow).filter_by(parser_id=parser.id, team_id=team.id))
    return team


def may_read(session: Session, team_id: int, parser: ParserRow) -> bool:
    if parser.team_id == team_id:
        return True
    shared = select(ReaderRow.team_id).filter_by(parser_id=parser.id, team_id=team_id)
    return session.scalar(shared) is not None


def read_as(session: Session, team_id: int) -> None:
    """What this session describes is for that team, and leaves out what the team may not read."""
    session.info["reading_team"] = team_id


def reading_team(session: Session) -> int | None:
    """None in a worker, or for the operator."""
    team_id: int | None = session.info.get("reading_team")
    return team_id


def listed(session: Session, parser: ParserRow, query: PageQuery) -> Page[Team]:
    rows = select(TeamRow).join(ReaderRow).where(ReaderRow.parser_id == parser.id)
    return paging.by_name(session, rows, query, Team.model_validate)
