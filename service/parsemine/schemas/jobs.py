from datetime import datetime
from uuid import UUID

from pydantic import Field

from parsemine.choices import JobStatus
from parsemine.schemas import PageQuery, Schema


class Progress(Schema):
    stage: str
    iteration: int | None = None
    iterations: int | None = Field(None, description="How many were asked for, if a number was.")
    convergence: float | None = Field(
        None, description="Mean relative change of the 1,000 best-ranked rates in the last step."
    )
    seconds: dict[str, float] = Field({}, description="The time that each finished stage took.")


class Job(Schema):
    id: UUID
    kind: str
    status: JobStatus
    attempts: int
    progress: Progress | None
    error: str | None = Field(description="Why the job, or its last attempt, failed.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class JobQuery(PageQuery):
    status: JobStatus | None = None
