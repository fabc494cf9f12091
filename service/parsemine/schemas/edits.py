"""The lines of a grammar that a build changed."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, StringConstraints

from parsemine.choices import Change, Unproven
from parsemine.schemas import Label, Ordinal, Request, Schema, Storable

MOST_LINES = 5000
MOST_BYTES = 1_000_000  # the size of all changed lines together, as JSON
LONGEST_LINE = 500  # characters
MOST_RELATED_BYTES = 600_000  # the size of the related definitions, as JSON
MOST_PROOF_BYTES = 10_000_000
MOST_CAUSES = 2000
LONGEST_SMALLEST = 2000  # characters
_LACKS_COMMIT = (
    "True if the line differs only because the baseline has `commit` and this build lacks it."
    " That can happen when the baseline is on another branch."
)


def _inside(path: str) -> str:
    if {"", ".", ".."}.intersection(path.split("/")):
        raise ValueError("must lead from the top of the repository, with no . or .. in it")
    return path


_Text = Annotated[str, StringConstraints(max_length=LONGEST_LINE), Storable]


class ChangedLine(Request):
    path: Annotated[_Text, AfterValidator(_inside)]
    line: Ordinal = Field(
        description="The number of the line in the build's file. A deleted line has its number in the"
        " earlier file."
    )
    before: _Text | None = Field(
        None,
        description="The text of the line before the change. It is null if the line was added.",
    )
    after: _Text | None = Field(
        None,
        description="The text of the line after the change. It is null if the line was deleted.",
    )
    definition: _Text | None = Field(
        None,
        description="The head of the grammar definition that contains the line, such as a rule's name.",
    )
    hunk: int | None = Field(
        None,
        ge=0,
        description="The number of the line's hunk. A hunk is a run of consecutive changed lines,"
        " which all have the same number.",
    )
    comment_mark: Literal["#", "%", "//", ";", "--"] | None = Field(
        None,
        description="The characters that start a comment in the line's file, if they are known.",
    )
    is_comment: bool = Field(
        False, description="True if the line lies within a comment of several lines."
    )
    commit: Label | None = Field(
        None,
        description="The commit that changed the line. It is null if the change is not committed.",
    )
    lacks_commit: bool = Field(False, description=_LACKS_COMMIT)
    stood_at: Ordinal | None = Field(
        None,
        description="For a deleted line, this is the number of the line that now stands in its place"
        " in the build's file.",
    )
    counted_in: Label | None = Field(
        None,
        description="If a later commit changed the line again, this is the commit in whose version of"
        " the file the number `line` applies.",
    )
    has_link: bool = Field(
        True,
        description="False if the repository's web pages do not show the line at this path and number."
        " That is so if the line is in a submodule, is in a file with uncommitted edits, or was"
        " deleted from a file that was renamed.",
    )
    is_proven: bool = Field(
        True,
        description="In a cause, this is false for a line that was not proven itself, but is the"
        " likely source from which the proven lines were generated.",
    )


class RelatedDefinition(Request):
    """A definition is related if it uses a changed definition, or if a changed line uses it.

    The use may be direct, or go through other definitions.
    """

    head: Annotated[str, StringConstraints(max_length=20_000), Storable]
    uses: list[_Text] = Field(
        max_length=5000, description="The names that occur in the body of the definition."
    )


_Positions = Annotated[
    list[Ordinal], Field(description="The positions of the sentences in the run, counted from 1.")
]


class Smallest(Request):
    """This is the smallest input found that the earlier grammar parses and the proven lines break."""

    text: Annotated[str, StringConstraints(max_length=LONGEST_SMALLEST), Storable]
    test_case: Annotated[str, StringConstraints(max_length=20 * LONGEST_SMALLEST), Storable] = (
        Field(
            description="The input written as a test, in the format of the parser's own test tool."
        )
    )
    suffix: Annotated[str, StringConstraints(pattern=r"^(\.\w{1,20})?$")] = Field(
        description="The suffix that a file with the test case should have, dot included. It may be empty."
    )


class Cause(Request):
    """A cause is a smallest set of hunks that changes some sentences, as proven by running the parser."""

    change: Change = Change.REGRESSION
    lines: list[ChangedLine] = Field(
        min_length=1,
        max_length=MOST_LINES,
        description="The lines of the hunks that matter to the change. The main line comes first.",
    )
    positions: _Positions
    also: _Positions = Field(
        [],
        description="The positions of sentences that belong to another cause, but that this cause"
        " changes too.",
    )
    commit_subject: Label | None = None
    smallest: Smallest | None = None


class Unsettled(Request):
    """These are sentences for which a proof was wanted, but not reached."""

    change: Change = Change.REGRESSION
    reason: Unproven
    positions: _Positions


class Proof(Request):
    causes: list[Cause] = Field(max_length=MOST_CAUSES)
    unproven: list[Unsettled] = Field([], max_length=100)


class Edits(Request):
    since: Label = Field(
        description="The commit from which the changes are counted. It is the commit of the baseline."
    )
    lines: list[ChangedLine] = Field(max_length=MOST_LINES)
    left_out: int = Field(
        0,
        ge=0,
        description="The number of changed lines that were left out to stay within the size limits.",
    )
    related: list[RelatedDefinition] = Field(
        [],
        max_length=50_000,
        description="The definitions around the changed ones. They let the service's guess follow a"
        " changed macro to the rules that use it.",
    )
    proof: Proof | None = Field(
        None,
        description="The lines that the parser itself showed to change sentences. A proof overrules"
        " both the statistical findings and the service's guess from the diff.",
    )


class Edit(Schema):
    """An edit is a changed line of the grammar that caused a finding, or may have caused it."""

    path: str
    line: int
    before: str | None
    after: str | None
    definition: str | None
    names: list[str] = Field(
        description="The names from the finding, such as rules and words, that the line contains or in"
        " whose definition the line lies."
    )
    url: str | None = Field(
        description="A link to the line in the run's repository. It is null if the repository's web"
        " pages do not show the line."
    )
    proven: bool = Field(
        False,
        description="True if running the parser showed that the line is the cause. False if the line"
        " is a guess from the diff.",
    )
    commit: str | None = Field(
        None,
        description="The commit that changed the line. It is null if the change is not committed, or"
        " the commit is not known.",
    )
    commit_subject: str | None = None
    lacks_commit: bool = Field(False, description=_LACKS_COMMIT)
    present_line: int | None = Field(
        None,
        description="The number of the line in the build's file, or of the place where it stood if it"
        " is gone. It is null if that is not known.",
    )

    @property
    def place(self) -> str:
        return f"{self.path}:{self.line}"

    @property
    def certainty(self) -> str:
        return "proven" if self.proven else "a guess"
