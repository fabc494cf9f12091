from datetime import datetime
from typing import Literal, Self
from uuid import UUID

from pydantic import Field

from parsemine.choices import Cause, Change, FaultEvent, FaultState, FindingKind, FindingUnit, State
from parsemine.errors import short
from parsemine.schemas import FormText, Label, Page, PageQuery, Request, Schema
from parsemine.schemas.annotations import Annotation
from parsemine.schemas.edits import Edit

_BUILDS = "since", "back_in", "mended_in", "dropped_in"


class FaultBuild(Schema):
    run: UUID | None = Field(description="Null if the run was deleted.")
    version: str
    commit: str | None
    built_at: datetime
    commit_subject: str | None = None
    commit_url: str | None = None


class _Counted(Schema):
    id: UUID
    key: str = Field(description="The `form` of its annotation.")
    label: str
    change: Change = Field(
        Change.REGRESSION, description="Of an `overgeneration`, the sentences fail by parsing."
    )
    unit: FindingUnit = Field(FindingUnit.SENTENCES, description="What its counts are of.")
    broke: int = Field(description="The sentences that it has broken since it last opened.")
    failing: int = Field(description="Those that still fail, by the last verdict known for each.")
    untried: int = Field(description="Among those, the ones that the build lacks or skips.")
    since: FaultBuild = Field(description="The build that first brought it.")
    has_finding: bool = Field(
        True, description="False if it holds the failures of a build that no finding explains."
    )

    @property
    def subjects(self) -> str:
        return "ungrammatical sentences" if self.change is Change.OVERGENERATION else self.unit

    @property
    def symptom(self) -> str:
        """What those do while it is open."""
        if self.unit is FindingUnit.WORDS:
            return "go wrong"
        return "parse" if self.change is Change.OVERGENERATION else "fail"


class Fault(_Counted):
    """As it stands after the last build of the base branch."""

    team: str
    parser: str
    corpus: str
    state: FaultState
    detail: str | None = None
    kind: FindingKind
    words: list[str]
    back_in: FaultBuild | None = Field(description="The last build that brought it back.")
    mended_in: FaultBuild | None = Field(description="Null while it is open, or if it was dropped.")
    dropped_in: FaultBuild | None = Field(
        None, description="The build that closed it by removing its sentences from the corpus."
    )
    annotation: Annotation | None
    edits: list[Edit] = Field(
        [],
        description="The changed lines that may have brought it, the likeliest first. Lists leave them out.",
    )

    @property
    def brought_by(self) -> FaultBuild:
        """The build whose commit its `edits` are from: the last that opened it."""
        return self.back_in or self.since


class Faults(Page[Fault]):
    total: int
    is_current: bool = Field(description="False while a job works them out for earlier runs.")


class FaultLine(Schema):
    """A fault as a row of a table."""

    id: UUID
    corpus: str
    key: str
    label: str
    state: FaultState
    broke: int
    failing: int
    since: str
    commit: str | None
    back_in: str | None
    mended_in: str | None
    marked: State
    cause: Cause | None
    note: str
    change: Change = Change.REGRESSION
    unit: FindingUnit = FindingUnit.SENTENCES
    dropped_in: str | None = None

    @classmethod
    def of(cls, fault: Fault) -> Self:
        builds = {name: getattr(fault, name) for name in _BUILDS}
        note = fault.annotation
        return cls.model_validate(
            dict(fault)
            | {name: build and build.version for name, build in builds.items()}
            | {"commit": fault.since.commit, "marked": note.state if note else State.OPEN}
            | {"cause": note and note.cause, "note": note.text if note else ""}
        )


class FaultInBuild(_Counted):
    """A fault that is open in a build, or that the build mended."""

    event: FaultEvent
    marked: State = Field(description="The state of its annotation.")

    @property
    def history(self) -> str:
        return f"{self.broke:,} {self.subjects}, since {short(self.since.version)}"


class FaultChanges(Schema):
    """What a build does to the faults. Only one of the base branch opens any."""

    opened: list[FaultInBuild]
    back: list[FaultInBuild]
    mended: list[FaultInBuild]
    still_open: int = Field(description="Open before the build, and after it.")
    dropped: int = Field(
        0, description="Closed, since the build removed their sentences on purpose."
    )

    @property
    def tally(self) -> str | None:
        counts = {
            "opened": len(self.opened),
            "back": len(self.back),
            "mended": len(self.mended),
            "dropped with their sentences": self.dropped,
        }
        said = [f"{count:,} {what}" for what, count in counts.items() if count]
        if not said and not self.still_open:
            return None
        return ", ".join([*said, f"{self.still_open:,} still open"])


class FaultFilter(Request):
    corpus: Label | None = None
    state: FaultState | None = None
    key: FormText | None = None


class FaultQuery(FaultFilter, PageQuery):
    pass


class FaultExportQuery(FaultFilter):
    format: Literal["jsonl", "csv"] = "jsonl"
