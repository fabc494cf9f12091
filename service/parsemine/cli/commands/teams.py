"""The commands for teams and tokens.

On the server's own machine they use the database directly. Elsewhere they use the API.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING
from urllib.parse import urlsplit
from uuid import UUID

import click

from parsemine.choices import Role
from parsemine.cli import display, options
from parsemine.cli.connection import configured, connect
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.embedded.operator import Operator

_team_option = click.option("--team", required=True, help="Use the team with this name.")


@contextmanager
def administration() -> Iterator["Client | Operator"]:
    from parsemine.embedded import service
    from parsemine.embedded.backend import backend
    from parsemine.settings import settings

    (url, _), local = configured(), service.running()
    if url and not settings().database_url:
        ours = local and urlsplit(url).port == urlsplit(local.url).port
        if not ours or urlsplit(url).hostname not in ("localhost", "127.0.0.1", "::1"):
            with connect() as client:
                yield client
            return
    with backend(worker=False):
        from parsemine.embedded.operator import Operator

        yield Operator()


@click.group()
def team() -> None:
    """Create and list teams, and see their limits and activity."""


@team.command("create")
@click.argument("name")
def create_team(name: str) -> None:
    """Create a team.

    On the server's own machine this needs no token. Elsewhere it needs an operator's token, and prints the
    new team's first admin token.

    Example: parsemine team create grammar-lab
    """
    from parsemine.schemas.teams import NewTeam

    with administration() as service:
        created = service.create_team(name)
    display.note(f"created the team {created.name}")
    if isinstance(created, NewTeam):
        display.line(created.token.secret)


@team.command("list")
@options.output()
def list_teams(output: str) -> None:
    """List teams."""
    with administration() as service:
        found = list(service.teams())
    display.listing(
        output,
        found,
        team=lambda stored: stored.name,
        created=lambda stored: stored.created_at.date(),
    )


@team.command()
@click.argument("name")
@options.group(
    "change",
    max_stored_bytes={"type": int, "help": "Let the team store at most this many bytes."},
    max_queued_jobs={"type": int, "help": "Let the team have at most this many queued jobs."},
    requests_per_minute={
        "type": int,
        "help": "Let the team make at most this many requests a minute.",
    },
    max_job_seconds={
        "type": int,
        "help": "Let each of the team's jobs run for at most this many seconds.",
    },
    max_scratch_bytes={
        "type": int,
        "help": "Let each of the team's jobs use at most this many bytes of disk while it runs.",
    },
)
@options.output()
def limits(name: str, change: Given, output: str) -> None:
    """Show a team's limits and usage, or change its limits.

    Only the service's operator can change a limit. Set a limit to 0 to go back to the service's default.
    """
    from parsemine.schemas.limits import LimitChange

    edit = LimitChange(**{key: value or None for key, value in change.items()})
    with administration() as service:
        usage = service.set_limits(edit, team=name) if change else service.limits(team=name)
    if output == "json":
        display.as_json(usage)
    else:
        display.table(
            ["", ">"], ((key.replace("_", " "), f"{n:,}") for key, n in usage if n is not None)
        )


@team.command()
@options.top(50)
@options.output()
def audit(top: int, output: str) -> None:
    """List the team's deletions, token changes and sharing.

    This needs an admin token.
    """
    with connect() as client:
        found = display.first(client.audit_events(), top)
    display.listing(
        output,
        found,
        time=lambda event: f"{event.created_at:%Y-%m-%d %H:%M:%S}",
        actor=lambda event: event.actor,
        action=lambda event: event.action,
        details=lambda event: ", ".join(f"{key} {value}" for key, value in event.details.items()),
    )


@click.group()
def token() -> None:
    """Create, list and revoke access tokens."""


@token.command("create")
@_team_option
@click.option(
    "--role",
    type=options.one_of(Role),
    required=True,
    help="Give the token this role. Each role has the rights of the roles listed before it.",
)
@click.option(
    "--name",
    help="Name the person or system that will hold the token. The default is the role's name.",
)
@click.option(
    "--expires-in-days",
    type=click.FloatRange(0, 36500, min_open=True),
    help="Make the token expire after this many days. By default it never expires.",
)
@click.option(
    "--operator",
    is_flag=True,
    help="Make it an operator's token, which can also create teams and change their limits over"
    " the API.",
)
def create_token(
    team: str, role: str, name: str | None, expires_in_days: float | None, operator: bool
) -> None:
    """Create a token and print it.

    The token cannot be shown again later.

    Example: export PARSEMINE_TOKEN=$(parsemine token create --team grammar-lab --role upload)
    """
    from parsemine.schemas.teams import TokenRequest

    expiry = datetime.now(UTC) + timedelta(days=expires_in_days) if expires_in_days else None
    request = TokenRequest(role=Role(role), name=name, expires_at=expiry, operator=operator)
    with administration() as service:
        display.line(service.create_token(request, team=team).secret)


@token.command("list")
@_team_option
@options.output()
def list_tokens(team: str, output: str) -> None:
    """List a team's tokens."""
    with administration() as service:
        found = list(service.tokens(team=team))
    display.listing(
        output,
        found,
        token=lambda stored: stored.id,
        name=lambda stored: stored.name,
        role=lambda stored: stored.role,
        begins=lambda stored: stored.prefix,
        expires=lambda stored: stored.expires_at and stored.expires_at.date(),
        revoked=lambda stored: stored.revoked_at and stored.revoked_at.date(),
    )


@token.command()
@click.argument("token_id", metavar="ID", type=click.UUID)
@_team_option
def revoke(token_id: UUID, team: str) -> None:
    """Revoke a token, by the id that `token list` shows."""
    with administration() as service:
        service.revoke_token(token_id, team=team)


COMMANDS = [team, token]
