from datetime import datetime
from uuid import UUID

from pydantic import Field

from parsemine.schemas import Schema


class Sighting(Schema):
    run: UUID
    version: str
    built_at: datetime
    is_earlier: bool = Field(description="False if that is the build in question itself.")


class Triaged(Schema):
    """Where a suspect or a finding stands among the builds."""

    is_new: bool | None = Field(
        None,
        description="A suspect that the baseline lacks; a finding of new failures. Null with no baseline.",
    )
    first_seen: Sighting | None = Field(
        None, description="The first build that has it, of the last 1,000 that lead to this one."
    )
    is_back: bool = Field(
        False, description="It was mended or marked fixed, and this later build has it."
    )
