from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field, field_validator

from parsemine.choices import FaultEvent, FaultKind
from parsemine.schemas import Amount, FormText, Label, Moment, PageQuery, Request, Schema


class Series(Request):
    corpus: Label | None = Field(None, description="That of the newest run by default.")
    branch: Label | None = Field(None, description="The base branch by default.")

    @field_validator("corpus", "branch", mode="before")
    @classmethod
    def _unless_blank(cls, name: object) -> object:
        return name or None  # as a dashboard sends a variable that is not set


class TrendQuery(Series):
    leading_to: UUID | None = Field(
        None, description="In place of `branch`: this run's, after the base branch up to its start."
    )
    last: int = Field(100, ge=1, le=1000, description="How many of the latest runs.")
    since: Moment | None = Field(None, description="Built at or after this time.")
    until: Moment | None = Field(None, description="Built before this time.")
    format: Literal["json", "csv"] = "json"


class FormTrendQuery(TrendQuery):
    form: list[FormText] = Field(
        [], max_length=50, description="The best five suspects of the last run by default."
    )

    @field_validator("form", mode="before")
    @classmethod
    def _without_blanks(cls, forms: object) -> object:
        return [form for form in forms if form != ""] if isinstance(forms, list) else forms


class FindingTrendQuery(TrendQuery):
    key: FormText


class FaultTrendQuery(TrendQuery):
    key: FormText | None = Field(None, description="Only the fault with this key.")


class MoverQuery(TrendQuery):
    last: int = Field(2, ge=2, le=1000, description="Compare the first and last of this many runs.")
    top: int = Field(10, ge=1, le=1000, description="How many risers, and how many fallers.")


class Release(Schema):
    run: UUID
    corpus: str
    version: str
    built_at: datetime = Field(description="The commit's time, or else the upload's.")


class TrendPoint(Release):
    branch: str | None
    commit: str | None
    parsed: int
    failed: int
    coverage: float | None
    global_suspicion: float
    suspects: int
    open_faults: int = 0
    uas: float | None = Field(None, description="As fractions. Null without gold trees.")
    las: float | None = None
    ungrammatical: int = 0
    overgenerated: int = Field(0, description="The ungrammatical sentences that parse.")
    changed_analyses: int | None = Field(
        None, description="Against its baseline, if that is known."
    )
    gate: str | None = Field(None, description="The outcome of its kept verdict.")


class FormPoint(Release):
    form: str
    present: bool | None = Field(
        description="False: the run never saw the form. Null: retention has dropped the answer."
    )
    suspicion: float | None = Field(None, description="Null where absent; 0 where it never failed.")
    rank: int | None = None
    occurrences: Amount | None = None
    failed_occurrences: Amount | None = None


class FindingPoint(Release):
    """Sentences of the finding with a key. Null where the release has no findings of that kind."""

    key: str
    explains: int | None = Field(
        description="Among the run's failures, those of its fault included."
    )
    broke: int | None = Field(description="Among those that newly fail against its baseline.")
    fixed: int | None = Field(description="Among those that newly parse.")
    overgenerated: int | None = Field(None, description="Among the ungrammatical that newly parse.")
    changed: int | None = Field(None, description="Among those with another analysis.")


class FaultPoint(Release):
    """A fault in a release in which it is open, or which mended it."""

    fault: UUID
    key: str
    label: str
    event: FaultEvent
    broke: int
    failing: int
    untried: int


class Mover(Schema):
    form: str
    direction: Literal["riser", "faller"]
    suspicion: float
    earlier_suspicion: float
    sentences: float = Field(description="The change in S_f times |O_f|.")
    version: str
    earlier_version: str
    corpus: str | None = None


class _OfCorpus(Schema):
    corpus: str | None = Field(None, description="The one that the items are about.")
    corpora: list[str] = Field([], description="All that the series has, the latest built first.")


class Trend(_OfCorpus):
    items: list[TrendPoint] = Field(description="Oldest first.")


class FormTrend(_OfCorpus):
    items: list[FormPoint] = Field(description="Form by form, oldest first.")


class FindingTrend(_OfCorpus):
    items: list[FindingPoint] = Field(description="Oldest first.")


class FaultTrend(_OfCorpus):
    items: list[FaultPoint] = Field(description="Oldest first, and in a release the largest first.")


class Movers(_OfCorpus):
    items: list[Mover] = Field(description="Risers, then fallers; the biggest first.")


class CrossQuery(PageQuery):
    run: list[UUID] = Field(min_length=2, max_length=10)
    kind: FaultKind | None = None


class InRun(Schema):
    """A form in one run. All but `run` is null where the run never saw it."""

    run: UUID
    score: float | None
    suspicion: float | None
    rank: int | None
    occurrences: Amount | None


class CrossSuspect(Schema):
    form: str
    rank: int
    score: float = Field(description="The harmonic mean of its scores in the runs that saw it.")
    kind: FaultKind
    runs: list[InRun]


class Badge(Schema):
    path: str = Field(description="The image's path on this service. It is shown this once.")
