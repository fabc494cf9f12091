import time
from collections.abc import Callable, Iterator
from uuid import uuid4

from parsemine.client.calls import Id, Input, fields, segment
from parsemine.client.jobs import JobCalls
from parsemine.client.transport import ClientError, Progress
from parsemine.formats.files import gather
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.jobs import Job
from parsemine.schemas.runs import Build, Coverage, Part, Run, RunQuery


class RunCalls(JobCalls):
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
            params=fields(build, options, settings),
            files=gather(files),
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
        """Open a run, or join the one opened under this key. It seals itself at `parts` parts."""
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
        *files: Input,
        options: ReadOptions | None = None,
        progress: Progress | None = None,
    ) -> Run:
        path = f"/runs/{run}/parts/{segment(part)}"
        return self._call(
            Run, "PUT", path, params=fields(options), files=gather(files), progress=progress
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
