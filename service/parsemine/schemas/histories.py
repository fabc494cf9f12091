"""What became of one sentence, and of a parser between two releases."""

from uuid import UUID

from pydantic import Field

from parsemine.choices import Change, FindingUnit, Verdict
from parsemine.schemas import Schema
from parsemine.schemas.edits import Edit
from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.sentences import Explanation, Sentence
from parsemine.schemas.trends import Release, Series


class SentenceInBuild(Release):
    """All but the build's own fields are null where it lacks the sentence, or is pruned."""

    commit: str | None
    position: int | None = None
    verdict: Verdict | None = None
    overgenerated: bool | None = None
    message: str | None = None

    @property
    def shown_verdict(self) -> str:
        return {True: "overgenerated", False: "rejected", None: self.verdict or "not there"}[
            self.overgenerated
        ]


class SentenceHistory(Schema):
    sentence: Sentence
    finding: Explanation | None = Field(description="What explains its failure, or its change.")
    builds: list[SentenceInBuild] = Field(description="Oldest first.")
    parse: SentenceParse | None = Field(
        description="Its own, or if it fails, the last that it had."
    )
    parsed_in: Release | None = Field(description="The build of that parse; null if that is gone.")
    marked_rules: list[int] = Field(
        description="Places in the parse's `rules` that the finding names."
    )
    marked_tokens: list[int] = Field(description="The tokens at the finding's place.")
    edits: list[Edit] = Field([], description="The changed lines that name its finding or fault.")


class BetweenQuery(Series):
    earlier: UUID | None = Field(None, description="A run; by default the one before `later`.")
    later: UUID | None = Field(None, description="A run; by default the last.")


class Happening(Schema):
    """A fault, or a finding that is no fault's."""

    label: str
    key: str
    change: Change
    unit: FindingUnit
    size: int = Field(
        description="How many it has in the later release; if mended, how many it had."
    )
    build: Release = Field(description="The one that brought it, or mended it.")
    fault: UUID | None = None
    comparison: UUID | None = None


class Between(Schema):
    """Each list has the largest first."""

    earlier: Release | None = Field(description="Both are null until there are two releases.")
    later: Release | None
    broke: list[Happening] = []
    mended: list[Happening] = []
    came_and_went: list[Happening] = Field(
        [], description="Broken after the one, mended by the other."
    )
    open_throughout: int = Field(0, description="The faults that both have.")
    comparison: UUID | None = Field(None, description="That of the two runs, if there is one.")
    url: str | None = Field(None, description="The commits between them, in the repository.")
