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
        description="Select the words whose suspicion is above this. Cholakov and van Noord (2010) use"
        " 0.7. Words that are findings are selected too, unless this is raised above its default.",
    )
    failed_sentences_above: int = Field(5, ge=0, le=10**6)
    comparison: UUID | None = Field(
        None,
        description="If a comparison is given, the words are selected from what its build broke.",
    )
    max_words: int = Field(300, ge=1, le=5000)
    max_entries: int = Field(
        3, ge=1, le=20, description="At most this many entries are proposed for one word."
    )
    training_words: int = Field(400, ge=10, le=5000)
    open_types: dict[Label, Category] = Field(
        {},
        max_length=2000,
        description="The lexical types that words may gain, each with its category. By default they"
        " are the types that hold many of the lexicon's words. A type includes its inflections. If a"
        " category is given as `other`, it is guessed from the type's name where possible.",
    )
    every_word: bool = Field(
        False,
        description="If true, no selected word is set aside, and every entry that makes a sentence"
        " parse is kept.",
    )


class SelectedWord(Schema):
    word: str
    suspicion: float
    failed_sentences: int
    new_types: dict[str, int] = Field(
        {},
        description="For each type that the word lacks, this is the number of probes in which the"
        " parser chose that type. A probe parses a failed sentence with the word given every open"
        " type.",
    )


class SetAsideWord(Schema):
    word: str
    suspicion: float
    reason: Literal["closed-class", "finding", "no-entry-helps"]
    detail: str = Field(
        description="Depending on `reason`, this names the word's closed type, names the finding that"
        " explains its failures, or says how many of its failures the entries mended."
    )


class UnknownWord(Schema):
    word: str
    suspicion: float
    kind: Literal["typo", "run-together", "unknown"]
    suggestion: str | None


class RepairSummary(Schema):
    words: list[SelectedWord]
    unknown_words: list[UnknownWord]
    sentences: int = Field(
        description="The number of failed sentences that contain a selected word. At most 300 are"
        " taken for each word."
    )
    recovered: int = Field(
        description="The number of `sentences` that parse with the proposed entries."
    )
    ceiling: int = Field(
        description="The number of `sentences` that parse if the words also get every type that the"
        " parser chose in a probe. A probe parses a failed sentence with the word given every open"
        " type."
    )
    checked: int = Field(
        description="The number of already parsing sentences that were parsed again with the proposed"
        " entries, to see whether the entries break them."
    )
    lost: list[int] = Field(
        description="The positions of the `checked` sentences that the proposed entries broke."
    )
    controls: int = Field(
        description="The number of failed sentences that were parsed again with the lexicon unchanged."
    )
    controls_parsed: int = Field(
        description="The number of `controls` that parsed. If it is above 0, the adapter does not run"
        " quite the parser that made the run."
    )
    open_types: dict[str, Category] = {}
    set_aside: list[SetAsideWord] = Field(
        [], description="The suspects that get no proposal, each with the reason."
    )

    def open_types_in_brief(self) -> str:
        """List the open types on one line, without their inflections."""
        categories = {
            kind.partition(MORPHOLOGY)[0]: category for kind, category in self.open_types.items()
        }
        return ", ".join(
            kind if category == "other" or kind.startswith(category) else f"{kind} ({category})"
            for kind, category in categories.items()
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
    status: JobStatus = Field(
        description="The status of the repair. It is also `running` while the repair waits for an adapter."
    )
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
    word: str | None = Field(
        description="If this is not null, the adapter must give this word every open type, in place of"
        " the word's own entries."
    )
    with_entries: bool = Field(
        description="If true, the adapter must add the entries of the current round to the lexicon."
    )
    lemmas: dict[str, str] = Field(
        {},
        description="For each open type, this is the lemma that `word` would have under that type. A"
        " type is left out if the lemma is `word` itself.",
    )


class Answer(Request, extra="ignore"):
    id: int = Field(ge=0, lt=2**31)
    parsed: bool
    types: list[Label] = Field(
        [],
        max_length=2000,
        description="The lexical types that the request's `word` has in the best parse.",
    )


class Answers(Request):
    items: list[Answer] = Field(max_length=5000)


class Proposal(NewEntry):
    id: UUID
    category: Category
    probability: float
    used: int = Field(
        description="The number of probes in which the parser chose this type. A probe parses a failed"
        " sentence with the word given every open type."
    )
    probed: int
    examples: list[str] = Field(
        description="A few sentences in which the parser chose this type, or else a few that the entry"
        " makes parse."
    )
    sentences: int = Field(
        description="The number of the word's failed sentences on which the entry was tried."
    )
    recovered: int | None = Field(
        description="The number of `sentences` that parse when only this entry is added."
    )
    decision: Decision = Field(
        description="The decision on the entry. It holds for every proposal of the same entry to this"
        " parser."
    )
    definition: str | None = Field(
        None, description="The entry as it would be written in the grammar's own file."
    )


class Definitions(Request):
    items: dict[UUID, Annotated[str, Field(max_length=100_000), Storable]] = Field(
        max_length=100_000,
        description="Maps the id of each proposal to the text to append to the grammar's file.",
    )


class ProposalExportQuery(Request):
    definitions: bool = Field(
        False,
        description="If true, each entry is written as the grammar's own file would have it. By"
        " default it is written as a row of the uploaded lexicon.",
    )


class ProposalQuery(PageQuery):
    repair: UUID | None = None
    word: FormText | None = None
    decision: Decision | None = None
