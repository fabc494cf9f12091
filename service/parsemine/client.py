"""The typed Python client.

    with Client("http://127.0.0.1:8470", token) as client:
        run = client.upload("results.jsonl", parser="erg", build=Build(corpus="wsj", version="1"))
        client.wait(run)
        for suspect in client.suspects(run.id):
            print(suspect.form, suspect.suspicion)

Lists are iterators that fetch page after page. Requests and answers are the API's own schemas.
"""

import os
import time
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self, TypeVar
from urllib.parse import quote
from uuid import UUID, uuid4

from pydantic import BaseModel

from parsemine.analyses.schemas import Analysis, AnalysisSettings
from parsemine.choices import JobStatus
from parsemine.formats.schemas import ReadOptions
from parsemine.jobs.schemas import Job, JobQuery
from parsemine.runs.schemas import Build, Coverage, Part, Run, RunQuery
from parsemine.schemas import Page, Request, every_item
from parsemine.sentences.schemas import Sentence, SentenceQuery
from parsemine.suspects.schemas import (
    RankingQuery,
    Suspect,
    SuspectDetail,
    SuspectFilter,
    SuspectQuery,
)
from parsemine.teams.schemas import (
    Identity,
    NewTeam,
    NewToken,
    Parser,
    ParserChange,
    Team,
    Token,
    TokenRequest,
)
from parsemine.transport import (
    ApiError,
    ClientError,
    File,
    Progress,
    Transport,
    Unreachable,
    gather,
)

__all__ = ["ApiError", "Build", "Client", "ClientError", "File", "JobFailed", "Unreachable"]

M = TypeVar("M", bound=BaseModel)
Id = UUID | str
Input = str | os.PathLike[str] | File


class JobFailed(ClientError):
    """A job that was waited for failed, was cancelled, or did not end in time."""

    def __init__(self, job: Job) -> None:
        ended = job.status in (JobStatus.FAILED, JobStatus.CANCELLED)
        state = f"is {job.status}" if ended else f"is still {job.status}"
        super().__init__(f"job {job.id} {state}" + (f": {job.error}" if job.error else ""))
        self.job = job


def _fields(*requests: Request | None, **more: Any) -> dict[str, Any]:
    given = [each.model_dump(mode="json", exclude_unset=True) for each in requests if each]
    return {key: value for fields in (*given, more) for key, value in fields.items()}


def _segment(name: object) -> str:
    return quote(str(name), safe="")


