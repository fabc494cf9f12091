"""What the API and the pages share within one request: its session and its caller."""

from flask import g
from sqlalchemy.orm import Session

from parsemine.choices import Role
from parsemine.db.connections import new_session
from parsemine.server.access import Access
from parsemine.teams import readers

PREFIX = "/api/v1"
PARSER = "/teams/<team>/parsers/<parser>"


def session() -> Session:
    """The request's session. Unless it is committed, it is rolled back when the request ends."""
    if "session" not in g:
        g.session = new_session()
    current: Session = g.session
    return current


def access() -> Access:
    readers.read_as(session(), g.token.team_id)
    return Access(session(), g.token, g.get("role", Role.READ))
