"""What became of one sentence, and of a parser between two releases."""

from uuid import UUID

from pydantic import Field

from parsemine.choices import Change, FindingUnit, Verdict
from parsemine.errors import counted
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
    marked_parent: int | None = Field(
        None, description="If the finding is a production: the place of the marked rules' parent."
    )
    marked_tokens: list[int] = Field(description="The tokens at the finding's place.")
    edits: list[Edit] = Field([], description="The changed lines that name its finding or fault.")


class BetweenQuery(Series):
    earlier: UUID | None = Field(None, description="A run; by default the one before `later`.")
    later: UUID | None = Field(None, description="A run; by default the last.")


class Happening(Schema):
    """A fault, a finding that is no fault's, or the rest that has neither."""

    label: str
    key: str = Field(description="Empty for the rest.")
    change: Change
    unit: FindingUnit
    size: int = Field(
        description="How many changed between the two. In `came_and_went`, the most that it had."
    )
    build: Release = Field(description="The one that brought it, or mended it.")
    fault: UUID | None = None
    comparison: UUID | None = None


class Between(Schema):
    """Each list has the largest first, and the rest last."""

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
    newly_failing: int | None = Field(
        None,
        description="This and the next five are as in a comparison of the two; null if a run is pruned.",
    )
    newly_parsing: int | None = None
    newly_overgenerated: int | None = None
    newly_rejected: int | None = None
    newly_wrong_words: int | None = Field(None, description="Null unless both have gold trees.")
    newly_right_words: int | None = None
    notice: str | None = Field(
        None, description="Why the lists could not be made from the verdicts."
    )

    def total(self, *, broke: bool) -> str | None:
        """What the sizes of `broke`, or of `mended`, add up to."""
        if self.newly_failing is None:
            return None
        if self.newly_wrong_words is not None:
            words = self.newly_wrong_words if broke else self.newly_right_words or 0
            return f"{counted(words, 'words')} {'went wrong' if broke else 'came right'}"
        sentences = self.newly_failing if broke else self.newly_parsing or 0
        said = f"{sentences:,} newly {'failing' if broke else 'parsing'}"
        if ungrammatical := self.newly_overgenerated if broke else self.newly_rejected:
            said += f", {ungrammatical:,} ungrammatical newly {'parsing' if broke else 'rejected'}"
        return said
