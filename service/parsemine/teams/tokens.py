"""Makes, checks and revokes tokens. Only a token's digest is stored."""

import hashlib
import secrets
from datetime import UTC, datetime
from uuid import UUID

from sqlalchemy import bindparam, func, or_, select
from sqlalchemy.orm import Session

from parsemine.db import paging
from parsemine.db.connections import PREPARED
from parsemine.errors import Forbidden, Invalid, NotFound, Unauthorized
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.teams import NewToken, Token, TokenRequest
from parsemine.teams.tables import TeamRow, TokenRow


def digest(secret: str) -> bytes:
    # 256 random bits cannot be guessed, so a slow password hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).digest()


def create(
    session: Session, team: TeamRow, request: TokenRequest, by: TokenRow | None = None
) -> NewToken:
    """`by` is None for the operator at the server's own command line."""
    if request.operator and by and not by.operator:
        raise Forbidden("only an operator's token can make another one")
    if request.expires_at and request.expires_at <= datetime.now(UTC):
        raise Invalid("expires_at: lies in the past")
    marker = f"pm_{request.role}_"
    secret = marker + secrets.token_hex(32)
    row = TokenRow(
        team=team,
        name=request.name or request.role,
        role=request.role,
        operator=request.operator,
        prefix=secret[: len(marker) + 6],
        digest=digest(secret),
        expires_at=request.expires_at,
        revoked_at=None,
    )
    session.add(row)
    session.flush()
    return NewToken(**dict(Token.model_validate(row)), secret=secret)


_IS_VALID = (
    TokenRow.revoked_at.is_(None),
    or_(TokenRow.expires_at.is_(None), TokenRow.expires_at > func.clock_timestamp()),
)
_VALID = (
    select(TokenRow)
    .where(*_IS_VALID, TokenRow.digest == bindparam("digest"))
    .execution_options(**PREPARED)
)


def authenticate(session: Session, secret: str) -> TokenRow:
    row = session.scalar(_VALID, {"digest": digest(secret)})
    if row is None:
        raise Unauthorized("the token is unknown, revoked or expired")
    return row


def require_valid(session: Session, token: TokenRow, *, hold: bool = False) -> None:
    """`hold`: until the commit, so that nothing is stored once a revocation has been answered."""
    wanted = select(TokenRow.id).where(*_IS_VALID, TokenRow.id == token.id)
    if session.scalar(wanted.with_for_update(read=True) if hold else wanted) is None:
        raise Unauthorized("the token was revoked or expired meanwhile, and nothing was stored")


def listed(session: Session, team: TeamRow, query: PageQuery) -> Page[Token]:
    rows = select(TokenRow).where(TokenRow.team_id == team.id)
    return paging.newest_first(session, rows, query, Token.model_validate)


def revoke(session: Session, team: TeamRow, token_id: UUID) -> None:
    row = session.get(TokenRow, token_id)
    if row is None or row.team_id != team.id:
        raise NotFound(f"no token {token_id}")
    row.revoked_at = row.revoked_at or datetime.now(UTC)
