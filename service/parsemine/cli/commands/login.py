import os
import sys

import click

from parsemine import logins
from parsemine.cli import display
from parsemine.cli.connection import OVERRIDING


@click.command()
@click.argument("url")
def login(url: str) -> None:
    """Save a service's address and your token.

    Later commands then use that service. The token is asked for, or read from standard input. It is saved
    in a file that only you can read.

    Example: parsemine login https://parsemine.example.org
    """
    from parsemine.client import Client

    token = (
        click.prompt("Token", hide_input=True, err=True)
        if sys.stdin.isatty()
        else sys.stdin.readline()
    )
    if not (token := token.strip()):
        raise click.UsageError(
            "no token was given; type it when asked, or send it on standard input"
        )
    with Client(url, token, retry_seconds=0) as client:
        identity, address = client.identity, client.url
    logins.keep(address, token)
    display.note(
        f"signed in to {address} as {identity.token.name} of the team {identity.team};"
        f" kept in {logins.path()}"
    )
    for name in filter(os.environ.get, (*OVERRIDING, "PARSEMINE_TOKEN")):
        display.note(
            f"warning: commands use {name} and not this login, as long as that variable is set"
        )


@click.command()
def logout() -> None:
    """Forget the address and token that `login` saved.

    The token stays valid until it is revoked.
    """

    was_kept = logins.path().exists()
    logins.path().unlink(missing_ok=True)
    display.note("signed out" if was_kept else "no login was kept")


COMMANDS = [login, logout]
