"""What became of one sentence, and of a parser between two releases."""

from uuid import UUID

from pydantic import Field

from parsemine.choices import Change, FindingUnit, Verdict
from parsemine.errors import counted
from parsemine.schemas import Schema
from parsemine.schemas.edits import Edit
from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.sentences import Explanation, Sentence, ShowsVerdict
from parsemine.schemas.trends import Release, Series


class SentenceInBuild(Release, ShowsVerdict):
    """This says what one build did with a sentence.

    `position`, `verdict`, `overgenerated` and `message` are null if the build lacks the sentence, or if
    retention has dropped the build's sentences.
    """

    commit: str | None
    position: int | None = None
    verdict: Verdict | None = None
    overgenerated: bool | None = None
    message: str | None = None


class SentenceHistory(Schema):
    sentence: Sentence
    finding: Explanation | None = Field(
        description="The finding or fault that explains why the sentence fails, or why it changed."
    )
    builds: list[SentenceInBuild] = Field(
        description="The sentence's verdict in the builds around this run, the oldest first."
    )
    parse: SentenceParse | None = Field(
        description="The sentence's parse in this run. If the run has none, it is the last parse that"
        " the sentence had in an earlier build."
    )
    parsed_in: Release | None = Field(
        description="The build that `parse` comes from. It is null if that build is gone."
    )
    marked_rules: list[int] = Field(
        description="The indexes, in `parse.rules`, of the rules that the finding names."
    )
    marked_parent: int | None = Field(
        None,
        description="If the finding is a production, this is the index in `parse.rules` of the parent"
        " of the marked rules.",
    )
    marked_tokens: list[int] = Field(
        description="The indexes of the tokens that the finding matches."
    )
    edits: list[Edit] = Field(
        [],
        description="The changed lines of the grammar that caused the sentence's finding or fault, or"
        " may have.",
    )


class BetweenQuery(Series):
    earlier: UUID | None = Field(
        None, description="The run of the earlier release. By default it is the one before `later`."
    )
    later: UUID | None = Field(
        None, description="The run of the later release. By default it is the last one."
    )


class Happening(Schema):
    """A happening is a group of sentences or words that changed between two releases.

    The group is a fault, a finding that belongs to no fault, or the remainder that has neither.
    """

    label: str
    key: str = Field(description="The key of the fault or finding. It is empty for the remainder.")
    change: Change
    unit: FindingUnit
    size: int = Field(
        description="The number of the group's sentences or words that changed between the two"
        " releases. In `came_and_went`, it is the most that failed in any one build."
    )
    build: Release = Field(description="The build that broke the group, or that mended it.")
    fault: UUID | None = None
    comparison: UUID | None = None


class Between(Schema):
    """This says what broke and what was mended between two releases.

    Each list has the largest group first. The remainder that has no fault or finding comes last.
    """

    earlier: Release | None = Field(
        description="The earlier release. Both `earlier` and `later` are null until there are two releases."
    )
    later: Release | None
    broke: list[Happening] = []
    mended: list[Happening] = []
    came_and_went: list[Happening] = Field(
        [],
        description="The faults that opened after the earlier release, and were mended by the time of"
        " the later one.",
    )
    open_throughout: int = Field(
        0, description="The number of faults that are open in both releases."
    )
    comparison: UUID | None = Field(
        None, description="The id of the comparison of the two runs, if there is one."
    )
    url: str | None = Field(
        None, description="A link to the commits between the two releases, in the repository."
    )
    newly_failing: int | None = Field(
        None,
        description="The number of sentences that parse in the earlier release and not in the later"
        " one. All the `newly_` counts are those that a comparison of the two runs would give. They"
        " are null if retention has dropped the sentences of either run.",
    )
    newly_parsing: int | None = None
    newly_overgenerated: int | None = None
    newly_rejected: int | None = None
    newly_wrong_words: int | None = Field(
        None,
        description="The number of words that are right in the earlier release and wrong in the later"
        " one. It is null unless both runs have gold trees.",
    )
    newly_right_words: int | None = None
    notice: str | None = Field(
        None,
        description="If the lists could not be made from the verdicts of the two runs, this says why.",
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
