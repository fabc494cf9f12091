"""A schema of unlogged work tables that belongs to one attempt, and the connections that fill it."""

import logging
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import Any

import psycopg
from psycopg import sql
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from parsemine.db.connections import connect, driver
from parsemine.db.statements import Row, execute
from parsemine.jobs.sweeper import drop_work_schema
from parsemine.settings import settings
from parsemine_worker.jobs.attempt import Attempt, LeaseLost

Values = Mapping[str, Any]

log = logging.getLogger(__name__)


class Workspace:
    """Runs files from sql/ with the work schema first on the search path.

    `values` are a statement's parameters, and `shape` goes to its template, as does `shards`.
    """

    def __init__(
        self, attempt: Attempt, connections: list[psycopg.Connection[Any]], pool: ThreadPoolExecutor
    ) -> None:
        self.attempt = attempt
        self.schema = f"parsemine_work_{attempt.lease.hex}"
        self.shards = len(connections)
        self._connections = connections
        self._pool = pool

    def run(self, name: str, values: Values | None = None, **shape: int | str) -> list[Row]:
        with self.transaction() as connection:
            return self._execute(connection, name, values, shape)

    def each(
        self,
        name: str,
        values: Values | Callable[[int], Values] | None = None,
        /,
        presorted: bool = False,
        **shape: int | str,
    ) -> list[Row]:
        """Run a statement for every shard at once, and return their rows in the shards' order.

        `presorted`: its rows lie in the order of their groups. The planner cannot know that, and
        hashing them takes half as long again as checking their order.
        """

        def one(shard: int) -> list[Row]:
            own = values(shard) if callable(values) else values
            with self.transaction(shard, presorted=presorted) as connection:
                return self._execute(connection, name, own, {**shape, "shard": shard})

        return [row for rows in self._pool.map(one, range(self.shards)) for row in rows]

    def publish(self, session: Session, name: str, values: Values, **shape: int | str) -> list[Row]:
        """Run a statement that reads work tables, in the transaction that publishes results."""
        self._configure(driver(session), presorted=False)
        return self._execute(driver(session), name, values, shape)

    def tidy(self, command: str, *tables: str) -> None:
        """VACUUM or ANALYZE work tables, which autovacuum would get to far too late."""
        names = sql.SQL(", ").join(sql.Identifier(self.schema, table) for table in tables)
        text = sql.SQL("{} {}").format(sql.SQL(command), names)
        if command == "ANALYZE":
            with self.transaction() as connection:
                connection.execute(text)
        else:
            self._connections[0].execute(text)  # VACUUM cannot run in a transaction

    def analyze(self, table: str) -> None:
        self.tidy("ANALYZE", *(f"{table}_{shard}" for shard in range(self.shards)))

    def count(self, table: str) -> int:
        with self.transaction() as connection:
            rows = connection.execute(
                sql.SQL("SELECT count(*) FROM {}").format(sql.Identifier(table))
            )
            return int(rows.fetchall()[0][0])

    def create(self) -> None:
        self._connections[0].execute(
            sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(self.schema))
        )

    def keep_only(self, *tables: str) -> None:
        """Drop all other tables, and every view."""
        for name in self._relations("v"):
            view = sql.Identifier(self.schema, name)
            self._connections[0].execute(sql.SQL("DROP VIEW IF EXISTS {} CASCADE").format(view))
        self.drop(*set(self._relations("r")) - set(tables))

    def _relations(self, kind: str) -> list[str]:
        rows = self.run("jobs/work_relations", {"schema": self.schema, "kind": kind})
        return [row["name"] for row in rows]

    def drop(self, *tables: str) -> None:
        names = sql.SQL(", ").join(sql.Identifier(self.schema, table) for table in tables)
        self._connections[0].execute(sql.SQL("DROP TABLE IF EXISTS {} CASCADE").format(names))

    @contextmanager
    def transaction(
        self, shard: int = 0, *, presorted: bool = False
    ) -> Iterator[psycopg.Connection[Any]]:
        if self.attempt.lost:
            raise LeaseLost
        connection = self._connections[shard]
        with connection.transaction():
            self._configure(connection, presorted)
            yield connection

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
