from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import Decision, JobStatus
from parsemine.schemas import Label, Ordinal, PageQuery, Request, Review, Schema
from parsemine.schemas.formats import FileOptions, Notice
from parsemine.schemas.jobs import Job


class TreebankOptions(FileOptions):
    name: Label | None = Field(
        None, description="The name of the treebank. By default it is the name of the first file."
    )
    function_tags: bool = Field(
        False,
        description="If true, the function tags of bracketed trees count when trees are compared, and"
        " are corrected too.",
    )


class Treebank(Schema):
    id: UUID
    name: str
    status: JobStatus
    trees: int
    rules: int | None = Field(
        description="The number of correction rules. It is null until the rules have been induced."
    )
    warnings: list[Notice]
    job: Job
    created_at: datetime
    format: Literal["brackets", "conllu"] = "brackets"
    function_tags: bool = False


class Rule(Schema):
    rank: int
    source: str = Field(
        description="The structure that the rule replaces with `target`. It is an elementary tree in"
        " brackets, or a fragment of a dependency tree."
    )
    target: str
    source_count: int = Field(
        description="The number of times that `source` occurs in the treebank. This is also the number"
        " of the rule's applications."
    )
    target_count: int
    score: float = Field(
        description="The score is `target_count` / (`source_count` + `target_count`)."
    )
    decision: Decision
    evidence: float | None = Field(
        None,
        description="The log-odds that an application of the rule is a correction. Rules are ranked by"
        " this. It is null if no application is safe, or if the rule was induced by a release of"
        " parsemine that did not weigh evidence.",
    )
    likely: int | None = Field(
        None, description="The number of the rule's safe applications whose evidence is above 0."
    )


class DependencyWord(Schema):
    id: int
    form: str
    upos: str
    head: int
    deprel: str


class CellChange(Schema):
    """This is the change of one cell in a CoNLL-U row."""

    id: int
    form: str
    column: str = Field(description="The column is UPOS, HEAD, DEPREL or DEPS.")
    before: str
    after: str


class Place(Schema):
    file: str
    line: int
    sentence: str
    tree: str = Field(description="The subtree or fragment at this place.")
    marks: list[tuple[int, int]] = Field(
        [],
        description="Says where the words of `tree` start and end in `sentence`, counted in characters.",
    )
    sentence_id: str | None = Field(
        None, description="The `sent_id` of the sentence, in a CoNLL-U treebank."
    )
    words: list[DependencyWord] = Field(
        [], description="All the words of the sentence, in a CoNLL-U treebank."
    )


class RuleDetail(Rule):
    attested: list[Place] = Field(
        description="The two places where the treebank analyses one phrase in different ways. The rule"
        " was induced from this pair."
    )


class Application(Place):
    number: int
    corrected: str | None = Field(
        description="The subtree or fragment after the rule is applied. It is null if the rule is not"
        " safe to apply here."
    )
    decision: Decision = Field(
        description="The decision on this application. If it has none of its own, this is the decision"
        " on its rule."
    )
    rule: int | None = Field(None, description="The rank of the rule that is applied.")
    rank: int | None = Field(
        None,
        description="The application's rank among the likely applications of the whole treebank.",
    )
    evidence: float | None = Field(
        None,
        description="The log-odds that the application is a correction. It is null if the application"
        " is not safe, or is far from likely.",
    )
    obstacle: str | None = Field(
        None, description="If the rule is not safe to apply here, this says why."
    )
    changes: list[CellChange] = Field(
        [], description="The cells that the application changes, in a CoNLL-U treebank."
    )


class ApplicationQuery(PageQuery):
    order: Literal["position", "evidence"] = "position"


class LikelyQuery(PageQuery):
    decision: Decision | None = None


class ReviewOfBest(Review):
    best: Ordinal = Field(
        description="The decision is for this many of the likely applications, starting with the best."
    )


class Reviewed(Schema):
    applications: int


class RuleQuery(PageQuery):
    decision: Decision | None = None


class TreebankExportQuery(Request):
    format: Literal["text", "tar", "diff"] = Field(
        "text",
        description="`text` gives the corrected files one after another, `tar` gives them as an"
        " archive, and `diff` gives only the changes.",
    )
