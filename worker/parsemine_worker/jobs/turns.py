"""Which job a worker takes next. The rules are in sql/jobs/claim.sql."""

import os
from typing import Any
from uuid import UUID

from sqlalchemy.orm import Session

from parsemine.db.connections import transaction
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import Row, query
from parsemine.jobs.presence import name_of
from parsemine.settings import settings

SPARE_PROCESSES = 1


def _in_turn(session: Session, name: str, **values: Any) -> list[Row]:
    slots = settings().worker_processes
    values |= {"worker": name_of(os.getppid()), "slots": slots, "large_slots": max(slots - 1, 1)}
    lock(session, Lock.TURNS)
    return query(session, f"jobs/{name}", values)


def claim(session: Session) -> Row | None:
    rows = _in_turn(session, "claim", process=os.getpid(), lease_seconds=settings().lease_seconds)
    return rows[0] if rows else None


def count_as_large(lease: UUID) -> None:
    with transaction() as session:
        _in_turn(session, "count_as_large", lease=lease)
