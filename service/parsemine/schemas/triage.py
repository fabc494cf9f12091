from datetime import datetime
from uuid import UUID

from pydantic import Field

from parsemine.schemas import Schema


class Sighting(Schema):
    run: UUID
    version: str
    built_at: datetime
    is_earlier: bool = Field(
        description="True if this is an earlier build. False if it is the very build that was asked about."
    )


class Triaged(Schema):
    """These fields say how a suspect or a finding relates to earlier builds."""

    is_new: bool | None = Field(
        None,
        description="A suspect is new if it was not relevant in the baseline, fails more often now,"
        " and is some sentence's main suspect. A finding is new if most of its failures are new. It is"
        " null if there is no baseline.",
    )
    first_seen: Sighting | None = Field(
        None,
        description="The first build that has this suspect or finding. Only the last 1,000 builds that"
        " lead to this build are searched.",
    )
    is_back: bool = Field(
        False,
        description="True if the suspect or finding was mended or marked as fixed, and this later"
        " build has it again.",
    )
