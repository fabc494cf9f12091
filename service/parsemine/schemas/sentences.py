from uuid import UUID

from pydantic import Field

from parsemine.choices import Verdict
from parsemine.schemas import PageQuery, Request, Schema, Search


class Occurrence(Schema):
    form: str
    start: int = Field(description="The index of its first token, from 0.")
    end: int = Field(description="The index after its last token.")
    weight: float = Field(description="Less than 1 for one of several alternatives.")
    suspicion: float = Field(description="S_ij: the probability that it caused the failure.")


class Sentence(Schema):
    position: int = Field(description="Its place in the run, from 1.")
    id: str | None = Field(description="The id that the upload gave it.")
    text: str
    tokens: list[str]
    source: str | None
    verdict: Verdict
    overgenerated: bool | None = Field(description="If ungrammatical: whether it parsed.")
    text_error: bool = Field(description="It failed, and holds an agreement error.")
    message: str | None = Field(None, description="What the parser said.")
    main_suspect: str | None = None
    suspicion: float | None = Field(None, description="That of the main suspect's occurrence.")
    occurrences: list[Occurrence] = []


class InAnalysis(Request):
    analysis: UUID | None = Field(None, description="The run's default analysis if left out.")


class SentenceQuery(InAnalysis, PageQuery):
    search: Search | None = Field(
        None, description="Words that must stand together in this order, in any case; or an id."
    )
    verdict: Verdict | None = None
    source: Search | None = None
