"""Finds the token behind a request, before anything else looks at it: in a header, or in a cookie."""

import hmac
import re

from flask import g, request

from parsemine.db.statements import limit_statements
from parsemine.errors import Forbidden, Unauthorized
from parsemine.server import rate, turns
from parsemine.server.context import session
from parsemine.settings import settings
from parsemine.teams import tokens

_OPEN_BLUEPRINTS = ("docs", "health", "badges")
_OPEN_ENDPOINTS = (None, "pages.static", "pages.sign_in", "pages.sign_in_form", "pages.sign_out")


def cookie_name() -> str:
    # Browsers do not keep cookies apart by port, and two services on one machine must not share one.
    port = re.search(r":(\d+)$", request.host)
    return f"parsemine-{port[1]}" if port else "parsemine"


def csrf_token() -> str:
    secret = request.cookies.get(cookie_name(), "")
    return hmac.new(secret.encode(errors="replace"), b"csrf", "sha256").hexdigest()


def authenticate() -> None:
    if request.endpoint == "pages.sign_in":
        turns.hold_thread(None)  # it reads a body
    if request.blueprint in _OPEN_BLUEPRINTS or request.endpoint in _OPEN_ENDPOINTS:
        return
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    by_cookie = scheme.lower() != "bearer"
    secret = request.cookies.get(cookie_name(), "") if by_cookie else secret.strip()
    if not secret:
        raise Unauthorized("send a token, as `Authorization: Bearer TOKEN`")
    g.token, g.secret = tokens.authenticate(session(), secret), secret
    turns.hold_thread(g.token.team_id)
    rate.admit(g.token.team)
    turns.begin(turns.ANSWERING)
    if request.method in ("GET", "HEAD"):
        limit_statements(session(), settings().read_timeout_seconds)
    if by_cookie and request.method not in ("GET", "HEAD"):
        sent = request.headers.get("X-CSRF-Token", "").encode(errors="replace")
        if not hmac.compare_digest(sent, csrf_token().encode()):
            raise Forbidden("the page is out of date; reload it and try again")
