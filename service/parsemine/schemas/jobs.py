from datetime import datetime
from uuid import UUID

from pydantic import Field

from parsemine.choices import JobStatus
from parsemine.schemas import PageQuery, Schema


class Progress(Schema):
    stage: str
    iteration: int | None = None
    iterations: int | None = Field(
        None,
        description="The number of iterations that was asked for. It is null if no fixed number was"
        " asked for.",
    )
    convergence: float | None = Field(
        None,
        description="The mean relative change, in the last iteration, of the suspicions of the 1,000"
        " best-ranked forms.",
    )
    seconds: dict[str, float] = Field(
        {}, description="The time that each finished stage took, in seconds."
    )


class Job(Schema):
    id: UUID
    kind: str
    status: JobStatus
    attempts: int
    progress: Progress | None
    error: str | None = Field(description="Says why the job, or its last attempt, failed.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class JobQuery(PageQuery):
    status: JobStatus | None = None
