from datetime import datetime
from typing import Any
from uuid import UUID

from pydantic import Field

from parsemine.schemas import Schema


class Event(Schema):
    action: str = Field(description="The id of the API's operation, such as delete_run.")
    actor: str = Field(description="The token's name; or `operator`, or `retention`.")
    token: UUID | None
    details: dict[str, Any]
    created_at: datetime
