from pydantic import Field

from parsemine.schemas import Request, Schema


class LimitChange(Request):
    """Fields that are left out keep their value. Send null to go back to the service's default."""

    max_stored_bytes: int | None = Field(None, ge=0, lt=2**63)
    max_queued_jobs: int | None = Field(None, ge=1, lt=2**31)
    requests_per_minute: int | None = Field(None, ge=1, lt=2**31)
    max_job_seconds: int | None = Field(None, ge=1, lt=2**31)
    max_scratch_bytes: int | None = Field(None, ge=1, lt=2**63)


class Usage(Schema):
    stored_bytes: int = Field(
        description="The team's storage in bytes, as estimated from the number and size of its"
        " database rows."
    )
    queued_jobs: int
    max_stored_bytes: int
    max_queued_jobs: int
    requests_per_minute: int
    max_job_seconds: int | None = Field(
        None, description="One job may run for at most this many seconds."
    )
    max_scratch_bytes: int | None = Field(
        None, description="One job may fill at most this many bytes of temporary disk space."
    )
