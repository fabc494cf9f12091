"""The lines of a grammar that a build changed."""

from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints

from parsemine.schemas import Label, Ordinal, Request, Schema, Storable

MOST_LINES = 5000
MOST_BYTES = 1_000_000  # of all lines, as JSON
LONGEST_LINE = 500  # characters


def _inside(path: str) -> str:
    if {"", ".", ".."}.intersection(path.split("/")):
        raise ValueError("must lead from the top of the repository, with no . or .. in it")
    return path


_Text = Annotated[str, StringConstraints(max_length=LONGEST_LINE), Storable]


class ChangedLine(Request):
    path: Annotated[_Text, AfterValidator(_inside)]
    line: Ordinal = Field(
        description="In the build's file; or if it was deleted, in the earlier one."
    )
    before: _Text | None = Field(None, description="Null if it was added.")
    after: _Text | None = Field(None, description="Null if it was deleted.")
    definition: _Text | None = Field(
        None, description="The head of the definition that it lies in."
    )


class Edits(Request):
    since: Label = Field(description="The commit that they are counted from: the baseline's.")
    lines: list[ChangedLine] = Field(max_length=MOST_LINES)
    left_out: int = Field(0, ge=0, description="How many more there were, past the limits.")


class Edit(Schema):
    """A changed line that may have caused a finding."""

    path: str
    line: int
    before: str | None
    after: str | None
    definition: str | None
    names: list[str] = Field(
        description="Those of the finding that it has, or whose definition it is in."
    )
    url: str | None = Field(description="Null unless the run has a repository.")
