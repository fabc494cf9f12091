import time
from collections.abc import Callable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any
from uuid import uuid4

from parsemine.client.calls import Id, fields, is_name, merged, segment
from parsemine.client.jobs import JobCalls
from parsemine.client.records import Results, as_files
from parsemine.client.transport import ClientError, Progress
from parsemine.formats.files import File
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.edits import Edits
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.histories import SentenceHistory
from parsemine.schemas.jobs import Job
from parsemine.schemas.parses import SentenceParse
from parsemine.schemas.runs import Build, Coverage, Part, Run, RunQuery, UploadQuery


class RunCalls(JobCalls):
    def upload(
        self,
        *files: Results,
        parser: str,
        build: Build | None = None,
        options: ReadOptions | None = None,
        settings: AnalysisSettings | None = None,
        idempotency_key: str | None = None,
        progress: Progress | None = None,
        gold: str | PathLike[str] | None = None,
        **keywords: Any,
    ) -> Run:
        """Send files, folders or iterables of dicts as one run.

        Each dict has the fields of one JSON Lines record. Keywords are the fields of `build`, `options` and
        `settings`, such as `corpus` and `version`. `progress` is called with the bytes sent and the total.
        `gold` is a file of correct trees, against which a parser's CoNLL-U is scored.
        """
        given = fields(build, options, settings)
        if keywords or build is None:
            given = fields(UploadQuery.model_validate(given | keywords))
        with as_files([*files, File(Path(gold), field="gold")] if gold else files) as sent:
            return self._call(
                Run,
                "POST",
                f"{self._parser(parser)}/runs",
                params=given,
                files=sent,
                headers={"Idempotency-Key": segment(idempotency_key or uuid4())},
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
        """Open a run that is sent in parts, or join the run opened with the same `idempotency_key`.

        The run is sealed automatically once `parts` parts have arrived.
        """
        return self._call(
            Run,
            "POST",
            f"{self._parser(parser)}/open-runs",
            json=fields(build, settings, parts=parts),
            headers={"Idempotency-Key": segment(idempotency_key or uuid4())},
        )

    def upload_part(
        self,
        run: Id,
        part: str,
        *files: Results,
        options: ReadOptions | None = None,
        progress: Progress | None = None,
    ) -> Run:
        """Add files or records to an open run. The same part sent again changes nothing."""
        path = f"{self._run(run)}/parts/{segment(part)}"
        with as_files(files) as sent:
            return self._call(
                Run, "PUT", path, params=fields(options), files=sent, progress=progress
            )

    def seal_run(self, run: Id) -> Run:
        """Close an open run to further parts, and queue its mining."""
        # Sealing twice is harmless; the header says so to the transport, which then retries.
        return self._call(
            Run, "POST", f"{self._run(run)}/seal", headers={"Idempotency-Key": "seal"}
        )

    def run(self, run: Id) -> Run:
        """A run, as it is now."""
        return self._get(Run, self._run(run))

    def find_run(
        self, name: Id, *, parser: str | None = None, corpus: str | None = None, open: bool = False
    ) -> Run:
        """Find a run by its id, version or commit, by the first characters of one of those, or as `latest`.

        The name may begin with `PARSER@` or `PARSER:CORPUS@`. Runs of `parser` and `corpus` are preferred.
        """
        if not is_name(name):
            return self.run(name)
        return self._get(Run, "/run", name=str(name), parser=parser, corpus=corpus, open=open)

    def runs(
        self, query: RunQuery | None = None, *, parser: str | None = None, **filters: Any
    ) -> Iterator[Run]:
        """The team's runs, or one parser's, newest first.

        Keywords are the fields of `RunQuery`.
        """
        query = merged(RunQuery, query, filters)
        return self._list(Run, f"{self._parser(parser) if parser else self._team()}/runs", query)

    def parts(self, run: Id) -> Iterator[Part]:
        """A run's parts, with what was detected in their files."""
        return self._list(Part, f"{self._run(run)}/parts")

    def coverage(self, run: Id) -> Coverage:
        """A run's coverage by sub-corpus and by sentence length."""
        return self._get(Coverage, f"{self._run(run)}/coverage")

    def parse(self, run: Id, position: int) -> SentenceParse:
        """A sentence's rules and types, or its arcs beside those of the gold tree."""
        return self._get(SentenceParse, f"{self._run(run)}/sentences/{position}/parse")

    def sentence_history(self, run: Id, position: int) -> SentenceHistory:
        """A sentence's verdict in each build, its finding, and its last good parse."""
        return self._get(SentenceHistory, f"{self._run(run)}/sentences/{position}/history")

    def save_edits(self, run: Id, edits: Edits) -> None:
        """Store the lines of the grammar that changed since the baseline's commit."""
        self._transport.send("PUT", f"{self._run(run)}/edits", json=fields(edits))

    def edits(self, run: Id) -> Edits:
        """The lines of the grammar that the build changed."""
        return self._get(Edits, f"{self._run(run)}/edits")

    def export_run(self, run: Id) -> Iterator[bytes]:
        """A whole run as the bytes of JSON Lines. Uploading them again gives the same result."""
        return self._download(f"{self._run(run)}/export")

    def cancel_run(self, run: Id) -> Run:
        """Stop mining and comparing a run. Its verdicts are kept."""
        return self._call(Run, "POST", f"{self._run(run)}/cancel")

    def delete_run(self, run: Id) -> None:
        """Delete a run with its analyses."""
        self._transport.send("DELETE", self._run(run))

    def wait(
        self, run: Id, *, timeout: float | None = None, watch: Callable[[Job], None] | None = None
    ) -> Run:
        """Wait until a run is sealed and mined, and return it with its results."""
        began = time.monotonic()
        run = run if isinstance(run, Run) else self.run(run)
        while run.analysis is None:
            if timeout is not None and time.monotonic() - began > timeout:
                raise ClientError(
                    f"run {run.id} is still open{f'; {run.awaited}' * bool(run.awaited)}"
                )
            time.sleep(1)
            run = self.run(run.id)
        left = None if timeout is None else timeout - (time.monotonic() - began)
        self.wait_for_job(run.analysis.job, timeout=left, watch=watch)
        return self.run(run.id)
