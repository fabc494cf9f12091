"""Holds a team to its limits on stored size and on jobs."""

import shutil

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from parsemine.choices import JobStatus
from parsemine.db.statements import query
from parsemine.errors import NoSpace, TooLarge, TooMany
from parsemine.jobs.sizes import Allowance
from parsemine.jobs.tables import JobRow
from parsemine.schemas.limits import LimitChange, Usage
from parsemine.settings import settings
from parsemine.teams.tables import SentenceBytesRow, TeamRow

# PostgreSQL stops when it cannot write its log, and then nothing can be deleted either.
LEAST_FREE_BYTES = 100 << 20
_SCRATCH_A_STORED_BYTE, _LEAST_SCRATCH_BYTES = 4, 64 << 20


def limit(team: TeamRow, name: str) -> int:
    value = int(team.limits.get(name, getattr(settings(), name)))
    if name == "max_scratch_bytes" and name not in team.limits:
        in_proportion = _SCRATCH_A_STORED_BYTE * limit(team, "max_stored_bytes")
        return min(value, max(in_proportion, _LEAST_SCRATCH_BYTES))
    return value


def allowance(team: TeamRow) -> Allowance:
    return Allowance(limit(team, "max_job_seconds"), limit(team, "max_scratch_bytes"))


def change(session: Session, team: TeamRow, request: LimitChange) -> Usage:
    merged = team.limits | request.model_dump(exclude_unset=True)
    team.limits = {name: value for name, value in merged.items() if value is not None}
    return usage(session, team)


def usage(session: Session, team: TeamRow) -> Usage:
    limits = {name: limit(team, name) for name in LimitChange.model_fields}
    return Usage(stored_bytes=_stored(session, team), queued_jobs=_queued(session, team), **limits)


def _stored(session: Session, team: TeamRow) -> int:
    return int(query(session, "jobs/stored_bytes", {"team": team.id})[0]["bytes"])


def _queued(session: Session, team: TeamRow) -> int:
    waiting = select(func.count()).where(
        JobRow.team_id == team.id, JobRow.finished_at.is_(None), JobRow.status == JobStatus.QUEUED
    )
    return session.scalars(waiting).one()


def room(session: Session, team: TeamRow) -> int:
    """How many more bytes the team may store."""
    return limit(team, "max_stored_bytes") - _stored(session, team)


def require_room(team: TeamRow, left: int) -> None:
    if left < 0:
        raise TooLarge(
            f"the team would store more than its {limit(team, 'max_stored_bytes'):,} bytes;"
            " delete runs, set retention, or ask the operator for more"
        )


def require_disk() -> None:
    folder = settings().database_folder
    if folder and (free := shutil.disk_usage(folder).free) < LEAST_FREE_BYTES:
        raise NoSpace(
            f"the database's disk is full ({free >> 20} MiB left), so nothing new is taken;"
            " free some space, or delete runs"
        )


def admit_job(session: Session, team: TeamRow) -> None:
    require_disk()
    require_room(team, room(session, team))
    if _queued(session, team) >= (most := limit(team, "max_queued_jobs")):
        raise TooMany(
            f"the team has {most} jobs waiting; try again when some are done", retry_after=5
        )


def count_sentence_bytes(session: Session, team_id: int, more: int) -> None:
    new = insert(SentenceBytesRow).values(team_id=team_id, bytes=max(more, 0))
    total = func.greatest(SentenceBytesRow.bytes + more, 0)
    session.execute(new.on_conflict_do_update(index_elements=["team_id"], set_={"bytes": total}))
