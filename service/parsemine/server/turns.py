"""Teams' turns in one web process.

A thread that waits for a client is cheap, so there are many. A request works, with a connection to the
database, only in its team's turn. Uploads have turns of their own, so that a team can read meanwhile.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import g, request
from werkzeug.wsgi import ClosingIterator

from parsemine.db.connections import POOLED
from parsemine.errors import TooMany
from parsemine.server.context import session
from parsemine.server.shares import Shares
from parsemine.settings import settings

THREADS = 160
LINGERING_THREADS = 16  # for refused bodies
_OPEN_THREADS = 16  # for /healthz and whatever else needs no token
_PATIENCE_SECONDS = 120
_HELD = "parsemine.held"

_threads = Shares(THREADS - LINGERING_THREADS - _OPEN_THREADS)
STORING = Shares(6, most=3)
ANSWERING = Shares(POOLED - 6 - 2, most=4)  # two connections are left for finding tokens


def counted(app: WSGIApplication) -> WSGIApplication:
    """A request holds its thread until the client has read the whole answer."""

    def call(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # gunicorn's threads would wait for ever for a client that has stopped sending or reading.
        if connection := environ.get("gunicorn.socket"):
            connection.settimeout(_PATIENCE_SECONDS)
        with ExitStack() as environ[_HELD]:
            return ClosingIterator(app(environ, start_response), environ[_HELD].pop_all().close)

    return call


def hold_thread(team: int | None) -> None:
    """None stands for all who have no token yet."""
    if not _threads.take(team):
        raise TooMany("the team has too many requests under way; send fewer at a time")
    request.environ[_HELD].callback(_threads.give_back, team)


def begin(kind: Shares) -> None:
    team = g.token.team_id
    if not kind.take(team):
        session().commit()  # which frees its connection
        if not kind.take(team, None if kind is STORING else settings().read_timeout_seconds):
            raise TooMany("the team's earlier requests are still being answered; try again")
    g.turn = kind, team


def end() -> None:
    if turn := g.pop("turn", None):
        turn[0].give_back(turn[1])


@contextmanager
def waiting_for_client(then: Shares) -> Iterator[None]:
    session().commit()
    end()
    yield
    begin(then)
