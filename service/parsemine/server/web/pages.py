"""What every page shares: its query, its address, and its frame."""

from typing import Any, TypeVar, get_origin
from urllib.parse import quote, urlencode

from flask import Blueprint, Response, g, redirect, request
from werkzeug import Response as Redirect

from parsemine.choices import Role, State
from parsemine.schemas import Request
from parsemine.server.authentication import csrf_token
from parsemine.server.web.rendering import FOLDER, templates

Q = TypeVar("Q", bound=Request)

_LONGEST_ADDRESS = 100_000

blueprint = Blueprint("pages", __name__, static_folder=FOLDER / "static", static_url_path="/static")


def query(kind: type[Q], **fixed: Any) -> Q:
    """The API's own query model, from those of the page's parameters that it has and are filled in."""
    given: dict[str, Any] = {}
    for name, field in kind.model_fields.items():
        if values := [value for value in request.args.getlist(name) if value]:
            given[name] = values if get_origin(field.annotation) is list else values[0]
    return kind.model_validate({**given, **fixed})


def shown_states() -> list[State]:
    """Pages leave out what is ignored, unless their `state` is `any` or names it."""
    asked = [state for state in request.args.getlist("state") if state]
    return [
        state
        for state in State
        if state in asked or "any" in asked or (not asked and state != State.IGNORED)
    ]


def address(path: str, **parameters: Any) -> str:
    filled = {
        name: value for name, value in parameters.items() if value not in (None, "", [], [""])
    }
    full = f"{path}?{urlencode(filled, doseq=True)}" if filled else path
    return full if len(full) < _LONGEST_ADDRESS else path


def here(**changes: Any) -> str:
    """This page's address with some parameters changed; None removes one."""
    return address(quote(request.path), **{**request.args.to_dict(flat=False), **changes})


def parser_path(team: str, parser: str) -> str:
    return f"/teams/{quote(team, safe='')}/parsers/{quote(parser, safe='')}"


def may(role: str, team: str | None = None) -> bool:
    """Whether to offer something. The API decides again when it is asked for."""
    return Role(g.token.role).includes(Role(role)) and team in (None, g.token.team.name)


templates.filters["asked"] = lambda name: request.args.get(name)
templates.globals.update(
    address=address, here=here, parser_path=parser_path, may=may, request=request
)


def render(name: str, status: int = 200, /, **context: Any) -> Response:
    token = g.get("token")
    frame = {"me": token, "csrf": csrf_token() if token else ""}
    return Response(templates.get_template(f"{name}.html").render(**frame, **context), status)


def error_page(status: int, title: str, detail: str) -> Response | Redirect:
    if status == 401:
        return redirect(address("/sign-in", next=here() if request.path != "/" else None))
    # The token's row may be unreadable by now, if it was the database that failed.
    if status >= 500:
        g.pop("token", None)
    return render("error", status, title=title, detail=detail)