class Client:
    """A token's view of a service. A `parser` is one of the team's, or `TEAM/PARSER`."""

    def __init__(
        self, url: str, token: str, *, retry_seconds: float = 60, socket: str | None = None
    ) -> None:
        self._transport = Transport(url, token, retry_seconds, socket)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def _call(self, kind: type[M], method: str, path: str, /, **request: Any) -> M:
        return kind.model_validate_json(self._transport.send(method, path, **request).content)

    def _get(self, kind: type[M], path: str, /, *queries: Request | None, **more: Any) -> M:
        return self._call(kind, "GET", path, params=_fields(*queries, **more))

    def _list(
        self, kind: type[M], path: str, /, *queries: Request | None, **more: Any
    ) -> Iterator[M]:
        params = {"limit": 200, **_fields(*queries, **more)}
        page = Page[kind]  # type: ignore[valid-type]
        return every_item(
            lambda cursor: self._get(
                page, path, **{**params, "cursor": cursor or params.get("cursor")}
            )
        )

    def _download(self, path: str, /, *queries: Request | None, **more: Any) -> Iterator[bytes]:
        return self._transport.download(path, _fields(*queries, **more))

    def _team(self, team: str | None = None) -> str:
        return f"/teams/{_segment(team or self.identity.team)}"

    def _parser(self, parser: str) -> str:
        team, _, name = parser.rpartition("/")
        return f"{self._team(team)}/parsers/{_segment(name)}"

    # Teams, tokens and parsers

    @cached_property
    def identity(self) -> Identity:
        return self._get(Identity, "/me")

    def teams(self) -> Iterator[Team]:
        return self._list(Team, "/teams")

    def create_team(self, name: str) -> NewTeam:
        return self._call(NewTeam, "POST", "/teams", json={"name": name})

    def tokens(self, *, team: str | None = None) -> Iterator[Token]:
        return self._list(Token, f"{self._team(team)}/tokens")

    def create_token(self, request: TokenRequest, *, team: str | None = None) -> NewToken:
        return self._call(NewToken, "POST", f"{self._team(team)}/tokens", json=_fields(request))

    def revoke_token(self, token: Id, *, team: str | None = None) -> None:
        self._transport.send("DELETE", f"{self._team(team)}/tokens/{token}")

    def parsers(self) -> Iterator[Parser]:
        return self._list(Parser, f"{self._team()}/parsers")

    def save_parser(self, parser: str, change: ParserChange) -> Parser:
        return self._call(Parser, "PUT", self._parser(parser), json=_fields(change))

    def delete_parser(self, parser: str) -> None:
        self._transport.send("DELETE", self._parser(parser))

    # Runs

    def upload(
        self,
        *files: Input,
        parser: str,
        build: Build,
        options: ReadOptions | None = None,
        settings: AnalysisSettings | None = None,
        idempotency_key: str | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """Send files or folders as one run. `progress` is told the bytes sent and the total."""
        return self._call(
            Run,
            "POST",
            f"{self._parser(parser)}/runs",
            params=_fields(build, options, settings),
            files=gather(files),
            headers={"Idempotency-Key": _segment(idempotency_key or uuid4())},
            progress=progress,
        )

    def open_run(
        self,
        *,
        parser: str,
        build: Build,
        settings: AnalysisSettings | None = None,
        parts: int | None = None,
        idempotency_key: str | None = None,
    ) -> Run:
        """Open a run, or join the one opened under this key. It seals itself at `parts` parts."""
        return self._call(
            Run,
            "POST",
            f"{self._parser(parser)}/open-runs",
            json=_fields(build, settings, parts=parts),
            headers={"Idempotency-Key": _segment(idempotency_key or uuid4())},
        )

    def upload_part(
        self,
        run: Id,
        part: str,
        *files: Input,
        options: ReadOptions | None = None,
        progress: Progress | None = None,
    ) -> Run:
        path = f"/runs/{run}/parts/{_segment(part)}"
        return self._call(
            Run, "PUT", path, params=_fields(options), files=gather(files), progress=progress
        )

    def seal_run(self, run: Id) -> Run:
        # Sealing twice is harmless; the header says so to the transport, which then retries.
        return self._call(Run, "POST", f"/runs/{run}/seal", headers={"Idempotency-Key": "seal"})

    def run(self, run: Id) -> Run:
        return self._get(Run, f"/runs/{run}")

    def runs(self, query: RunQuery | None = None, *, parser: str | None = None) -> Iterator[Run]:
        return self._list(Run, f"{self._parser(parser) if parser else self._team()}/runs", query)

    def parts(self, run: Id) -> Iterator[Part]:
        return self._list(Part, f"/runs/{run}/parts")

    def coverage(self, run: Id) -> Coverage:
        return self._get(Coverage, f"/runs/{run}/coverage")

    def export_run(self, run: Id) -> Iterator[bytes]:
        return self._download(f"/runs/{run}/export")

    def cancel_run(self, run: Id) -> Run:
        return self._call(Run, "POST", f"/runs/{run}/cancel")

    def delete_run(self, run: Id) -> None:
        self._transport.send("DELETE", f"/runs/{run}")

    # Analyses and jobs

    def create_analysis(self, run: Id, settings: AnalysisSettings) -> Analysis:
        return self._call(Analysis, "POST", f"/runs/{run}/analyses", json=_fields(settings))

    def analysis(self, analysis: Id) -> Analysis:
        return self._get(Analysis, f"/analyses/{analysis}")

    def analyses(self, run: Id) -> Iterator[Analysis]:
        return self._list(Analysis, f"/runs/{run}/analyses")

    def delete_analysis(self, analysis: Id) -> None:
        self._transport.send("DELETE", f"/analyses/{analysis}")

    def job(self, job: Id) -> Job:
        return self._get(Job, f"/jobs/{job}")

    def jobs(self, query: JobQuery | None = None) -> Iterator[Job]:
        return self._list(Job, f"{self._team()}/jobs", query)

    def cancel_job(self, job: Id) -> Job:
        return self._call(Job, "POST", f"/jobs/{job}/cancel")

    def retry_job(self, job: Id) -> Job:
        return self._call(Job, "POST", f"/jobs/{job}/retry")

    def wait_for_job(
        self, job: Job, *, timeout: float | None = None, watch: Callable[[Job], None] | None = None
    ) -> Job:
        """Return when the job is done, telling `watch` how it goes. Raises JobFailed otherwise."""
        began = time.monotonic()
        while job.status is not JobStatus.DONE:
            waited = time.monotonic() - began
            if job.finished_at or (timeout is not None and waited > timeout):
                raise JobFailed(job)
            time.sleep(min(0.03 + waited / 50, 1))
            job = self.job(job.id)
            if watch:
                watch(job)
        return job

    def wait(
        self, run: Run, *, timeout: float | None = None, watch: Callable[[Job], None] | None = None
    ) -> Run:
        """Wait until a run is sealed and mined, and return it with its results."""
        began = time.monotonic()
        while run.analysis is None:
            if timeout is not None and time.monotonic() - began > timeout:
                raise ClientError(f"run {run.id} is still open")
            time.sleep(1)
            run = self.run(run.id)
        left = None if timeout is None else timeout - (time.monotonic() - began)
        self.wait_for_job(run.analysis.job, timeout=left, watch=watch)
        return self.run(run.id)

    # Suspects and sentences

    def suspects(self, run: Id, query: SuspectQuery | None = None) -> Iterator[Suspect]:
        return self._list(Suspect, f"/runs/{run}/suspects", query)

    def export_suspects(
        self, run: Id, format: str, query: SuspectFilter | None = None, *, top: int = 0
    ) -> Iterator[bytes]:
        """A ranking as the bytes of a file: `csv`, `jsonl` or `dekok`."""
        return self._download(f"/runs/{run}/suspects/export", query, format=format, top=top)

    def suspect(self, run: Id, form: str, query: RankingQuery | None = None) -> SuspectDetail:
        return self._get(SuspectDetail, f"/runs/{run}/suspect", query, form=form)

    def suspect_sentences(
        self, run: Id, form: str, *, analysis: Id | None = None, parsed: bool = False
    ) -> Iterator[Sentence]:
        path = f"/runs/{run}/suspect/sentences"
        return self._list(Sentence, path, form=form, analysis=analysis, parsed=parsed, limit=50)

    def sentences(self, run: Id, query: SentenceQuery | None = None) -> Iterator[Sentence]:
        return self._list(Sentence, f"/runs/{run}/sentences", query)

    def sentence(self, run: Id, position: int, *, analysis: Id | None = None) -> Sentence:
        return self._get(Sentence, f"/runs/{run}/sentences/{position}", analysis=analysis)
