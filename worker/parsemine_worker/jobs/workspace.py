"""A schema of unlogged work tables that belongs to one attempt, and the connections that fill it."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from queue import SimpleQueue
from typing import Any, TypeVar

import psycopg
from numpy.typing import NDArray
from psycopg import sql
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from parsemine.db import bulk
from parsemine.db.connections import Connection, connect, driver
from parsemine.db.statements import Row, execute, execute_binary
from parsemine.jobs.sweeper import drop_work_schema
from parsemine.settings import settings
from parsemine_worker.jobs.attempt import Attempt

Values = Mapping[str, Any]
A = TypeVar("A")
B = TypeVar("B")

log = logging.getLogger(__name__)


class Workspace:
    """Runs files from sql/ with the work schema first on the search path, from any thread.

    `values` are a statement's parameters, and `shape` goes to its template, as does `shards`.
    """

    def __init__(
        self, attempt: Attempt, connections: list[Connection], pool: ThreadPoolExecutor
    ) -> None:
        self.attempt = attempt
        self.schema = attempt.schema
        self.shards = len(connections)
        self._connections = connections
        self._pool = pool
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        for connection in connections:
            self._idle.put(connection)

    def run(self, name: str, values: Values | None = None, **shape: int | str) -> list[Row]:
        with self.transaction() as connection:
            return self._execute(connection, name, values, shape)

    def read(self, name: str, values: Values, **shape: int | str) -> list[Row]:
        """Like `run`, for a single statement whose rows hold much."""
        with self.transaction() as connection:
            return execute_binary(connection, name, values, **shape)

    def each(
        self,
        name: str,
        values: Values | Callable[[int], Values] | None = None,
        /,
        *,
        presorted: bool = False,
        **shape: int | str,
    ) -> list[Row]:
        """Run a statement for every shard at once, and return their rows in the shards' order.

        `presorted`: its rows lie in the order of their groups. The planner cannot know that, and
        hashing them takes half as long again as checking their order.
        """

        def one(shard: int) -> list[Row]:
            own = values(shard) if callable(values) else values
            with self.transaction(presorted=presorted) as connection:
                return self._execute(connection, name, own, {**shape, "shard": shard})

        return [row for rows in self.map(one, range(self.shards)) for row in rows]

    def map(self, step: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        """In order, with as many steps under way as there are shards. A step must not call this."""
        pending: deque[Future[B]] = deque()
        try:
            for item in items:
                self.attempt.check()
                pending.append(self._pool.submit(step, item))
                if len(pending) > self.shards:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            wait(pending)

    def copy(self, table: str, *columns: NDArray[Any]) -> None:
        with self.transaction() as connection:
            bulk.copy_columns(connection, table, *columns)

    def publish(self, session: Session, name: str, values: Values, **shape: int | str) -> list[Row]:
        """Run a statement that reads work tables, in the transaction that publishes results."""
        self._configure(driver(session), presorted=False)
        if not execute(driver(session), "jobs/witness", {}):
            raise psycopg.OperationalError("the database crashed, and emptied the work tables")
        return self._execute(driver(session), name, values, shape)

    def tidy(self, command: str, *tables: str) -> None:
        """VACUUM or ANALYZE work tables, which autovacuum would get to far too late."""
        # VACUUM cannot run in a transaction.
        with self.transaction() if command == "ANALYZE" else self._connection() as connection:
            connection.execute(sql.SQL("{} {}").format(sql.SQL(command), self._named(tables)))

    def sharded(self, table: str) -> list[str]:
        return [f"{table}_{shard}" for shard in range(self.shards)]

    def create(self) -> None:
        with self._connection() as connection:
            connection.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(self.schema)))
        self.run("jobs/create_witness")

    def keep_only(self, *tables: str) -> None:
        rows = self.run("jobs/work_tables", {"schema": self.schema})
        if others := {row["name"] for row in rows} - {*tables, "witness"}:
            self.drop(*others)

    def drop(self, *tables: str) -> None:
        with self._connection() as connection:
            connection.execute(sql.SQL("DROP TABLE {}").format(self._named(tables)))

    @contextmanager
    def transaction(self, *, presorted: bool = False) -> Iterator[psycopg.Connection[Any]]:
        with self._connection() as connection, connection.transaction():
            connection.apply_settings()
            self._configure(connection, presorted)
            yield connection

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        self.attempt.check()
        connection = self._idle.get()
        try:
            yield connection
        finally:
            self._idle.put(connection)

    def _named(self, tables: Iterable[str]) -> sql.Composed:
        return sql.SQL(", ").join(sql.Identifier(self.schema, table) for table in tables)

    def interrupt(self) -> None:
        for connection in self._connections:
            connection.cancel_safe(timeout=2)

    def _configure(self, connection: psycopg.Connection[Any], presorted: bool) -> None:
        values = {
            "schema": self.schema,
            "hash_groups": str(not presorted),
            "work_mem": f"{settings().work_mem >> 10}kB",
        }
        execute(connection, "jobs/enter_workspace", values)

    def _execute(
        self,
        connection: psycopg.Connection[Any],
        name: str,
        values: Values | None,
        shape: Mapping[str, int | str],
    ) -> list[Row]:
        return execute(connection, name, values or {}, shards=self.shards, **shape)


@contextmanager
def workspace(attempt: Attempt) -> Iterator[Workspace]:
    count = settings().connections
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(count))
        connections = [stack.enter_context(connect(autocommit=True)) for _ in range(count)]
        work = Workspace(attempt, connections, pool)
        attempt.on_lost = work.interrupt
        try:
            work.create()
            yield work
        finally:
            attempt.on_lost = lambda: None
            try:
                drop_work_schema(work.schema)
            except (DBAPIError, psycopg.Error) as error:
                log.warning("the work tables are left to the sweeper: %s", error)
            pool.shutdown()
