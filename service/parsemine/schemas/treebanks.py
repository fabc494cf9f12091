from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import Decision, JobStatus
from parsemine.schemas import Label, Ordinal, PageQuery, Request, Review, Schema
from parsemine.schemas.formats import FileOptions, Notice
from parsemine.schemas.jobs import Job


class TreebankOptions(FileOptions):
    name: Label | None = Field(None, description="That of its first file by default.")
    function_tags: bool = Field(
        False,
        description="Compare bracketed trees with their function tags, and correct those too.",
    )


class Treebank(Schema):
    id: UUID
    name: str
    status: JobStatus
    trees: int
    rules: int | None = Field(description="Null until they are induced.")
    warnings: list[Notice]
    job: Job
    created_at: datetime
    format: Literal["brackets", "conllu"] = "brackets"
    function_tags: bool = False


class Rule(Schema):
    rank: int
    source: str = Field(
        description="An elementary tree in brackets, or a fragment of a dependency tree."
    )
    target: str
    source_count: int = Field(
        description="f(source), which is also the number of its applications."
    )
    target_count: int
    score: float = Field(description="f(target) / (f(source) + f(target))")
    decision: Decision
    evidence: float | None = Field(
        None,
        description="The log-odds that one of its applications is a correction, by which rules are "
        "ranked. Null if none is safe, or the rule was induced before evidence was weighed.",
    )
    likely: int | None = Field(None, description="Its safe applications with evidence above 0.")


class DependencyWord(Schema):
    id: int
    form: str
    upos: str
    head: int
    deprel: str


class CellChange(Schema):
    """One cell of a CoNLL-U row."""

    id: int
    form: str
    column: str = Field(description="UPOS, HEAD, DEPREL or DEPS.")
    before: str
    after: str


class Place(Schema):
    file: str
    line: int
    sentence: str
    tree: str = Field(description="The subtree or fragment at this place.")
    marks: list[tuple[int, int]] = Field(
        [], description="Where its words start and end in `sentence`, in characters."
    )
    sentence_id: str | None = Field(None, description="CoNLL-U's `sent_id`.")
    words: list[DependencyWord] = Field([], description="The whole sentence, for CoNLL-U.")


class RuleDetail(Rule):
    attested: list[Place] = Field(description="The two analyses of one phrase that gave the rule.")


class Application(Place):
    number: int
    corrected: str | None = Field(description="Null where the rule is not safe to apply.")
    decision: Decision = Field(description="Its own, or else its rule's.")
    rule: int | None = Field(None, description="Its rule's rank.")
    rank: int | None = Field(None, description="Among the treebank's likely applications.")
    evidence: float | None = Field(
        None,
        description="The log-odds that it is a correction. Null where it is unsafe or far from likely.",
    )
    obstacle: str | None = Field(None, description="Why it is not safe to apply.")
    changes: list[CellChange] = Field([], description="For CoNLL-U.")


class ApplicationQuery(PageQuery):
    order: Literal["position", "evidence"] = "position"


class LikelyQuery(PageQuery):
    decision: Decision | None = None


class ReviewOfBest(Review):
    best: Ordinal = Field(description="How many of the likely applications, from the first.")


class Reviewed(Schema):
    applications: int


class RuleQuery(PageQuery):
    decision: Decision | None = None


class TreebankExportQuery(Request):
    format: Literal["text", "tar", "diff"] = Field(
        "text", description="`text`: the files, end to end."
    )
