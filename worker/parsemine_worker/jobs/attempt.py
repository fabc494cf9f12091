"""One attempt at a job: its lease, its heartbeat, its progress, and the right to publish."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from threading import Event, Thread
from typing import Any, Self, TypeVar
from uuid import UUID

import psycopg
from sqlalchemy import select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from parsemine.choices import JobStatus
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.schemas.jobs import Progress
from parsemine.settings import settings

_BEAT_SECONDS = 0.25

T = TypeVar("T")

log = logging.getLogger(__name__)


class LeaseLost(Exception):
    """The job was cancelled, deleted or given to another worker."""


class Attempt:
    """While it is entered, a thread extends the lease and publishes the progress."""

    def __init__(self, job_id: UUID, lease: UUID, number: int) -> None:
        self.job_id = job_id
        self.lease = lease
        self.number = number
        self.lost = False
        self.on_lost: Callable[[], None] = lambda: None
        self._progress = Progress(stage="starting")
        self._stage_began = time.monotonic()
        self._stop = Event()
        self._heart = Thread(target=self._beat, daemon=True)

    def __enter__(self) -> Self:
        self._heart.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop_heart()

    def subject(self, table: type[T], *related: str) -> T:
        """The row that this job works on, with the named relationships loaded, such as `a` or `a.b`."""
        with transaction() as session:
            row = session.scalar(select(table).filter_by(job_id=self.job_id))
            if row is None:
                raise LeaseLost
            for name in related:
                reduce(lambda found, step: found and getattr(found, step), name.split("."), row)
            return row

    def check(self) -> None:
        """Raises LeaseLost if there is no point in going on."""
        if self.lost:
            raise LeaseLost

    def report(self, stage: str, **figures: Any) -> None:
        """Publish progress, after a `check`."""
        self.check()
        now, before = time.monotonic(), self._progress
        spent = before.seconds.get(before.stage, 0) + now - self._stage_began
        seconds = {**before.seconds, before.stage: round(spent, 3)}
        self._progress = before.model_copy(update={"stage": stage, "seconds": seconds, **figures})
        self._stage_began = now

    @contextmanager
    def publishing(self) -> Iterator[Session]:
        """The transaction that stores the results and ends the job: both happen, or neither.

        Whoever deletes a job locks its row first. So call `hold` before changing any row or adding
        one with a foreign key, or risk a deadlock. The heartbeat goes on until then.
        """
        with transaction() as session:
            yield session
            self.hold(session)
            self.report("done")
            query(session, "jobs/finish", self._values(status=JobStatus.DONE, error=None))

    def hold(self, session: Session) -> None:
        """Lock the job's row until the commit, after which existing rows may be changed too."""
        self._stop_heart()
        self._lock(session)

    @contextmanager
    def advancing(self) -> Iterator[Session]:
        """A short transaction that stores some results ahead of the rest. A later attempt finds them."""
        with transaction() as session:
            self._lock(session)
            yield session

    def _lock(self, session: Session) -> None:
        values = self._values(lease_seconds=settings().lease_seconds)
        if not query(session, "jobs/heartbeat", values):
            raise LeaseLost

    def give_up(self, status: JobStatus, error: str) -> None:
        with transaction() as session:
            query(session, "jobs/finish", self._values(status=status, error=error))

    def _values(self, **more: Any) -> dict[str, Any]:
        progress = self._progress.model_dump_json()
        return {"job": self.job_id, "lease": self.lease, "progress": progress, **more}

    def _stop_heart(self) -> None:
        self._stop.set()
        if self._heart.is_alive():
            self._heart.join()

    def _beat(self) -> None:
        while not self._stop.wait(_BEAT_SECONDS):
            try:
                with transaction() as session:
                    values = self._values(lease_seconds=settings().lease_seconds)
                    self.lost = not query(session, "jobs/heartbeat", values)
                if self.lost:
                    self.on_lost()
            except (DBAPIError, psycopg.Error) as error:
                log.warning("no heartbeat: %s", error)
                self._stop.wait(1)
