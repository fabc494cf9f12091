"""A schema of unlogged work tables that belongs to one attempt, and the connections that fill it."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import psycopg
from numpy.typing import NDArray
from psycopg import sql
from sqlalchemy.exc import DBAPIError

from parsemine.db import bulk
from parsemine.db.statements import Row, execute, execute_binary
from parsemine.jobs import work_database
from parsemine.settings import settings
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.connections import Connections
from parsemine_worker.jobs.spool import Spool, spool

Values = Mapping[str, Any]
A = TypeVar("A")
B = TypeVar("B")

log = logging.getLogger(__name__)


class Workspace:
    """Runs files from sql/ with the work schema first on the search path, from any thread.

    `values` are a statement's parameters, and `shape` goes to its template, as does `shards`.
    The work tables may lie in another database than the stored ones. So only `read` sees those,
    and a statement that needs both goes through `transfer`.
    """

    def __init__(
        self,
        attempt: Attempt,
        tables: Connections,
        stored: Connections,
        pool: ThreadPoolExecutor,
        kept: Spool,
    ) -> None:
        self.attempt = attempt
        self.schema = attempt.schema
        self.shards = settings().connections
        self.tables, self.stored = tables, stored
        self.is_apart = tables is not stored
        self.kept = kept  # what the job has read, and will need again
        self._pool = pool

    def run(self, name: str, values: Values | None = None, **shape: int | str) -> list[Row]:
        with self.tables.ready() as connection:
            return execute(connection, name, values or {}, shards=self.shards, **shape)

    def fetch(self, name: str, values: Values, **shape: int | str) -> list[Row]:
        """Like `run`, for a single statement whose rows hold much."""
        with self.tables.ready() as connection:
            return execute_binary(connection, name, values, **shape)

    def read(self, name: str, values: Values, **shape: int | str) -> list[Row]:
        """Like `fetch`, from the stored tables."""
        with self.stored.ready() as connection:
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

        `presorted`: the statement's rows lie in the order of their groups, or nearly so. The planner
        cannot know that, and hashing the rows takes longer than sorting them.
        """

        def one(shard: int) -> list[Row]:
            shard_values = values(shard) if callable(values) else values
            with self.tables.ready(presorted=presorted) as connection:
                return execute(
                    connection, name, shard_values or {}, shards=self.shards, shard=shard, **shape
                )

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
        with self.tables.ready() as connection:
            bulk.copy_columns(connection, table, *columns)

    def tidy(self, command: str, *tables: str) -> None:
        """VACUUM or ANALYZE work tables, which autovacuum would get to far too late."""
        # VACUUM cannot run in a transaction.
        with self.tables.ready() if command == "ANALYZE" else self.tables.plain() as connection:
            connection.execute(sql.SQL("{} {}").format(sql.SQL(command), self._named(tables)))

    def sharded(self, table: str) -> list[str]:
        return [f"{table}_{shard}" for shard in range(self.shards)]

    def create(self) -> None:
        with self.tables.plain() as connection:
            connection.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(self.schema)))
        self.run("jobs/create_witness")

    def keep_only(self, *tables: str) -> None:
        rows = self.run("jobs/work_tables", {"schema": self.schema})
        if others := {row["name"] for row in rows} - {*tables, "witness"}:
            self.drop(*others)

    def drop(self, *tables: str) -> None:
        with self.tables.plain() as connection:
            connection.execute(sql.SQL("DROP TABLE {}").format(self._named(tables)))

    def _named(self, tables: Iterable[str]) -> sql.Composed:
        return sql.SQL(", ").join(sql.Identifier(self.schema, table) for table in tables)

    def interrupt(self) -> None:
        for connections in {self.tables, self.stored}:
            connections.interrupt()


@contextmanager
def workspace(attempt: Attempt) -> Iterator[Workspace]:
    with ExitStack() as stack:
        pool = stack.enter_context(ThreadPoolExecutor(settings().connections))
        stored = Connections(attempt, None, stack)
        tables = Connections(attempt, url, stack) if (url := work_database.url()) else stored
        work = Workspace(attempt, tables, stored, pool, stack.enter_context(spool(attempt)))
        attempt.on_lost = work.interrupt
        try:
            work.create()
            yield work
        finally:
            attempt.on_lost = lambda: None
            try:
                with work_database.connected() as connection:
                    work_database.drop_schema(connection, work.schema)
            except (DBAPIError, psycopg.Error) as error:
                log.warning("the work tables are left to the sweeper: %s", error)
            pool.shutdown()
