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
@click.option(
    "--port",
    default=PORT,
    type=click.IntRange(0, 65535),
    show_default=True,
    help="Listen on this port.",
)
@click.option("--host", default="127.0.0.1", show_default=True, help="Listen on this address.")
@click.option(
    "--processes",
    default=2,
    type=click.IntRange(1),
    show_default=True,
    help="Run this many web server processes.",
)
@click.option(
    "--no-worker",
    is_flag=True,
    help="Do not start the worker and the scheduler, so that you can run them separately. This"
    " applies only if PARSEMINE_DATABASE_URL is set.",
)
@click.option(
    "--link", is_flag=True, help="Print the sign-in link even if the output is not a terminal."
)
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
    """Stop the local service that a command left running.

    Commands such as `test` and `mine` leave the local service running, so that the next command starts at
    once. The service ends by itself 15 minutes after its last use; PARSEMINE_STAY_SECONDS sets another
    time. In CI the service is not left running.

    This command first waits for the commands that are using the service. It does not stop `parsemine
    serve`.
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
    """Run a worker, which carries out the service's jobs.

    It uses the servers at PARSEMINE_DATABASE_URL and PARSEMINE_BROKER_URL.
    """
    from parsemine.embedded.children import python

    _require_external(worker=True)
    os.execv(sys.executable, python("parsemine_worker"))


@click.command()
def scheduler() -> None:
    """Run the scheduler for `serve --no-worker`.

    The scheduler queues lost jobs again, and starts the pruning of old runs.
    """
    from parsemine.embedded import operator

    _require_external(worker=False)
    with suppress(KeyboardInterrupt):
        operator.run_scheduler()


@click.group()
def db() -> None:
    """Maintain the service's database."""


@db.command()
def upgrade() -> None:
    """Upgrade the database to this release's schema."""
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
    """Write every team's data to a backup file.

    Run it on the server's own machine. The service may keep running meanwhile.

    Example: parsemine backup nightly.zip
    """
    from parsemine.embedded import operator
    from parsemine.embedded.backend import backend

    with backend(worker=False):
        operator.write_backup(file)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Load a backup into a new database or PARSEMINE_HOME.

    Example: PARSEMINE_DATABASE_URL=postgresql://host/parsemine parsemine restore nightly.zip
    """
    from parsemine.embedded import operator
    from parsemine.embedded.backend import backend

    with backend(worker=False):
        operator.restore_backup(file)


COMMANDS = [serve, stop, worker, scheduler, db, backup, restore]
