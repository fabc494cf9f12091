from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import Field

from parsemine.choices import Role
from parsemine.schemas import Label, Moment, Name, Request, Schema, Storable


class Team(Schema):
    name: str
    created_at: datetime


class TeamRequest(Request):
    name: Name


class TokenRequest(Request):
    role: Role
    name: Label | None = Field(None, description="Who or what holds it; the role by default.")
    expires_at: Moment | None = None
    operator: bool = Field(False, description="May also create teams. Only an operator grants it.")


class Token(Schema):
    id: UUID
    name: str
    role: Role
    operator: bool
    prefix: str = Field(description="The token's first characters, to recognize it by.")
    created_at: datetime
    expires_at: datetime | None
    revoked_at: datetime | None


class NewToken(Token):
    secret: str = Field(description="The token itself. It is shown this once.")


class NewTeam(Team):
    token: NewToken = Field(description="The team's first admin token.")


class Identity(Schema):
    team: str
    token: Token


class Parser(Schema):
    team: str
    name: str
    description: str
    base_branch: str | None = Field(
        description="Null stands for the default branch, or main, master or trunk."
    )
    keep_days: int | None
    keep_runs: int | None
    has_badge: bool
    created_at: datetime


class ParserChange(Request):
    """Fields that are left out keep their value."""

    description: Annotated[str, Field(max_length=2000), Storable] = ""
    base_branch: Label | None = Field(None, description="The branch that baselines come from.")
    keep_days: int | None = Field(
        None, ge=1, le=36_500, description="Retention: keep runs whole for this long after upload."
    )
    keep_runs: int | None = Field(
        None, ge=1, le=1_000_000, description="Retention: keep this many of each corpus whole."
    )


class SignInCode(Schema):
    code: str = Field(
        description="Open `/sign-in#token=CODE` with it, once and within five minutes."
    )
