"""`parsemine doctor`: what is wrong with an installation, and what to do."""

from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import click

from parsemine.cli import display, options
from parsemine.cli.connection import configured, connect
from parsemine.cli.exits import Exit
from parsemine.errors import Unauthorized, Unavailable

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.health import HealthCheck

_SOON = timedelta(days=14)


@click.command()
@options.output()
def doctor(output: str) -> None:
    """Check an installation, and say what to fix.

    It checks the database and its privileges, the broker, the workers, the disks and TLS. Run it as the
    service's user, with the service's settings. It exits with 1 if a check fails.

    If only PARSEMINE_URL is set, it checks the connection to that service. With an operator's token it also
    gets the other checks from the service.
    """
    from parsemine.settings import settings

    checks = _from_afar() if configured()[0] and not settings().database_url else _here()
    if output == "json":
        display.as_json(checks)
    for check in checks if output != "json" else ():
        display.line(f"{check.status:8}{check.area:11}{check.found}")
        if check.advice:
            display.line(f"{'':19}to do: {check.advice}")
    if any(check.status == "failed" for check in checks):
        raise SystemExit(Exit.REFUSED)


def _here() -> list["HealthCheck"]:
    from parsemine.embedded import operator
    from parsemine.embedded.backend import backend
    from parsemine.schemas.health import HealthCheck
    from parsemine.settings import settings

    if settings().database_url:
        return operator.diagnose(is_starting=False).items  # without migrating the database
    try:
        with backend(worker=False):
            return operator.diagnose(is_starting=True).items
    except Unavailable as problem:
        found, _, advice = problem.detail.partition("; ")
        return [HealthCheck.of("service", found, fail=advice or "read that log")]


def _from_afar() -> list["HealthCheck"]:
    from parsemine.client import ApiError, ClientError
    from parsemine.schemas.health import HealthCheck

    try:
        with connect(retry_seconds=0) as client:
            return _through(client)
    except (ClientError, Unauthorized) as error:
        if "SSL" in str(error):
            advice = "use the name on its certificate, and name a private CA in SSL_CERT_FILE"
            return [HealthCheck.of("tls", str(error), fail=advice)]
        is_token = isinstance(error, ApiError | Unauthorized) and error.status == 401
        advice = "check PARSEMINE_TOKEN" if is_token else "check PARSEMINE_URL, and that it runs"
        return [HealthCheck.of("service", str(error), fail=advice)]


def _through(client: "Client") -> list["HealthCheck"]:
    from parsemine.schemas.health import HealthCheck

    me, url = client.identity, urlsplit(client.url)
    found = f"{client.url} answers, and the token has the role {me.token.role} in {me.team}"
    checks = [HealthCheck.of("service", found)]
    if me.token.expires_at and me.token.expires_at < datetime.now(UTC) + _SOON:
        found = f"the token expires on {me.token.expires_at:%Y-%m-%d}"
        checks.append(HealthCheck.of("service", found, warn="make another"))
    if url.scheme == "https":
        checks.append(HealthCheck.of("tls", "the service's certificate holds"))
    elif url.hostname not in ("localhost", "127.0.0.1", "::1"):
        advice = "put the service behind a proxy with TLS"
        checks.append(HealthCheck.of("tls", "the token travels in clear text", warn=advice))
    if me.token.operator:
        return checks + client.diagnosis().items
    display.note("for the service's own checks, use an operator's token or run this on its machine")
    return checks


COMMANDS = [doctor]
