import time
from collections.abc import Callable, Iterator
from typing import Any

from parsemine.choices import JobStatus
from parsemine.client.calls import Calls, Id, id_of, merged
from parsemine.client.transport import ClientError
from parsemine.schemas.jobs import Job, JobQuery


class JobFailed(ClientError):
    """A job that was waited for failed, was cancelled, or did not end in time."""

    def __init__(self, job: Job) -> None:
        ended = job.status in (JobStatus.FAILED, JobStatus.CANCELLED)
        state = f"is {job.status}" if ended else f"is still {job.status}"
        super().__init__(f"job {job.id} {state}" + (f": {job.error}" if job.error else ""))
        self.job = job


class JobCalls(Calls):
    def job(self, job: Id) -> Job:
        """A job and its progress."""
        return self._get(Job, f"/jobs/{id_of(job)}")

    def jobs(self, query: JobQuery | None = None, **filters: Any) -> Iterator[Job]:
        """The team's jobs, newest first.

        Keywords are the fields of `JobQuery`.
        """
        query = merged(JobQuery, query, filters)
        return self._list(Job, f"{self._team()}/jobs", query)

    def cancel_job(self, job: Id) -> Job:
        """Cancel a queued or running job."""
        return self._call(Job, "POST", f"/jobs/{id_of(job)}/cancel")

    def retry_job(self, job: Id) -> Job:
        """Queue a failed or cancelled job again."""
        return self._call(Job, "POST", f"/jobs/{id_of(job)}/retry")

    def wait_for_job(
        self, job: Job, *, timeout: float | None = None, watch: Callable[[Job], None] | None = None
    ) -> Job:
        """Wait until a job is done, and call `watch` with the job after each poll.

        Raises `JobFailed` if the job fails, is cancelled, or outlasts `timeout` seconds.
        """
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
