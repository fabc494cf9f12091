from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field

from parsemine.choices import Decision, JobStatus
from parsemine.schemas import Label, PageQuery, Request, Schema
from parsemine.schemas.formats import FileOptions, Notice
from parsemine.schemas.jobs import Job


class TreebankOptions(FileOptions):
    name: Label | None = Field(None, description="That of its first file by default.")


class Treebank(Schema):
    id: UUID
    name: str
    status: JobStatus
    trees: int
    rules: int | None = Field(description="Null until they are induced.")
    warnings: list[Notice]
    job: Job
    created_at: datetime


class Rule(Schema):
    rank: int
    source: str = Field(description="An elementary tree in bracket notation.")
    target: str
    source_count: int = Field(
        description="f(source), which is also the number of its applications."
    )
    target_count: int
    score: float = Field(description="f(target) / (f(source) + f(target))")
    decision: Decision


class Place(Schema):
    file: str
    line: int
    sentence: str
    tree: str = Field(description="The subtree at this place.")


class RuleDetail(Rule):
    attested: list[Place] = Field(description="The two analyses of one phrase that gave the rule.")


class Application(Place):
    number: int
    corrected: str | None = Field(
        description="Null where a trace's index would have no node to stay on."
    )
    decision: Decision = Field(description="Its own, or else its rule's.")


class RuleQuery(PageQuery):
    decision: Decision | None = None


class TreebankExportQuery(Request):
    format: Literal["text", "tar", "diff"] = Field(
        "text", description="`text`: the files, end to end."
    )
