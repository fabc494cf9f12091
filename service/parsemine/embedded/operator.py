"""What the operator does on the server's own machine, with the database and without a token."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event
from uuid import UUID

import psycopg
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import Session

from parsemine import logs
from parsemine.choices import Role
from parsemine.db import migrate
from parsemine.db.connections import transaction
from parsemine.db.locks import Lock, lock
from parsemine.embedded import backup
from parsemine.embedded.home import Home, write_private
from parsemine.errors import NotFound, Unauthorized, Unavailable
from parsemine.jobs import limits, presence
from parsemine.schemas import PageQuery, every_item
from parsemine.schemas.health import Diagnosis
from parsemine.schemas.limits import LimitChange, Usage
from parsemine.schemas.teams import NewToken, Team, TeamRequest, Token, TokenRequest
from parsemine.server.health import database, diagnosis
from parsemine.teams import audit, teams, tokens

LOCAL_TEAM = "local"


@contextmanager
def reaching_database() -> Iterator[None]:
    try:
        yield
    except (DBAPIError, psycopg.Error) as error:
        cause = str(getattr(error, "orig", error)).strip().splitlines()[0]
        raise Unavailable(f"cannot use the database in PARSEMINE_DATABASE_URL: {cause}") from None


@contextmanager
def _session() -> Iterator[Session]:
    with reaching_database(), transaction() as session:
        yield session


def upgrade() -> None:
    with reaching_database():
        migrate.upgrade()


def require_schema() -> None:
    with reaching_database():
        migrate.require_current()


def write_backup(path: Path) -> None:
    with reaching_database():
        backup.write(path)


def restore_backup(path: Path) -> None:
    with reaching_database():
        backup.restore(path)


def wait_for_database() -> None:
    diagnosis.wait_while(database.is_late)


def require_sound(*, worker: bool, needs_broker: bool = True) -> None:
    diagnosis.require_sound(worker=worker, needs_broker=needs_broker)


def require_work_database() -> None:
    diagnosis.require_work_database()


def diagnose(*, is_starting: bool) -> Diagnosis:
    diagnosis.wait_while(
        lambda: is_starting and not (presence.of("worker") and presence.of("scheduler"))
    )
    return diagnosis.made()


def run_scheduler() -> None:
    from parsemine.builds.scheduler import keep_sweeping  # slow to import, and needed here alone

    logs.configure()
    keep_sweeping(Event())


class Operator:
    """The client's methods for teams and tokens, straight on the database."""

    def create_team(self, name: str) -> Team:
        with _session() as session:
            return Team.model_validate(teams.create(session, TeamRequest(name=name)))

    def teams(self) -> Iterator[Team]:
        with _session() as session:
            yield from every_item(lambda at: teams.listed(session, PageQuery(cursor=at)))

    def set_limits(self, change: LimitChange, *, team: str) -> Usage:
        with _session() as session:
            row = teams.named(session, team)
            audit.record(
                session, row.id, "operator", "set_limits", **change.model_dump(exclude_unset=True)
            )
            return limits.change(session, row, change)

    def limits(self, *, team: str) -> Usage:
        with _session() as session:
            return limits.usage(session, teams.named(session, team))

    def create_token(self, request: TokenRequest, *, team: str) -> NewToken:
        with _session() as session:
            row = teams.named(session, team)
            audit.record(session, row.id, "operator", "create_token", **request.model_dump())
            return tokens.create(session, row, request)

    def tokens(self, *, team: str) -> Iterator[Token]:
        with _session() as session:
            row = teams.named(session, team)
            yield from every_item(lambda at: tokens.listed(session, row, PageQuery(cursor=at)))

    def revoke_token(self, token: UUID, *, team: str) -> None:
        with _session() as session:
            row = teams.named(session, team)
            audit.record(session, row.id, "operator", "revoke_token", token_id=token)
            tokens.revoke(session, row, token)


def local_token(home: Home) -> str:
    """The token of this machine's own user, in a team of its own. Made on first use."""
    home.create()
    with _session() as session:
        lock(session, Lock.IDEMPOTENCY_KEY, LOCAL_TEAM)
        with suppress(FileNotFoundError, Unauthorized):
            secret = home.token.read_text().strip()
            tokens.authenticate(session, secret)
            return secret
        try:
            team = teams.named(session, LOCAL_TEAM)
        except NotFound:
            team = teams.create(session, TeamRequest(name=LOCAL_TEAM))
        secret = tokens.create(
            session, team, TokenRequest(role=Role.ADMIN, name="local user")
        ).secret
        write_private(home.token, secret)
        return secret
