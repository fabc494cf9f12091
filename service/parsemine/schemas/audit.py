from datetime import datetime
from typing import Any
from uuid import UUID

from pydantic import Field

from parsemine.schemas import Schema


class Event(Schema):
    action: str = Field(
        description="The id of the API operation, such as `delete_run`. Retention records `prune_run`."
    )
    actor: str = Field(
        description="The name of the token that acted. Where no token did, it is `operator` for an"
        " operator's command, or `retention` for the pruning of old runs."
    )
    token: UUID | None
    details: dict[str, Any]
    created_at: datetime
