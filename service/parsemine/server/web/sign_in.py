"""Signing in puts a token into a cookie, so revoking the token ends the sign-in."""

import re

from flask import Response, redirect, request
from werkzeug import Response as Redirect

from parsemine.errors import Forbidden, Unauthorized
from parsemine.server import links
from parsemine.server.authentication import cookie_name
from parsemine.server.context import session
from parsemine.server.web.pages import blueprint, render
from parsemine.teams import tokens

_THIRTY_DAYS = 30 * 24 * 3600


@blueprint.get("/sign-in")
def sign_in_form() -> Response:
    return render("sign_in", error=None)


def _require_own_page(action: str) -> None:
    """Another site must not sign the user in or out.

    A CSRF token cannot serve: there is none before a sign-in, and a tab may be older than the last one.
    """
    site, origin = request.headers.get("Sec-Fetch-Site"), request.origin
    if site not in (None, "same-origin") or (
        not site and origin not in (None, request.host_url[:-1])
    ):
        raise Forbidden(f"{action} from this service's own page")


@blueprint.post("/sign-in")
def sign_in() -> Response | Redirect:
    _require_own_page("sign in")
    request.max_content_length = 4096
    secret = request.form.get("token", "").strip()
    try:
        if secret.startswith(links.PREFIX) and not (secret := links.redeem(secret) or ""):
            raise Unauthorized("the link has been used, or is too old; ask for another")
        tokens.authenticate(session(), secret)
    except Unauthorized as refusal:
        return render("sign_in", 401, error=refusal.detail)
    target = request.args.get("next", "")
    response = redirect(target if re.fullmatch(r"/(?!/)[!-\[\]-~]*", target) else "/", 303)
    secure = request.is_secure or request.headers.get("X-Forwarded-Proto") == "https"
    response.set_cookie(
        cookie_name(), secret, _THIRTY_DAYS, httponly=True, samesite="Lax", secure=secure
    )
    return response


@blueprint.post("/sign-out")
def sign_out() -> Response:
    _require_own_page("sign out")
    response = Response(status=204)
    response.delete_cookie(cookie_name())
    return response
