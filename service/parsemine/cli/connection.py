"""Finds the service that a command talks to, and the files that it sends."""

import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import click

from parsemine import logins
from parsemine.cli import display
from parsemine.errors import Invalid, Unauthorized, counted

if TYPE_CHECKING:
    from parsemine.client import Client, File
    from parsemine.embedded.service import Address

_RETRY_SECONDS = 5
# If one of these variables is set, it overrides the service that `login` saved.
OVERRIDING = "PARSEMINE_URL", "PARSEMINE_DATABASE_URL"


def configured() -> tuple[str | None, str | None]:
    """The service's URL and the token. The URL is None for the local service."""
    from parsemine.settings import settings

    url, token = settings().url, settings().token
    if url is None and any(map(os.environ.get, OVERRIDING)):
        return None, token
    return logins.completed(url, token)


@contextmanager
def connect(*, start: bool = True, retry_seconds: float = _RETRY_SECONDS) -> Iterator["Client"]:
    """A client of the configured service, or else of a running `parsemine serve`.

    If there is neither and `start` is true, the local service is started.
    """
    with ExitStack() as stack:
        (url, token), socket = configured(), None
        if url is None:
            local = _local(stack, start)
            url, token, socket = local.url, token or local.token, local.socket
        if token is None:
            raise Unauthorized("set PARSEMINE_TOKEN; `parsemine token create` makes one")
        from parsemine.client import Client

        client = stack.enter_context(Client(url, token, retry_seconds=retry_seconds, socket=socket))
        client._transport.name_front("cli")
        yield client


def is_served() -> bool:
    """Whether a command would find a service, and so would not have to start one."""
    from parsemine.settings import settings

    if configured()[0] or settings().database_url or not find_spec("parsemine.embedded"):
        return True
    from parsemine.embedded import service

    return service.running() is not None


def is_local_and_stays() -> bool:
    """Whether a command would use the local service, and leave it running."""
    if is_served():
        return False
    from parsemine.embedded import staying

    return staying.seconds() > 0


def _local(stack: ExitStack, start: bool) -> "Address":
    try:
        from parsemine.embedded import service
    except ModuleNotFoundError:
        raise Invalid(
            "set PARSEMINE_URL and PARSEMINE_TOKEN; this install has no service"
        ) from None
    address = service.running()
    if address is None and not start:
        raise Invalid("set PARSEMINE_URL and PARSEMINE_TOKEN, or start `parsemine serve`")
    return address or stack.enter_context(service.for_command(_say_it_stays))


def _say_it_stays(seconds: float) -> None:
    span = counted(round(seconds / 60), "minutes") if seconds >= 120 else f"{seconds:g} s"
    display.note(f"the local service stays for {span} after its last use; `parsemine stop` ends it")


@contextmanager
def inputs(
    files: Sequence[str],
    parsed: Sequence[str] = (),
    failed: Sequence[str] = (),
    gold: Sequence[str] = (),
) -> Iterator[list["File"]]:
    """The named files. Standard input and pipes are saved first, since a retry reads them again."""
    from parsemine.formats.files import File

    named = [
        (name, field)
        for field, names in (
            ("file", files),
            ("parsed", parsed),
            ("failed", failed),
            ("gold", gold),
        )
        for name in names
    ]
    if len(named) == len(gold):
        raise click.UsageError("name at least one FILE, or - for standard input")
    with TemporaryDirectory(prefix="parsemine-") as folder:
        found = []
        for number, (name, field) in enumerate(named):
            path = Path(name)
            if name == "-" or not (path.is_file() or path.is_dir()):
                with ExitStack() as stack:
                    stream = (
                        sys.stdin.buffer if name == "-" else stack.enter_context(path.open("rb"))
                    )
                    path = Path(folder, str(number))
                    shutil.copyfileobj(stream, stack.enter_context(path.open("wb")))
            found.append(File(path, "stdin" if name == "-" else name, field))
        yield found
