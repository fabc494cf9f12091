"""The lines of a grammar that a build changed."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StringConstraints

from parsemine.choices import Change, Unproven
from parsemine.schemas import Label, Ordinal, Request, Schema, Storable

MOST_LINES = 5000
MOST_BYTES = 1_000_000  # of all lines, as JSON
LONGEST_LINE = 500  # characters
MOST_RELATED_BYTES = 600_000  # of the related definitions, as JSON
MOST_PROOF_BYTES = 10_000_000
MOST_CAUSES = 2000
LONGEST_SMALLEST = 2000  # characters
_LACKS_COMMIT = "The line differs because only the baseline has `commit`, as on another branch."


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
    hunk: int | None = Field(
        None, ge=0, description="Lines of one hunk follow each other, and share this number."
    )
    comment_mark: Literal["#", "%", "//", ";", "--"] | None = Field(
        None, description="What starts a comment in its file, if that is known."
    )
    is_comment: bool = Field(False, description="It lies within a comment of several lines.")
    commit: Label | None = Field(None, description="That brought it. Null if it is not committed.")
    lacks_commit: bool = Field(False, description=_LACKS_COMMIT)
    stood_at: Ordinal | None = Field(
        None,
        description="Of a deleted line: the line of the build's file that is now in its place.",
    )
    counted_in: Label | None = Field(
        None,
        description="If a later commit changed it again: the commit in whose file `line` counts.",
    )
    has_link: bool = Field(
        True,
        description="False where the repository's pages do not have the line at that path and number:"
        " in a submodule, in a file with uncommitted edits, or deleted from a file that was renamed.",
    )
    is_proven: bool = Field(
        True,
        description="In a cause: false for a line of a source from which the others were generated.",
    )


class RelatedDefinition(Request):
    """One that uses a changed definition, or that a changed line uses, at any remove."""

    head: Annotated[str, StringConstraints(max_length=20_000), Storable]
    uses: list[_Text] = Field(max_length=5000, description="The names in its body.")


_Positions = Annotated[list[Ordinal], Field(description="Of sentences in the run, from 1.")]


class Smallest(Request):
    """The smallest input found that the old grammar parses, and that a cause's lines break."""

    text: Annotated[str, StringConstraints(max_length=LONGEST_SMALLEST), Storable]
    test_case: Annotated[str, StringConstraints(max_length=20 * LONGEST_SMALLEST), Storable] = (
        Field(description="The same as a test, in the format of the parser's own tool.")
    )
    suffix: Annotated[str, StringConstraints(pattern=r"^(\.\w{1,20})?$")] = Field(
        description="Of a file that holds the test case."
    )


class Cause(Request):
    """A smallest set of hunks that changes some sentences, as the team's parser showed."""

    change: Change = Change.REGRESSION
    lines: list[ChangedLine] = Field(
        min_length=1,
        max_length=MOST_LINES,
        description="Its lines that matter, the main one first.",
    )
    positions: _Positions
    also: _Positions = Field([], description="Those of another cause, which this one changes too.")
    commit_subject: Label | None = None
    smallest: Smallest | None = None


class Unsettled(Request):
    """Sentences that were to be proven, and were not."""

    change: Change = Change.REGRESSION
    reason: Unproven
    positions: _Positions


class Proof(Request):
    causes: list[Cause] = Field(max_length=MOST_CAUSES)
    unproven: list[Unsettled] = Field([], max_length=100)


class Edits(Request):
    since: Label = Field(description="The commit that they are counted from: the baseline's.")
    lines: list[ChangedLine] = Field(max_length=MOST_LINES)
    left_out: int = Field(0, ge=0, description="How many more there were, past the limits.")
    related: list[RelatedDefinition] = Field(
        [], max_length=50_000, description="With these, a guess can follow a macro to its users."
    )
    proof: Proof | None = Field(None, description="It overrules the statistics and the guess.")


class Edit(Schema):
    """A changed line that caused a finding, or that may have."""

    path: str
    line: int
    before: str | None
    after: str | None
    definition: str | None
    names: list[str] = Field(
        description="Those of the finding that it has, or whose definition it is in."
    )
    url: str | None = Field(
        description="Null unless the pages of the run's repository have the line."
    )
    proven: bool = Field(False, description="The team's parser showed it. False for a guess.")
    commit: str | None = Field(
        None, description="That brought it. Null if it is not committed, or that is not known."
    )
    commit_subject: str | None = None
    lacks_commit: bool = Field(False, description=_LACKS_COMMIT)
    present_line: int | None = Field(
        None, description="Where it is or was in the build's file. Null if that is not known."
    )

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"

    @property
    def certainty(self) -> str:
        return "proven" if self.proven else "a guess"
