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
        "default",
        description="The profile whose weights and threshold are used for this text. Answers to the"
        " text's questions train this profile.",
    )
    majority: Majority = Majority.PROPORTIONAL
    run: UUID | None = Field(
        None,
        description="If a run is given, its failed sentences are marked where this text shows an"
        " agreement error in them.",
    )
    format: Literal["text", "conllu"] | None = Field(
        None, description="The format of the upload. It is detected by default."
    )
    layout: Literal["lines", "prose"] | None = Field(
        None,
        description="Says whether plain text has one sentence on each line (`lines`) or paragraphs"
        " (`prose`). It is detected by default.",
    )
    model: Name | None = Field(
        None,
        description="The spaCy model that parses plain text. It must be installed with the service.",
    )
    trees: Literal["gold", "predicted"] | None = Field(
        None,
        description="Says whether people checked the trees of a CoNLL-U file (`gold`) or a parser made"
        " them (`predicted`). In a predicted tree, a disagreement passes if another likely reading"
        " agrees. By default the trees are gold, unless a `# generator` comment names a parser.",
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
    flagged: int | None = Field(
        description="The number of sentences that have an agreement error. It is null until the check"
        " is done."
    )
    marked: int | None = Field(
        description="The number of sentences that have an agreement error and also failed in `run`."
    )
    job: Job
    created_at: datetime
    trees: Literal["gold", "predicted"] = "gold"
    model: str | None = Field(
        None, description="The spaCy model that parsed the text, if the upload was plain text."
    )


class Candidate(Schema):
    number: int = Field(
        description="To choose this correction, send this number as `candidate` in the answer."
    )
    label: str
    text: str = Field(description="The sentence as it reads with this correction applied.")
    confidence: float


class AgreementError(Schema):
    number: int
    status: Literal["corrected", "question", "answered", "dismissed", "uncorrectable"]
    features: list[str]
    words: list[str] = Field(description="The words that must agree with each other, and do not.")
    rules: list[str]
    question: str | None
    candidates: list[Candidate] = Field(
        description="The possible corrections. The first is the one that was chosen in an answer, or"
        " else the best one."
    )


class CheckedSentence(Schema):
    position: int
    id: str
    text: str
    corrected: str = Field(
        description="The sentence with the first candidate of each error applied, even where that"
        " error is still an open question."
    )
    errors: list[AgreementError]
    exported: str | None = Field(
        None,
        description="The sentence as the export gives it. Errors that are still open questions are"
        " left as they were written.",
    )


class CheckedSentenceQuery(PageQuery):
    flagged: bool = Field(
        False, description="If true, only sentences with an agreement error are listed."
    )


class Choice(Request):
    candidate: int | None = Field(
        ge=0,
        le=1000,
        description="The `number` of the chosen correction. Send null if the text is right as it is.",
    )


class TextExportQuery(Request):
    format: Literal["text", "conllu"] = "text"
    unsure: bool = Field(
        False,
        description="If true, errors that are still open questions also get their best correction.",
    )


class Profile(Schema):
    name: str
    weights: list[float] = Field(
        description="The weights of the four criteria that score a correction: (a) it makes few"
        " changes, (b) it sounds the same, (c) it only adds endings, and (d) it keeps the head."
    )
    threshold: float = Field(
        description="An error is corrected without a question if its best correction leads the second"
        " best by more than this share of their two scores."
    )
    floor: float
    answers: int


class ProfileChange(Request):
    """Fields that are left out keep their value."""

    weights: list[Annotated[float, Field(ge=0.01, le=100)]] | None = Field(
        None, min_length=4, max_length=4
    )
    threshold: float | None = Field(None, ge=0, le=1)
    floor: float | None = Field(None, ge=0, le=1)
