from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field, field_validator

from parsemine.choices import FaultEvent, FaultKind
from parsemine.schemas import Amount, FormText, Label, Moment, PageQuery, Request, Schema


class Series(Request):
    corpus: Label | None = Field(
        None,
        description="The corpus whose runs to take. By default it is the corpus of the newest run.",
    )
    branch: Label | None = Field(
        None, description="The branch whose runs to take. By default it is the base branch."
    )

    @field_validator("corpus", "branch", mode="before")
    @classmethod
    def _unless_blank(cls, name: object) -> object:
        return name or None  # as a dashboard sends a variable that is not set


class TrendQuery(Series):
    leading_to: UUID | None = Field(
        None,
        description="Give a run here in place of `branch` to get the builds that led to it: those of"
        " the base branch up to where the run's branch starts, and then those of the run's branch.",
    )
    last: int = Field(100, ge=1, le=1000, description="Take this many of the latest runs.")
    since: Moment | None = Field(
        None, description="Take only runs that were built at or after this time."
    )
    until: Moment | None = Field(
        None, description="Take only runs that were built before this time."
    )
    format: Literal["json", "csv"] = "json"


class FormTrendQuery(TrendQuery):
    form: list[FormText] = Field(
        [],
        max_length=50,
        description="The forms to follow. By default they are the best five suspects of the last run.",
    )

    @field_validator("form", mode="before")
    @classmethod
    def _without_blanks(cls, forms: object) -> object:
        return [form for form in forms if form != ""] if isinstance(forms, list) else forms


class FindingTrendQuery(TrendQuery):
    key: FormText


class FaultTrendQuery(TrendQuery):
    key: FormText | None = Field(None, description="Follow only the fault with this key.")


class MoverQuery(TrendQuery):
    last: int = Field(
        2,
        ge=2,
        le=1000,
        description="Take this many of the latest runs, and compare the first of them with the last.",
    )
    top: int = Field(
        10,
        ge=1,
        le=1000,
        description="List up to this many forms whose suspicion rose, and as many whose suspicion fell.",
    )


class Release(Schema):
    run: UUID
    corpus: str
    version: str
    built_at: datetime = Field(
        description="The time of the commit, or else the time of the upload."
    )


class TrendPoint(Release):
    branch: str | None
    commit: str | None
    parsed: int
    failed: int
    coverage: float | None
    global_suspicion: float
    suspects: int
    open_faults: int = 0
    uas: float | None = Field(
        None,
        description="The unlabelled attachment score. Like `las`, it is a fraction, and is null if the"
        " run has no gold trees.",
    )
    las: float | None = None
    ungrammatical: int = 0
    overgenerated: int = Field(0, description="The number of ungrammatical sentences that parse.")
    changed_analyses: int | None = Field(
        None,
        description="The number of sentences whose analysis differs from that in the run's baseline."
        " It is null if that is not known.",
    )
    gate: str | None = Field(
        None, description="The outcome of the gate's last stored verdict on the run."
    )


class FormPoint(Release):
    form: str
    present: bool | None = Field(
        description="True if the form occurs in the run, and false if it does not. It is null if that"
        " is no longer known, because retention has pruned the run."
    )
    suspicion: float | None = Field(
        None,
        description="The form's suspicion. It is null if the run lacks the form, and 0 if no sentence"
        " with the form failed.",
    )
    rank: int | None = None
    occurrences: Amount | None = None
    failed_occurrences: Amount | None = None


class FindingPoint(Release):
    """A point counts the sentences that the finding with this key explains in one release.

    A count is null if the release has no findings of that kind.
    """

    key: str
    explains: int | None = Field(
        description="The number of the run's failures that the finding explains, including those of"
        " the fault with the same key."
    )
    broke: int | None = Field(
        description="The number of sentences that newly fail against the run's baseline, and that the"
        " finding explains."
    )
    fixed: int | None = Field(
        description="The number of newly parsing sentences that the finding explains."
    )
    overgenerated: int | None = Field(
        None,
        description="The number of newly parsing ungrammatical sentences that the finding explains.",
    )
    changed: int | None = Field(
        None,
        description="The number of sentences with a changed analysis that the finding explains.",
    )


class FaultPoint(Release):
    """A point describes a fault in one release, in which the fault is open or which mended it."""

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
    sentences: float = Field(
        description="An estimate of the change in the number of sentences that the form makes fail. It"
        " is the change in the form's suspicion, times its occurrences in the run where its suspicion"
        " is higher."
    )
    version: str
    earlier_version: str
    corpus: str | None = None


class _OfCorpus(Schema):
    corpus: str | None = Field(None, description="The corpus that the items are about.")
    corpora: list[str] = Field(
        [],
        description="All the corpora that have runs in the chosen series of builds, the most recently"
        " built first.",
    )


class Trend(_OfCorpus):
    items: list[TrendPoint] = Field(
        description="There is one point for each release, the oldest first."
    )


class FormTrend(_OfCorpus):
    items: list[FormPoint] = Field(
        description="The points are grouped by form. Within a form, the oldest release comes first."
    )


class FindingTrend(_OfCorpus):
    items: list[FindingPoint] = Field(
        description="There is one point for each release, the oldest first."
    )


class FaultTrend(_OfCorpus):
    items: list[FaultPoint] = Field(
        description="The oldest release comes first. Within a release, the largest fault comes first."
    )


class Movers(_OfCorpus):
    items: list[Mover] = Field(
        description="The forms whose suspicion rose come first, and then those whose suspicion fell."
        " Each group starts with the biggest change."
    )


class CrossQuery(PageQuery):
    run: list[UUID] = Field(min_length=2, max_length=10)
    kind: FaultKind | None = None


class InRun(Schema):
    """These are a form's figures in one run. All fields but `run` are null if the run lacks the form."""

    run: UUID
    score: float | None
    suspicion: float | None
    rank: int | None
    occurrences: Amount | None


class CrossSuspect(Schema):
    form: str
    rank: int
    score: float = Field(
        description="The harmonic mean of the form's scores in the runs that contain it."
    )
    kind: FaultKind
    runs: list[InRun]


class Badge(Schema):
    path: str = Field(
        description="The path of the badge's image on this service. It is shown only in this answer."
    )
