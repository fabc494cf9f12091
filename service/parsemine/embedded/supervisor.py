"""The process that keeps the embedded PostgreSQL, Valkey and worker running while any command
holds a share of the `users` lock: `python -m parsemine.embedded.supervisor LOCK [--brief] [--stay]`.

It belongs to no one command, so two commands can run at once, and a killed command leaves nothing behind.
LOCK is the file descriptor of the `supervisor` lock. With `--stay` the supervisor also runs a web server,
and outlives its last command as `staying.py` describes.
"""

import gc
import os
import shutil
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from itertools import count
from threading import Event, Thread

from parsemine import logs
from parsemine.db.resources import MIGRATIONS
from parsemine.embedded import servers, staying
from parsemine.embedded.backend import use_servers_of
from parsemine.embedded.children import FOR_COMMANDS, Child, start_web_server, start_worker
from parsemine.embedded.home import READY, Home, write_private
from parsemine.errors import Problem, Unavailable
from parsemine.server import scratch
from parsemine.settings import settings

_START_SECONDS = 600  # recovery after a crash can take minutes

# A brief command is most often over by then, and spared the second that importing the sweeper takes.
_SECONDS_UNSWEPT = 10
_held: list[object] = []  # locked until this process exits, so that a new command waits for that


def supervise(home: Home, stack: ExitStack, *, is_brief: bool, stays: bool) -> None:
    unused = Event()
    signal.signal(signal.SIGTERM, lambda *_: unused.set())

    def watch_users() -> None:
        while stays and staying.is_wanted(home) and not _is_home_gone(home):
            time.sleep(0.1)
        if not _is_home_gone(home):
            staying.ask_to_end(home)
            _held.append(home.lock("users"))
        unused.set()

    Thread(target=watch_users, daemon=True).start()
    stack.callback(_unless_gone, home, staying.ask_to_end, home)
    home.create_sockets()
    stack.callback(_unless_gone, home, shutil.rmtree, home.sockets, True)
    children = [_start_web_server(home, stack)] if stays else []
    valkey = servers.start_valkey(home)
    stack.callback(valkey.stop)
    postgres = servers.start_postgres(home)
    stack.callback(postgres.stop, 120)

    # It gets no message before all is ready, since the broker starts empty.
    worker = start_worker()
    stack.callback(_unless_gone, home, _stop, worker)
    children += [postgres, valkey, worker]

    _await(postgres, home)
    is_idle = _is_idle()
    if not is_idle:
        _catch_up()
    sweeps_from = _SECONDS_UNSWEPT if is_brief and is_idle else 0
    for seconds in count():
        if seconds == sweeps_from:
            from parsemine.embedded import background

            stack.enter_context(background.sweeping())
        if seconds == 0:
            write_private(home.state, READY)
        if unused.wait(1) or _is_home_gone(home):
            break
        for child in children:
            child.revive()
    if _is_home_gone(home):
        # Asked politely, each server would delete its socket, which may be a new home's by now.
        for child in children:
            child.kill()
    else:
        home.state.unlink()


def _is_home_gone(home: Home) -> bool:
    """Whether the user has deleted the home. A later command may have made a new one in its place."""
    try:
        return not os.path.samestat(
            os.fstat(int(sys.argv[1])), (home.path / "supervisor.lock").stat()
        )
    except OSError:
        return True


def _unless_gone(home: Home, clear_up: Callable[..., None], *arguments: object) -> None:
    if not _is_home_gone(home):
        clear_up(*arguments)


def _start_web_server(home: Home, stack: ExitStack) -> Child:
    """The supervisor holds the socket, so that requests wait while the server starts."""
    home.api_socket.unlink(missing_ok=True)
    listener = stack.enter_context(socket.socket(socket.AF_UNIX))
    listener.bind(str(home.api_socket))
    listener.listen()
    counters = stack.enter_context(scratch.folder())
    server = start_web_server(listener, FOR_COMMANDS, signal.SIGKILL, counters)
    stack.callback(server.stop)
    return server


def _await(postgres: Child, home: Home) -> None:
    import psycopg  # while PostgreSQL starts

    def refusal() -> str | None:
        try:
            psycopg.connect(settings().database_url or "").close()
        except psycopg.OperationalError as error:
            return repr(error)
        return None

    if not postgres.wait_until_sound(refusal, _START_SECONDS):
        return
    faults = [line for line in home.log.read_text(errors="replace").splitlines() if "FATAL" in line]
    raise Unavailable(f"PostgreSQL did not start: {''.join(faults[-1:])} (see {home.log})")


def _is_idle() -> bool:
    """Whether the schema is this release's and no job is unfinished, asked without SQLAlchemy."""
    import psycopg

    newest = max(path.name.partition("_")[0] for path in MIGRATIONS.glob("versions/*.py"))
    unfinished = "SELECT FROM jobs WHERE finished_at IS NULL"
    asked = f"SELECT version_num FROM alembic_version WHERE NOT EXISTS ({unfinished})"
    with suppress(psycopg.Error), psycopg.connect(settings().database_url or "") as connection:
        return connection.execute(asked).fetchall() == [(newest,)]
    return False


def _catch_up() -> None:
    from parsemine.db import migrate
    from parsemine.db.connections import transaction
    from parsemine.db.statements import query

    migrate.upgrade()
    with transaction() as session:
        query(session, "jobs/end_leases", {})


def _stop(worker: Child) -> None:
    worker.stop()
    if settings().work_database_url or not _is_idle():
        from parsemine.embedded import background

        background.clear_up_after(worker)


def main() -> None:
    gc.set_threshold(50_000)  # most of its objects are its libraries
    logs.configure()
    home = Home(settings().home)
    use_servers_of(home)
    with ExitStack() as stack:
        try:
            supervise(home, stack, is_brief="--brief" in sys.argv, stays="--stay" in sys.argv)
        except (Problem, OSError) as error:
            write_private(home.state, str(error))


if __name__ == "__main__":
    main()
