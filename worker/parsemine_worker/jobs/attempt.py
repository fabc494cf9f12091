"""One attempt at a job: its lease, its heartbeat, its progress, and the right to publish."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import reduce
from itertools import count
from threading import Event, Thread
from typing import Any, Self, TypeVar
from uuid import UUID

import psycopg
from psycopg.pq import TransactionStatus
from sqlalchemy import select
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from parsemine.choices import JobStatus
from parsemine.db.connections import driver, transaction
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import execute, query
from parsemine.errors import TooLarge
from parsemine.jobs import work_database
from parsemine.jobs.sizes import Allowance
from parsemine.schemas.jobs import Progress
from parsemine.settings import settings
from parsemine_worker.jobs import turns

_BEAT_SECONDS, _BEATS_A_REVIEW = 0.25, 4
_SIGNS_A_LEASE = 4

T = TypeVar("T")

log = logging.getLogger(__name__)


class LeaseLost(Exception):
    """The job was cancelled, deleted, stopped at a limit, or queued again."""


class Attempt:
    """While it is entered, a thread extends the lease, publishes the progress and holds the limits."""

    def __init__(self, job_id: UUID, lease: UUID, number: int, allowance: Allowance) -> None:
        self.job_id = job_id
        self.lease = lease
        self.number = number
        self.allowance = allowance
        self.schema = f"parsemine_work_{lease.hex}"
        self.lost = False
        self.on_lost: Callable[[], None] = lambda: None
        self._progress = Progress(stage="starting")
        self._began = self._stage_began = time.monotonic()
        self._scratch: dict[object, int] = {}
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

    def note_scratch(self, place: object, size: int) -> None:
        """Before `place` grows to this size."""
        self._scratch[place] = size
        if sum(self._scratch.copy().values()) > self.allowance.scratch_bytes:
            raise TooLarge(self.allowance.out_of_scratch)

    def forget_scratch(self, place: object) -> None:
        self._scratch.pop(place, None)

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
        with transaction() as session, self._never_idle(session):
            yield session
            self.hold(session)
            self.report("done")
            query(session, "jobs/finish", self._values(status=JobStatus.DONE, error=None))

    def hold(self, session: Session) -> None:
        """Lock the job's row until the commit, after which existing rows may be changed too."""
        self._stop_heart()
        self._lock(session)

    @contextmanager
    def advancing(self, first: Lock | None = None, key: object = "") -> Iterator[Session]:
        """A short transaction that stores some results ahead of the rest. A later attempt finds them.

        It takes the lock `first` before the job's row, as whoever deletes the job does.
        """
        with transaction() as session, self._never_idle(session):
            if first:
                lock(session, first, key)
            self._lock(session)
            yield session
            self._lock(session)  # the heartbeat had to wait, so the lease may be near its end

    @contextmanager
    def _never_idle(self, session: Session) -> Iterator[None]:
        """PostgreSQL ends a transaction that has the job's row and is idle for a whole lease.

        That frees the job of a frozen worker. But a live one may be busy for that long in its work database,
        so a thread sends empty statements meanwhile, for as long as the job may take.
        """
        connection, ended = driver(session), Event()

        def keep_alive() -> None:
            while not ended.wait(settings().lease_seconds / _SIGNS_A_LEASE):
                with connection.lock, suppress(psycopg.Error):
                    raw = connection.pgconn
                    is_idle = (
                        raw.transaction_status == TransactionStatus.INTRANS
                        and not raw.pipeline_status
                    )
                    if is_idle and time.monotonic() - self._began < self.allowance.seconds:
                        raw.exec_(b";")

        (thread := Thread(target=keep_alive, daemon=True)).start()
        try:
            yield
        finally:
            ended.set()
            thread.join()

    def _lock(self, session: Session) -> None:
        values = self._values(lease_seconds=settings().lease_seconds)
        if not query(session, "jobs/heartbeat", values):
            raise LeaseLost

    def give_up(self, status: JobStatus, error: str, *, counts: bool = True) -> None:
        with transaction() as session:
            if not counts:
                query(session, "jobs/uncount_attempt", self._values())
            query(session, "jobs/finish", self._values(status=status, error=error))

    def _values(self, **more: Any) -> dict[str, Any]:
        progress = self._progress.model_dump_json()
        return {"job": self.job_id, "lease": self.lease, "progress": progress, **more}

    def _stop_heart(self) -> None:
        self._stop.set()
        if self._heart.is_alive():
            self._heart.join()

    def _beat(self) -> None:
        beats = count(1)
        while not self._stop.wait(_BEAT_SECONDS):
            try:
                if next(beats) % _BEATS_A_REVIEW == 0:
                    self._review()
                with transaction() as session:
                    values = self._values(lease_seconds=settings().lease_seconds)
                    self.lost = not query(session, "jobs/heartbeat", values)
                if self.lost:
                    self.on_lost()
            except (DBAPIError, psycopg.Error) as error:
                log.warning("no heartbeat: %s", error)
                self._stop.wait(1)

    def _review(self) -> None:
        """End the lease of a job that has outgrown its limits, or its place among the small ones."""
        seconds = time.monotonic() - self._began
        try:
            if seconds > self.allowance.seconds:
                raise TooLarge(self.allowance.out_of_time)
            with work_database.connected() as connection:
                (tables,) = execute(connection, "jobs/work_bytes", {"schema": self.schema})
            self.note_scratch(self.schema, tables["bytes"])
        except TooLarge as excess:
            self.give_up(JobStatus.FAILED, excess.detail)
        if seconds > settings().small_job_seconds:
            turns.count_as_large(self.lease)
