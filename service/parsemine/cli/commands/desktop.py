"""The commands that tie parsemine to a browser and a shell."""

import socket
import webbrowser
from contextlib import suppress
from threading import Thread
from typing import TYPE_CHECKING

import click
from click.shell_completion import get_completion_class

from parsemine.cli import display, run_names
from parsemine.cli.commands.serve import PORT
from parsemine.cli.connection import connect, is_served

if TYPE_CHECKING:
    from parsemine.embedded.service import Address


@click.command("open")
@click.argument("run", type=run_names.RUN, required=False)
@click.option("--print", "only_print", is_flag=True, help="Print the link, and start no browser.")
def open_page(run: str | None, only_print: bool) -> None:
    """Open a run's page or the home page in a browser.

    The link signs you in. If no service is running, a local one is started, and runs until you press
    Ctrl-C.

    Example: parsemine open latest
    """

    def show() -> Thread:
        with connect(start=False) as client:
            link = client.sign_in_link(f"/runs/{run_names.id_of(client, run)}" if run else "/")
        display.line(link)
        # Some browsers return only when they are closed.
        opening = Thread(target=None if only_print else _browse, args=[link], daemon=True)
        opening.start()
        return opening

    if is_served():
        show().join()
        return
    from parsemine.embedded import service

    def announce(address: "Address") -> None:
        show()
        display.note(f"parsemine is serving at {address.url}; press Ctrl-C to stop")

    with suppress(KeyboardInterrupt):
        service.serve("127.0.0.1", _port(), 2, True, False, announce, quiet=True)


def _browse(link: str) -> None:
    if not webbrowser.open(link):
        display.note("no browser was found; the link works once, within five minutes")


def _port() -> int:
    """The default port if it is free, so that bookmarks keep working. Otherwise 0, for any free port."""
    with suppress(OSError), socket.create_server(("127.0.0.1", PORT)):
        return PORT
    return 0


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print a script for tab completion in your shell.

    The script completes commands, options and the names of runs.

    \b
    Examples:
      echo 'eval "$(parsemine completion bash)"' >> ~/.bashrc
      parsemine completion fish > ~/.config/fish/completions/parsemine.fish
    """
    if kind := get_completion_class(shell):
        click.echo(
            kind(context.find_root().command, {}, "parsemine", "_PARSEMINE_COMPLETE").source()
        )


COMMANDS = [open_page, completion]
