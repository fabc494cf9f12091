"""Sends a build's changed lines to the service."""

from typing import TYPE_CHECKING

from parsemine.cli import display

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.edits import Edits
    from parsemine.schemas.runs import Run

_OF_EVERY_RELEASE = {"path", "line", "before", "after", "definition"}


def send(client: "Client", run: "Run", edits: "Edits") -> None:
    """Send the changed lines of a run.

    A service older than 0.4.0 refuses the newer fields, so the lines are then sent again without them.
    """
    from parsemine.client import ApiError
    from parsemine.schemas.edits import ChangedLine, Edits

    try:
        client.save_edits(run, edits)
    except ApiError as error:
        if error.status != 422 or "Extra inputs" not in str(error):
            raise
        lines = [ChangedLine(**line.model_dump(include=_OF_EVERY_RELEASE)) for line in edits.lines]
        client.save_edits(run, Edits(since=edits.since, lines=lines, left_out=edits.left_out))
        display.note(
            "warning: the service is older than 0.4.0, so it keeps no proof and guesses less"
        )
