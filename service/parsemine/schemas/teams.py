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
    name: Label | None = Field(
        None, description="Says who or what holds the token. By default it is the name of the role."
    )
    expires_at: Moment | None = None
    operator: bool = Field(
        False,
        description="If true, the token is an operator's, and may also create teams. Only an operator"
        " can create such a token.",
    )


class Token(Schema):
    id: UUID
    name: str
    role: Role
    operator: bool
    prefix: str = Field(
        description="The first characters of the token, by which you can recognize it."
    )
    created_at: datetime
    expires_at: datetime | None
    revoked_at: datetime | None


class NewToken(Token):
    secret: str = Field(description="The token itself. It is shown only in this answer.")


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
        description="The branch that baselines come from. Null stands for the repository's default"
        " branch, or else main, master or trunk."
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
        None,
        ge=1,
        le=36_500,
        description="Retention keeps a run with all its sentences for this many days after its upload.",
    )
    keep_runs: int | None = Field(
        None,
        ge=1,
        le=1_000_000,
        description="Retention keeps this many runs of each corpus with all their sentences.",
    )


class SignInCode(Schema):
    code: str = Field(
        description="To sign in, open `/sign-in#token=CODE` in a browser. The code works once, within"
        " five minutes."
    )
