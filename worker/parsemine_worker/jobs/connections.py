"""The connections of one attempt to one database, each set up for large statements."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from queue import SimpleQueue
from typing import Any

import psycopg

from parsemine.db.connections import Connection, connect
from parsemine.db.statements import execute
from parsemine.settings import settings
from parsemine_worker.jobs.attempt import Attempt


def configure(
    connection: psycopg.Connection[Any], schema: str, *, presorted: bool, is_local: bool
) -> None:
    """`is_local`: for this transaction alone."""
    values = {
        "schema": schema,
        "hash_groups": str(not presorted),
        "work_mem": f"{settings().work_mem >> 10}kB",
    }
    execute(connection, "jobs/enter_workspace", values, is_local=is_local)


class Connections:
    """For any thread. `url` is None for the main database."""

    def __init__(self, attempt: Attempt, url: str | None, stack: ExitStack) -> None:
        self._attempt = attempt
        self._all = [
            stack.enter_context(connect(url, autocommit=True))
            for _ in range(settings().connections)
        ]
        self._presorted: dict[Connection, bool] = {}  # as each was last set up
        self._idle: SimpleQueue[Connection] = SimpleQueue()
        for connection in self._all:
            self._idle.put(connection)

    @contextmanager
    def plain(self) -> Iterator[Connection]:
        """In no transaction, and perhaps not set up."""
        self._attempt.check()
        connection = self._idle.get()
        try:
            yield connection
        finally:
            self._idle.put(connection)

    @contextmanager
    def ready(self, *, presorted: bool = False) -> Iterator[Connection]:
        """For one statement.

        A session of our own keeps its settings, which spares three round trips in four. Behind a pooler
        they last for a transaction.
        """
        schema = self._attempt.schema
        with self.plain() as connection:
            if connection.local_settings:
                with connection.transaction():
                    connection.apply_settings()
                    configure(connection, schema, presorted=presorted, is_local=True)
                    yield connection
                return
            if self._presorted.get(connection) != presorted:
                configure(connection, schema, presorted=presorted, is_local=False)
                self._presorted[connection] = presorted
            yield connection

    def interrupt(self) -> None:
        for connection in self._all:
            connection.cancel_safe(timeout=2)
