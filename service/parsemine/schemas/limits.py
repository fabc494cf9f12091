from pydantic import Field

from parsemine.schemas import Request, Schema


class LimitChange(Request):
    """Fields that are left out keep their value; null goes back to the service's default."""

    max_stored_bytes: int | None = Field(None, ge=0, lt=2**63)
    max_queued_jobs: int | None = Field(None, ge=1, lt=2**31)
    requests_per_minute: int | None = Field(None, ge=1, lt=2**31)
    max_job_seconds: int | None = Field(None, ge=1, lt=2**31)
    max_scratch_bytes: int | None = Field(None, ge=1, lt=2**63)


class Usage(Schema):
    stored_bytes: int = Field(description="An estimate, from the number and size of its rows.")
    queued_jobs: int
    max_stored_bytes: int
    max_queued_jobs: int
    requests_per_minute: int
    max_job_seconds: int | None = Field(None, description="How long one job may run.")
    max_scratch_bytes: int | None = Field(None, description="The disk that it may fill meanwhile.")
