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
    run: UUID | None = Field(
        description="The id of the build's run. It is null if the run was deleted."
    )
    version: str
    commit: str | None
    built_at: datetime
    commit_subject: str | None = None
    commit_url: str | None = None


class _Counted(Schema):
    id: UUID
    key: str = Field(
        description="The key of the finding that opened the fault. Use it as `form` to annotate the fault."
    )
    label: str
    change: Change = Field(
        Change.REGRESSION,
        description="The kind of change that opened the fault. In an `overgeneration` fault, a"
        " sentence counts as failing when it parses.",
    )
    unit: FindingUnit = Field(
        FindingUnit.SENTENCES,
        description="Says whether the fault's counts are of sentences or of words.",
    )
    broke: int = Field(
        description="The number of sentences that the fault has broken since it last opened."
    )
    failing: int = Field(
        description="The number of the fault's sentences that still fail, by the last verdict known"
        " for each."
    )
    untried: int = Field(
        description="The number of the `failing` sentences that the build lacks or skips."
    )
    since: FaultBuild = Field(description="The build in which the fault first opened.")
    has_finding: bool = Field(
        True,
        description="False if the fault holds those of a build's new failures that no finding explains.",
    )

    @property
    def subjects(self) -> str:
        return "ungrammatical sentences" if self.change is Change.OVERGENERATION else self.unit

    @property
    def symptom(self) -> str:
        """The verb for what the fault's sentences or words do while the fault is open."""
        if self.unit is FindingUnit.WORDS:
            return "go wrong"
        return "parse" if self.change is Change.OVERGENERATION else "fail"


class Fault(_Counted):
    """A fault is a group of sentences that a build broke, which is followed until they parse again.

    The fields describe the fault as it stands after the last build of the base branch.
    """

    team: str
    parser: str
    corpus: str
    state: FaultState
    detail: str | None = None
    kind: FindingKind
    words: list[str]
    back_in: FaultBuild | None = Field(
        description="The last build that opened the fault again after it had closed."
    )
    mended_in: FaultBuild | None = Field(
        description="The build that mended the fault. It is null while the fault is open, and if"
        " `dropped_in` closed it."
    )
    dropped_in: FaultBuild | None = Field(
        None,
        description="The build that closed the fault by removing its sentences from the corpus.",
    )
    annotation: Annotation | None
    edits: list[Edit] = Field(
        [],
        description="The changed lines of the grammar that may have caused the fault, the likeliest"
        " first. It is empty in a list of faults.",
    )

    @property
    def brought_by(self) -> FaultBuild:
        """The last build that opened the fault. The fault's `edits` come from that build's commit."""
        return self.back_in or self.since


class Faults(Page[Fault]):
    total: int
    is_current: bool = Field(
        description="False while a job is still working out the faults of runs that were stored earlier."
    )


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
    """This is a fault that is open in a build, or that the build mended."""

    event: FaultEvent
    marked: State = Field(description="The state of the fault's annotation.")

    @property
    def history(self) -> str:
        return f"{self.broke:,} {self.subjects}, since {short(self.since.version)}"


class FaultChanges(Schema):
    """This says what a build does to the faults. Only a build of the base branch opens faults."""

    opened: list[FaultInBuild]
    back: list[FaultInBuild]
    mended: list[FaultInBuild]
    still_open: int = Field(
        description="The number of faults that were open before the build and are still open after it."
    )
    dropped: int = Field(
        0,
        description="The number of faults that closed because the build removed their sentences on purpose.",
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
