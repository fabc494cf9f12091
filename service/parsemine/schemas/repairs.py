from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import Decision, JobStatus
from parsemine.schemas import FormText, Label, PageQuery, Request, Schema, Storable
from parsemine.schemas.jobs import Job

MORPHOLOGY = " + "  # joins a type to its morphology, where the lexicon has both
Category = Literal["noun", "verb", "adjective", "other"]
SET_ASIDE = {
    "closed-class": "they belong to a closed class",
    "finding": "another finding explains their failures",
    "no-entry-helps": "no entry mends enough of their failures",
}
Stage = Literal["selecting", "probing", "verifying", "rechecking", "done"]


class RepairSettings(Request):
    suspicion_above: float = Field(
        0.2,
        ge=0,
        le=1,
        description="The paper's is 0.7. Unless it is raised, words that are findings count too.",
    )
    failed_sentences_above: int = Field(5, ge=0, le=10**6)
    comparison: UUID | None = Field(None, description="Take the words from its regressions.")
    max_words: int = Field(300, ge=1, le=5000)
    max_entries: int = Field(3, ge=1, le=20, description="For one word.")
    training_words: int = Field(400, ge=10, le=5000)
    open_types: dict[Label, Category] = Field(
        {},
        max_length=2000,
        description="By default, those that hold many of the lexicon's words. A type stands for its"
        " inflections too. The category `other` is guessed from the type's name, where that tells.",
    )
    every_word: bool = Field(
        False, description="Set no word aside, and keep each entry that makes a sentence parse."
    )


class SelectedWord(Schema):
    word: str
    suspicion: float
    failed_sentences: int
    new_types: dict[str, int] = Field(
        {}, description="The parses that used each type that it lacks."
    )


class SetAsideWord(Schema):
    word: str
    suspicion: float
    reason: Literal["closed-class", "finding", "no-entry-helps"]
    detail: str = Field(description="Its closed type, the finding, or how far entries got.")


class UnknownWord(Schema):
    word: str
    suspicion: float
    kind: Literal["typo", "run-together", "unknown"]
    suggestion: str | None


class RepairSummary(Schema):
    words: list[SelectedWord]
    unknown_words: list[UnknownWord]
    sentences: int = Field(
        description="The failed sentences with a selected word, up to 300 a word."
    )
    recovered: int = Field(description="Those that parse with the proposed entries.")
    ceiling: int = Field(description="Those that parse with every type that a probe used.")
    checked: int = Field(description="Parsed sentences that were parsed again with the entries.")
    lost: list[int] = Field(description="The positions of those that the entries broke.")
    controls: int = Field(description="Failed sentences that were parsed again with no change.")
    controls_parsed: int = Field(description="More than 0: the adapter is not the run's parser.")
    open_types: dict[str, Category] = {}
    set_aside: list[SetAsideWord] = Field([], description="Suspects that get no proposal, and why.")

    def open_types_in_brief(self) -> str:
        """Without their inflections."""
        own = {
            kind.partition(MORPHOLOGY)[0]: category for kind, category in self.open_types.items()
        }
        return ", ".join(
            k if c == "other" or k.startswith(c) else f"{k} ({c})" for k, c in own.items()
        )

    def warning(self) -> str | None:
        if not self.controls_parsed:
            return None
        return (
            f"with no change the adapter parses {self.controls_parsed} of {self.controls} failed"
            " sentences, so it is not quite the parser that made the run"
        )


class Repair(Schema):
    id: UUID
    run: UUID
    status: JobStatus = Field(description="It is `running` while it waits for an adapter.")
    stage: Stage
    unanswered: int
    summary: RepairSummary | None
    job: Job
    created_at: datetime


class NewEntry(Schema):
    word: str
    type: str
    lemma: str | None = None


class Round(Schema):
    open_types: list[str]
    entries: list[NewEntry]


class ParseRequest(Schema):
    id: int
    text: str
    tokens: list[str]
    word: str | None = Field(description="Give it every open type, in place of its own entries.")
    with_entries: bool = Field(description="Add the round's entries to the lexicon.")
    lemmas: dict[str, str] = Field(
        {}, description="By open type: the lemma that `word` would have, where it is not `word`."
    )


class Answer(Request, extra="ignore"):
    id: int = Field(ge=0, lt=2**31)
    parsed: bool
    types: list[Label] = Field(
        [], max_length=2000, description="Those of `word` in the best parse."
    )


class Answers(Request):
    items: list[Answer] = Field(max_length=5000)


class Proposal(NewEntry):
    id: UUID
    category: Category
    probability: float
    used: int = Field(description="The probes in which the parser chose this type.")
    probed: int
    examples: list[str] = Field(description="A few of those sentences.")
    sentences: int = Field(description="The word's failed sentences on which it was tried.")
    recovered: int | None = Field(description="Those that parse with this entry alone.")
    decision: Decision = Field(
        description="The same for all proposals of this entry to the parser."
    )
    definition: str | None = Field(
        None, description="The entry as the grammar's own file would have it."
    )


class Definitions(Request):
    items: dict[UUID, Annotated[str, Field(max_length=100_000), Storable]] = Field(
        max_length=100_000, description="By proposal: the text to append to the grammar's file."
    )


class ProposalExportQuery(Request):
    definitions: bool = Field(
        False, description="Give the entries' definitions, and not rows of the uploaded lexicon."
    )


class ProposalQuery(PageQuery):
    repair: UUID | None = None
    word: FormText | None = None
    decision: Decision | None = None
