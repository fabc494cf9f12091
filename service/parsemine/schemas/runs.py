from datetime import datetime
from typing import Annotated, Literal
from urllib.parse import urlsplit
from uuid import UUID

from pydantic import AfterValidator, Field

from parsemine.choices import Forge, RunStatus
from parsemine.schemas import Label, Moment, Name, PageQuery, Request, Schema, Storable
from parsemine.schemas.analyses import Analysis, AnalysisSettings
from parsemine.schemas.formats import (
    Accuracy,
    Counts,
    FileCounts,
    Notice,
    ReadOptions,
    ReadRecord,
    Report,
)
from parsemine.schemas.releases import Baseline, KeptVerdict

UNCOMMITTED = "uncommitted"  # the label of a run that `parsemine test` made of no commit of its own


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or not url.isprintable():
        raise ValueError("must be the address of its web page, with http:// or https://")
    if "@" in parts.netloc or {*" ?#"}.intersection(url):
        raise ValueError("must hold no user, password, space, ? or #")
    return url.rstrip("/").removesuffix(".git")


class Build(Request):
    """What was parsed, and with what."""

    corpus: Label
    version: Label
    branch: Label | None = None
    commit: Label | None = None
    committed_at: Moment | None = None
    commit_subject: Label | None = Field(None, description="The first line of its message.")
    repository: Annotated[str, Field(max_length=500), AfterValidator(_web_address)] | None = Field(
        None, description="Its web page, for links to commits and lines."
    )
    forge: Forge | None = Field(
        None, description="What serves that page; by default guessed from its host."
    )
    labels: list[Label] = Field([], max_length=50)
    baseline: UUID | Literal["none"] | None = Field(
        None, description="The run to compare with, if not the usual one; `none` for no comparison."
    )
    ancestors: list[Label] = Field(
        [],
        max_length=1000,
        description="The commit that the build started from and those before it, nearest first.",
    )
    change_request: bool = Field(False, description="A pull or merge request: never a baseline.")
    target_branch: Label | None = Field(
        None, description="The branch that the change request is for."
    )
    default_branch: Label | None = Field(None, description="That of the repository.")
    forced: bool | None = Field(
        None,
        description="A force-push moved the branch to this commit, so the build is its latest even if"
        " descendants were built. By default, true for a commit that was built under another version.",
    )
    last_passed: bool = Field(False, description="Take a baseline that the gate let through.")
    allow_missing: bool = Field(False, description="The corpus shrank on purpose.")
    sentences_from: UUID | Literal["latest"] | None = Field(
        None,
        description="An earlier run of the team, whose sentences the files may name by id alone."
        " `latest` is the newest whole run of this parser and corpus, on the base branch if any is.",
    )


class UploadQuery(AnalysisSettings, ReadOptions, Build):
    """The build, how to read its files, and the settings of its default analysis."""


class OpenRequest(AnalysisSettings, Build):
    parts: int | None = Field(
        None, ge=1, le=10_000, description="Seal the run when this many parts have arrived."
    )


class IdempotencyHeader(Request, extra="ignore"):
    key: Label | None = Field(
        None,
        alias="Idempotency-Key",
        description="A request repeated under the same key gives the first one's run.",
    )


class Run(Counts):
    """A run, with its row of Table 1 in Sagot and de la Clergerie (2006)."""

    id: UUID
    status: RunStatus
    team: str
    parser: str
    corpus: str
    version: str
    branch: str | None
    commit: str | None
    committed_at: datetime | None
    labels: list[str]
    created_at: datetime
    sealed_at: datetime | None
    pruned_at: datetime | None = Field(description="When retention dropped its sentences.")
    forms: int | None = Field(description="Distinct forms. Null until the run is mined.")
    occurrences: int | None
    global_suspicion: float | None = Field(description="S̄: failed sentences / occurrences.")
    warnings: list[Notice]
    analysis: Analysis | None = Field(description="The default analysis. Null while open.")
    baseline: Baseline | None = Field(description="Null while open.")
    commit_subject: str | None = None
    commit_url: str | None = Field(None, description="Null unless it has a repository.")
    change_request: bool = False
    target_branch: str | None = None
    sentences_from: UUID | None = Field(None, description="The run whose sentences it names by id.")
    gate: KeptVerdict | None = Field(None, description="Null until it is held to thresholds.")
    accuracy: Accuracy | None = Field(None, description="Null without gold trees.")
    in_files: FileCounts | None = Field(None, description="Null unless sentences have a `path`.")
    awaited: str | None = Field(
        None, description="While it is open: the parts that it lacks, in words."
    )
    pinned: bool = Field(description="Whether new runs of its corpus are compared with it.")


class Part(Report):
    name: str
    created_at: datetime
    records: list[ReadRecord] = Field([], exclude=True)  # only a check shows any


class RunQuery(PageQuery):
    parser: Name | None = None
    corpus: Label | None = None
    version: Label | None = None
    branch: Label | None = None
    commit: Label | None = None
    label: Label | None = None
    status: RunStatus | None = None
    on_base: bool | None = Field(None, description="Only the base branch's, or only the others.")
    since: Moment | None = Field(None, description="Uploaded at or after this time.")
    until: Moment | None = Field(None, description="Uploaded before this time.")


class RunName(Request):
    name: Annotated[str, Field(min_length=1, max_length=500), Storable] = Field(
        description="An id, a version, the start of one or of a commit, or `latest`;"
        " perhaps after `PARSER@` or `PARSER:CORPUS@`."
    )
    parser: Name | None = Field(None, description="Look among this parser's runs first.")
    corpus: Label | None = Field(None, description="And among those of this corpus.")
    open: bool = Field(False, description="`latest` is an open run, not a sealed one.")


class SourceCoverage(Counts):
    source: str | None


class LengthCoverage(Counts):
    shortest: int
    longest: int | None


class Coverage(Schema):
    sources: list[SourceCoverage]
    lengths: list[LengthCoverage] = Field(description="By number of tokens.")
