"""A team's profiles. One comes into being when it is first named."""

from sqlalchemy import select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.db import paging
from parsemine.repairs.agreement import scoring
from parsemine.repairs.agreement.tables import ProfileRow, TextRow
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.agreement import Profile, ProfileChange
from parsemine.teams.tables import TeamRow


def ensure(session: Session, team_id: int, name: str) -> ProfileRow:
    start = {"weights": scoring.WEIGHTS, "threshold": scoring.THRESHOLD, "floor": scoring.FLOOR}
    session.execute(
        insert(ProfileRow).values(team_id=team_id, name=name, **start).on_conflict_do_nothing()
    )
    return session.scalars(select(ProfileRow).filter_by(team_id=team_id, name=name)).one()


def save(session: Session, team: TeamRow, name: str, change: ProfileChange) -> Profile:
    """What someone sets holds for the profile's stored texts too."""
    row, given = ensure(session, team.id, name), change.model_dump(exclude_none=True)
    for field, value in given.items():
        setattr(row, field, value)
    session.flush()  # the profile is locked before its texts, as for an answer
    for text in session.scalars(select(TextRow).filter_by(profile_id=row.id)):
        text.judged_by = {field: given.get(field, value) for field, value in text.judged_by.items()}
    return Profile.model_validate(row)


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[Profile]:
    return paging.by_name(
        session, select(ProfileRow).filter_by(team_id=team.id), query, Profile.model_validate
    )
