"""Advisory locks."""

from enum import IntEnum

from sqlalchemy import func, select
from sqlalchemy.orm import Session


class Lock(IntEnum):
    """What an advisory lock guards. All are held to the end of a transaction, for PgBouncer."""

    MIGRATIONS = 1
    NEW_SENTENCES = 2
    SENTENCES_IN_USE = 3
    IDEMPOTENCY_KEY = 4
    TURNS = 5
    RUN_PARTS = 6
    BASELINES = 7
    ANNOTATIONS = 8
    LEXICON = 9
    MAIL = 10
    FAULTS = 11


def lock(session: Session, what: Lock, key: object = "", *, shared: bool = False) -> None:
    take = func.pg_advisory_xact_lock_shared if shared else func.pg_advisory_xact_lock
    session.execute(select(take(int(what), func.hashtext(str(key)))))
