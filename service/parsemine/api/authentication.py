"""Finds the token behind a request, before anything else looks at it."""

from flask import current_app, g, request

from parsemine.api.routing import PREFIX, session
from parsemine.errors import Unauthorized
from parsemine.teams import tokens


def authenticate() -> None:
    view = current_app.view_functions.get(request.endpoint or "")
    if view is None or not request.path.startswith(PREFIX) or request.blueprint == "docs":
        return
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() != "bearer" or not secret.strip():
        raise Unauthorized("send a token, as `Authorization: Bearer TOKEN`")
    g.token = tokens.authenticate(session(), secret.strip())
