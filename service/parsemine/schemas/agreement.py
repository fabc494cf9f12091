from datetime import datetime
from typing import Annotated, Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import JobStatus, Majority
from parsemine.schemas import Label, Name, PageQuery, Request, Schema
from parsemine.schemas.formats import FileOptions
from parsemine.schemas.jobs import Job


class TextOptions(FileOptions):
    language: Label = "fr"
    profile: Name = Field(
        "default", description="Whose weights and threshold to use, and to train."
    )
    majority: Majority = Majority.PROPORTIONAL
    run: UUID | None = Field(
        None, description="Mark this run's failed sentences that hold an error."
    )
    format: Literal["text", "conllu"] | None = Field(None, description="Detected by default.")
    layout: Literal["lines", "prose"] | None = Field(
        None, description="Of plain text: a sentence a line, or paragraphs. Detected by default."
    )
    model: Name | None = Field(
        None, description="For plain text: a spaCy model that is installed with the service."
    )
    trees: Literal["gold", "predicted"] | None = Field(
        None,
        description="Of CoNLL-U: whether people checked them. A parser's are doubted. By default"
        " they are gold, unless a `# generator` comment names a parser.",
    )


class CheckedText(Schema):
    id: UUID
    name: str
    status: JobStatus
    language: str
    profile: str
    majority: Majority
    run: UUID | None
    sentences: int
    flagged: int | None = Field(description="The sentences with an error. Null until it is done.")
    marked: int | None = Field(description="The run's failed sentences among those.")
    job: Job
    created_at: datetime
    trees: Literal["gold", "predicted"] = "gold"
    model: str | None = Field(None, description="The one that parsed it, if it was plain text.")


class Candidate(Schema):
    number: int = Field(description="What to answer, to choose it.")
    label: str
    text: str = Field(description="The sentence with this error corrected this way.")
    confidence: float


class AgreementError(Schema):
    number: int
    status: Literal["corrected", "question", "answered", "dismissed", "uncorrectable"]
    features: list[str]
    words: list[str] = Field(description="Those of its agreement group.")
    rules: list[str]
    question: str | None
    candidates: list[Candidate] = Field(description="The one answered, or else the best, first.")


class CheckedSentence(Schema):
    position: int
    id: str
    text: str
    corrected: str = Field(description="With each error's first candidate, sure or not.")
    errors: list[AgreementError]
    exported: str | None = Field(
        None, description="As the export has it: with open questions left as they were written."
    )


class CheckedSentenceQuery(PageQuery):
    flagged: bool = Field(False, description="Only those with an error.")


class Choice(Request):
    candidate: int | None = Field(ge=0, le=1000, description="Null: the text is right as it is.")


class TextExportQuery(Request):
    format: Literal["text", "conllu"] = "text"
    unsure: bool = Field(False, description="Also apply the best candidate of open questions.")


class Profile(Schema):
    name: str
    weights: list[float] = Field(description="Of the criteria a, b, c and d.")
    threshold: float = Field(description="The lead above which an error is corrected unasked.")
    floor: float
    answers: int


class ProfileChange(Request):
    """Fields that are left out keep their value."""

    weights: list[Annotated[float, Field(ge=0.01, le=100)]] | None = Field(
        None, min_length=4, max_length=4
    )
    threshold: float | None = Field(None, ge=0, le=1)
    floor: float | None = Field(None, ge=0, le=1)
