"""The commands that run servers."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from parsemine.cli import display
from parsemine.errors import Invalid

if TYPE_CHECKING:
    from parsemine.embedded.service import Address

PORT = 8470


@click.command()
@click.option("--port", default=PORT, type=click.IntRange(0, 65535), show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option(
    "--processes", default=2, type=click.IntRange(1), show_default=True, help="Of the web server."
)
@click.option(
    "--no-worker", is_flag=True, help="With a database URL: leave out the worker and scheduler."
)
@click.option("--link", is_flag=True, help="Print the sign-in link even if this is no terminal.")
def serve(port: int, host: str, processes: int, no_worker: bool, link: bool) -> None:
    """Run the service until Ctrl-C.

    With no configuration, it runs its own PostgreSQL and Valkey and keeps its data in
    PARSEMINE_HOME. With PARSEMINE_DATABASE_URL and PARSEMINE_BROKER_URL it uses those servers.

    Example: parsemine serve --port 8000
    """
    from parsemine.embedded import service

    with suppress(KeyboardInterrupt):
        service.serve(host, port, processes, not no_worker, link, _announce)


def _announce(address: "Address") -> None:
    display.line(f"parsemine is serving at {address.url}")
    if address.token:
        display.line(f"Sign in: {address.url}/sign-in#token={address.token}")
    display.line(f"API docs: {address.url}/api/v1/docs")


@click.command()
def stop() -> None:
    """End the local service that stayed alive after a command.

    Commands such as `test` and `mine` leave this machine's service running, so that the next one starts
    at once. The service ends by itself 15 minutes after its last use; PARSEMINE_STAY_SECONDS sets another
    time. It does not stay in CI. This command waits for the commands that are using the service, and
    leaves a `parsemine serve` alone.
    """
    from parsemine.embedded import service

    if service.stop_staying(
        lambda: display.note("waiting for the commands that are using the service")
    ):
        display.note("the local service has ended")
    elif served := service.running():
        display.note(f"`parsemine serve` is running at {served.url}; Ctrl-C ends it")
    else:
        display.note("no local service is running")


def _require_external(*, worker: bool) -> None:
    from parsemine.embedded import operator
    from parsemine.settings import settings

    if not settings().database_url:
        raise Invalid("set PARSEMINE_DATABASE_URL; the embedded `parsemine serve` runs this itself")
    operator.require_sound(worker=worker)
    operator.require_schema()


@click.command()
def worker() -> None:
    """Run a worker against PARSEMINE_DATABASE_URL and PARSEMINE_BROKER_URL."""
    from parsemine.embedded.children import python

    _require_external(worker=True)
    os.execv(sys.executable, python("parsemine_worker"))


@click.command()
def scheduler() -> None:
    """Requeue lost jobs and start retention; needed with `serve --no-worker`."""
    from parsemine.embedded import operator

    _require_external(worker=False)
    with suppress(KeyboardInterrupt):
        operator.run_scheduler()


@click.group()
def db() -> None:
    """Look after the database."""


@db.command()
def upgrade() -> None:
    """Bring the database to this release's schema."""
    from parsemine.embedded import operator
    from parsemine.embedded.backend import backend
    from parsemine.settings import settings

    if settings().database_url:
        operator.wait_for_database()
    with backend(worker=False):
        display.note("the database is up to date")


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Write every team's data to a file, from the server's own machine. The service may be running.

    Example: parsemine backup nightly.zip
    """
    from parsemine.embedded import operator
    from parsemine.embedded.backend import backend

    with backend(worker=False):
        operator.write_backup(file)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Load a backup into a new database, or a new PARSEMINE_HOME.

    Example: PARSEMINE_DATABASE_URL=postgresql://host/parsemine parsemine restore nightly.zip
    """
    from parsemine.embedded import operator
    from parsemine.embedded.backend import backend

    with backend(worker=False):
        operator.restore_backup(file)


COMMANDS = [serve, stop, worker, scheduler, db, backup, restore]
