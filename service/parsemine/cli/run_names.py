"""Finds a run by any of its names: an id, a version, a commit or `latest`."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any
from uuid import UUID

import click
from click.shell_completion import CompletionItem

from parsemine.cli import display
from parsemine.cli.connection import connect
from parsemine.errors import Problem

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.runs import Run

_OFFERED = 50


class _RunName(click.types.StringParamType):
    name = "run"

    def shell_complete(self, ctx: Any, param: Any, incomplete: str) -> list[CompletionItem]:
        from parsemine.client import ClientError

        names = ["latest"]
        with suppress(Problem, ClientError), connect(start=False, retry_seconds=0) as client:
            for run in display.first(client.runs(limit=_OFFERED), _OFFERED):
                names += [run.version] * (run.version.isprintable() and " " not in run.version)
                names += [str(run.id)] * bool(incomplete)
        return [
            CompletionItem(name) for name in dict.fromkeys(names) if name.startswith(incomplete)
        ]


RUN = _RunName()


def found(client: "Client", name: str, *, or_open: bool = False, **how: Any) -> "Run":
    """Find the run with this name, and tell the user which run it is unless the name was its id.

    With `or_open`, `latest` means the run that was begun last, even if it still waits for parts.
    """
    from parsemine.client import ApiError

    begun = []
    if or_open and name.rpartition("@")[2] == "latest":
        for is_open in True, False:
            with suppress(ApiError):
                begun.append(client.find_run(name, open=is_open, **how))
    run = max(begun, key=lambda run: run.created_at) if begun else client.find_run(name, **how)
    if name.lower() != str(run.id):
        display.note(f"{name} is run {run.id}: {run.parser} {run.version} on {run.corpus}")
    return run


def id_of(client: "Client", name: str, **how: Any) -> UUID:
    return found(client, name, **how).id


def beside(client: "Client", name: str, run: "Run") -> UUID:
    """The id of a second run. Runs with the same parser and corpus as `run` are preferred."""
    return id_of(client, name, parser=run.parser, corpus=run.corpus)
