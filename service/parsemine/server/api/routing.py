"""Declares routes from their annotations, on top of flask-openapi.

A route names its parameters: `query`, `body` and `header` are pydantic models, the others come from
the path, and the return annotation is the answer. The transaction commits before the answer leaves.
"""

import inspect
import re
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, TypeVar, get_type_hints

from flask import Response, g, request
from flask_openapi import APIBlueprint
from flask_openapi.models import MediaType
from pydantic import BaseModel, create_model

from parsemine.choices import Role
from parsemine.jobs import limits
from parsemine.schemas import Request
from parsemine.server.context import PREFIX, session
from parsemine.teams import audit, tokens

PROBLEM = {
    "content": {
        "application/problem+json": {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}
    }
}
_MODELS = ("query", "body", "header")
_FILE = {"type": "string", "format": "binary"}
_FILES = {"type": "array", "items": _FILE}
FILE_BODY = {
    "required": True,
    "content": {
        "application/octet-stream": {"schema": _FILE},
        "multipart/form-data": {
            "schema": {
                "type": "object",
                "properties": {"file": _FILES, "parsed": _FILES, "failed": _FILES, "gold": _FILES},
            }
        },
    },
}

F = TypeVar("F", bound=Callable[..., Any])


def json_response(answer: BaseModel, status: int = 200) -> Response:
    return Response(answer.model_dump_json(), status, mimetype="application/json")


class Routes:
    def __init__(self, tag: str) -> None:
        self.blueprint = APIBlueprint(tag, __name__, url_prefix=PREFIX, doc_ui=False)
        self._tag = tag
        self._descriptions: list[Callable[[APIBlueprint], None]] = []

    def described(self) -> APIBlueprint:
        """Declare the routes again, this time with their descriptions, for the OpenAPI document.

        This is a step of its own because it takes a second for the whole API.
        """
        blueprint = APIBlueprint(self._tag, __name__, url_prefix=PREFIX)
        for describe in self._descriptions:
            describe(blueprint)
        return blueprint

    def _route(
        self,
        method: str,
        rule: str,
        role: Role = Role.READ,
        *,
        status: int = 200,
        files: bool = False,
        audited: bool = False,
        media: tuple[str, ...] = (),
        answer: type[BaseModel] | None = None,
    ) -> Callable[[F], F]:
        """Make the decorator that declares a route.

        `files` says that the body is an upload. For a route that returns a Response, `media` lists its
        media types and `answer` is the model of its JSON. `audited` records the request in the audit
        trail; deletions are always recorded.
        """

        def declare(function: F) -> F:
            hints = get_type_hints(function, include_extras=True)
            returned = hints.pop("return")
            view = _view(function, hints, role, status, files, audited or method == "delete")
            summary, _, more = inspect.cleandoc(function.__doc__ or "").partition("\n\n")
            success = answer or (None if returned in (type(None), Response) else returned)
            getattr(self.blueprint, method)(rule)(view)

            def describe(blueprint: APIBlueprint) -> None:
                errors = {code: dict(PROBLEM) for code in (401, 403, 404, 422, "default")}
                getattr(blueprint, method)(
                    rule,
                    tags=[{"name": self._tag}],
                    summary=summary,
                    description=f"{more}\n\nRole: `{role}`.".strip(),
                    operation_id=function.__name__,
                    security=[{"token": []}],
                    responses={HTTPStatus(status): success, **errors},
                    **({"request_body": FILE_BODY} if files else {}),
                )(view)
                _add_media(blueprint, rule, method, status, media)

            self._descriptions.append(describe)
            return function

        return declare

    def get(self, rule: str, role: Role = Role.READ, **how: Any) -> Callable[[F], F]:
        return self._route("get", rule, role, **how)

    def post(self, rule: str, role: Role, **how: Any) -> Callable[[F], F]:
        return self._route("post", rule, role, **how)

    def put(self, rule: str, role: Role, **how: Any) -> Callable[[F], F]:
        return self._route("put", rule, role, **how)

    def delete(self, rule: str, role: Role) -> Callable[[F], F]:
        return self._route("delete", rule, role, status=204)


def _add_media(
    blueprint: APIBlueprint, rule: str, method: str, status: int, media: tuple[str, ...]
) -> None:
    path = PREFIX + re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule)
    response = getattr(blueprint.paths[path], method).responses[str(status)]
    for kind in media:
        text = MediaType.model_validate({"schema": {"type": "string"}})
        response.content = {**(response.content or {}), kind: text}


def _view(
    function: Callable[..., Any],
    hints: dict[str, Any],
    role: Role,
    status: int,
    files: bool,
    audited: bool,
) -> Callable[..., Response]:
    def view(path: BaseModel | None = None, **models: Any) -> Response:
        g.role = role
        if status == HTTPStatus.ACCEPTED:
            limits.admit_job(session(), g.token.team)
        elif files:
            limits.require_disk()
        answer = function(**dict(path or {}), **models)
        if audited:
            given = [model for model in (path, models.get("query"), models.get("body")) if model]
            details = {
                name: value
                for model in given
                for name, value in model.model_dump(exclude_unset=True).items()
            }
            audit.record(session(), g.token.team_id, g.token, function.__name__, **details)
        # A POST or PUT can take long, so its token is checked again. A DELETE may revoke its own token.
        if request.method in ("POST", "PUT"):
            tokens.require_valid(session(), g.token, hold=True)
        session().commit()
        if answer is None:
            return Response(status=status)
        return answer if isinstance(answer, Response) else json_response(answer, status)

    in_path: dict[str, Any] = {
        name: (hint, ...) for name, hint in hints.items() if name not in _MODELS
    }
    view.__name__ = function.__name__
    view.__annotations__ = {name: hints[name] for name in _MODELS if name in hints}
    if in_path:
        view.__annotations__["path"] = create_model("Path", __base__=Request, **in_path)
    return view
