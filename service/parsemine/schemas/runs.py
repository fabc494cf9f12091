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

# The label of a run that `parsemine test` made from edits that belong to no commit.
UNCOMMITTED = "uncommitted"


def _web_address(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or not url.isprintable():
        raise ValueError("must be the address of its web page, with http:// or https://")
    if "@" in parts.netloc or {*" ?#"}.intersection(url):
        raise ValueError("must hold no user, password, space, ? or #")
    return url.rstrip("/").removesuffix(".git")


class Build(Request):
    """These fields say which corpus was parsed, and with which build of the parser."""

    corpus: Label
    version: Label
    branch: Label | None = None
    commit: Label | None = None
    committed_at: Moment | None = None
    commit_subject: Label | None = Field(
        None, description="The first line of the commit's message."
    )
    repository: Annotated[str, Field(max_length=500), AfterValidator(_web_address)] | None = Field(
        None,
        description="The address of the repository's web page. It is used for links to commits and lines.",
    )
    forge: Forge | None = Field(
        None,
        description="The software that serves the repository's web page. By default it is guessed from"
        " the host name.",
    )
    labels: list[Label] = Field([], max_length=50)
    baseline: UUID | Literal["none"] | None = Field(
        None,
        description="The run to compare with, in place of the one that the service would choose. Send"
        " `none` for no comparison.",
    )
    ancestors: list[Label] = Field(
        [],
        max_length=1000,
        description="The commit that the build started from, followed by the commits before it, the"
        " nearest first.",
    )
    change_request: bool = Field(
        False,
        description="True for the build of a pull request or merge request. The service never chooses"
        " such a build as a baseline.",
    )
    target_branch: Label | None = Field(
        None, description="The branch into which the change request is to be merged."
    )
    default_branch: Label | None = Field(None, description="The default branch of the repository.")
    forced: bool | None = Field(
        None,
        description="True if a force-push moved the branch to this commit. The build then counts as"
        " the branch's latest, even if descendants of the commit were built. By default it is true if"
        " the commit was already built under another version.",
    )
    last_passed: bool = Field(
        False, description="If true, only a run that passed the gate is chosen as the baseline."
    )
    allow_missing: bool = Field(
        False,
        description="True if the corpus shrank on purpose. The gate then does not stop the run for"
        " lacking sentences of its baseline.",
    )
    sentences_from: UUID | Literal["latest"] | None = Field(
        None,
        description="An earlier run of the team. The files may then name that run's sentences by id"
        " alone, with no text. `latest` is the run of this parser and corpus that the build started"
        " from. It passes over runs that lost sentences without `allow_missing`.",
    )


class UploadQuery(AnalysisSettings, ReadOptions, Build):
    """This describes the build, says how to read its files, and sets up its default analysis."""


class OpenRequest(AnalysisSettings, Build):
    parts: int | None = Field(
        None,
        ge=1,
        le=10_000,
        description="The run is sealed and mined when this many parts have arrived.",
    )


class IdempotencyHeader(Request, extra="ignore"):
    key: Label | None = Field(
        None,
        alias="Idempotency-Key",
        description="If a request is repeated with the same key, it gets the run that the first"
        " request created.",
    )


class Run(Counts):
    """A run holds one build's verdicts on one corpus.

    Its figures make a row of Table 1 in Sagot and de la Clergerie (2006).
    """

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
    pruned_at: datetime | None = Field(
        description="The time at which retention dropped the run's sentences. It is null while they"
        " are kept."
    )
    forms: int | None = Field(
        description="The number of distinct forms. It is null until the run is mined."
    )
    occurrences: int | None
    global_suspicion: float | None = Field(
        description="The mean suspicion, S̄. It is the number of failed sentences divided by the"
        " number of occurrences."
    )
    warnings: list[Notice]
    analysis: Analysis | None = Field(
        description="The run's default analysis. It is null while the run is open."
    )
    baseline: Baseline | None = Field(
        description="Says which run this run is compared with. It is null while the run is open."
    )
    commit_subject: str | None = None
    commit_url: str | None = Field(
        None, description="A link to the commit. It is null unless the run has a repository."
    )
    change_request: bool = False
    target_branch: str | None = None
    sentences_from: UUID | None = Field(
        None, description="The earlier run whose sentences this run's files named by id."
    )
    gate: KeptVerdict | None = Field(
        None,
        description="The gate's last stored verdict. It is null until the run has been judged by"
        " thresholds.",
    )
    accuracy: Accuracy | None = Field(
        None,
        description="The accuracy against gold trees. It is null if the run has no gold trees.",
    )
    in_files: FileCounts | None = Field(
        None,
        description="The number of the run's files, and how many of them parse. It is null unless the"
        " sentences have a `path`.",
    )
    awaited: str | None = Field(
        None, description="While the run is open, this says in words which parts are still missing."
    )
    pinned: bool = Field(
        description="True if the run is pinned, so that new runs of its parser and corpus are compared"
        " with it."
    )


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
    on_base: bool | None = Field(
        None,
        description="If true, only runs of the base branch are listed. If false, only the other runs"
        " are listed.",
    )
    since: Moment | None = Field(
        None, description="List only runs that were uploaded at or after this time."
    )
    until: Moment | None = Field(
        None, description="List only runs that were uploaded before this time."
    )


class RunName(Request):
    name: Annotated[str, Field(min_length=1, max_length=500), Storable] = Field(
        description="The name is a run's id, version or commit, the start of one of these, or"
        " `latest`. Put `PARSER@` or `PARSER:CORPUS@` before it to narrow the search, as in"
        " `erg:wsj@2.1`."
    )
    parser: Name | None = Field(None, description="Look among the runs of this parser first.")
    corpus: Label | None = Field(
        None, description="Among the runs of `parser`, look at those of this corpus first."
    )
    open: bool = Field(
        False,
        description="If true, `latest` means the newest open run. By default it means the newest"
        " sealed run.",
    )


class SourceCoverage(Counts):
    source: str | None


class LengthCoverage(Counts):
    shortest: int
    longest: int | None


class Coverage(Schema):
    sources: list[SourceCoverage]
    lengths: list[LengthCoverage] = Field(
        description="The coverage for each range of sentence lengths, counted in tokens."
    )
