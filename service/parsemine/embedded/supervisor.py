"""The process that keeps the embedded PostgreSQL, Valkey and worker running while any command
holds a share of the `users` lock.

It belongs to no one command, so two can run at once, and one that is killed leaves nothing behind.
"""

import os
import shutil
import signal
import time
from contextlib import ExitStack, suppress
from threading import Event, Thread

from parsemine import logs
from parsemine.embedded import servers
from parsemine.embedded.children import Child
from parsemine.embedded.home import READY, Home, write_private
from parsemine.errors import Problem, Unavailable
from parsemine.settings import settings

_START_SECONDS = 600  # recovery after a crash can take minutes

_held: list[object] = []  # locked until this process exits, so that a new command waits for that


def supervise(home: Home, stack: ExitStack) -> None:
    unused = Event()
    signal.signal(signal.SIGTERM, lambda *_: unused.set())

    def watch_users() -> None:
        _held.append(home.lock("users"))
        unused.set()

    Thread(target=watch_users, daemon=True).start()
    home.create_sockets()
    stack.callback(shutil.rmtree, home.sockets, ignore_errors=True)
    valkey = servers.start_valkey(home)
    stack.callback(valkey.stop)
    postgres = servers.start_postgres(home)
    stack.callback(postgres.stop, 120)

    # Imported while PostgreSQL starts.
    from parsemine.db import migrate
    from parsemine.db.connections import transaction
    from parsemine.db.statements import query
    from parsemine.embedded import background

    _await(postgres, home)
    migrate.upgrade()
    with transaction() as session:
        query(session, "jobs/end_leases", {})
    worker = background.start_worker()
    stack.callback(background.stop_worker, worker)
    stack.enter_context(background.sweeping())
    write_private(home.state, READY)
    while not unused.wait(1):
        for child in (postgres, valkey, worker):
            child.revive()
    home.state.unlink()


def _await(postgres: Child, home: Home) -> None:
    import psycopg

    from parsemine.db.connections import connect

    deadline = time.monotonic() + _START_SECONDS
    while postgres.alive and time.monotonic() < deadline:
        with suppress(psycopg.OperationalError):
            connect().close()
            return
        time.sleep(0.05)
    faults = [line for line in home.log.read_text(errors="replace").splitlines() if "FATAL" in line]
    raise Unavailable(f"PostgreSQL did not start: {''.join(faults[-1:])} (see {home.log})")


def main() -> None:
    logs.configure()
    home = Home(settings().home)
    os.environ.update(home.environment())
    settings.cache_clear()
    with ExitStack() as stack:
        try:
            supervise(home, stack)
        except (Problem, OSError) as error:
            write_private(home.state, str(error))


if __name__ == "__main__":
    main()
