"""Turns every error into an RFC 9457 problem document."""

import errno
import logging
from http import HTTPStatus
from typing import Any

import psycopg
from flask import Flask, Response, current_app, request
from pydantic import ValidationError
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from werkzeug.exceptions import HTTPException

from parsemine.errors import Problem, invalid_request, quoted
from parsemine.schemas import ProblemDocument
from parsemine.server.context import PREFIX
from parsemine.server.fronts import reworded

_RETRY_AFTER_SECONDS = 2

log = logging.getLogger(__name__)


def respond(status: int, detail: str, retry_after: int | None = None, **members: Any) -> Response:
    title = HTTPStatus(status).phrase
    if "text/html" in request.headers.get("Accept", "") and not request.path.startswith(PREFIX):
        return current_app.make_response(current_app.config["ERROR_PAGE"](status, title, detail))
    document = ProblemDocument(title=title, status=status, detail=detail, **members)
    body = document.model_dump_json(exclude_none=True)
    response = Response(body, status, mimetype="application/problem+json")
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    if status in (429, 503):
        response.headers["Retry-After"] = str(retry_after or _RETRY_AFTER_SECONDS)
    return response


def on_invalid(error: ValidationError) -> Response:
    raise invalid_request(error)


def _on_unparsed(error: ValidationError) -> Response:
    # Pages and badges parse their own queries. In the API, this error can only come from a bug in
    # building an answer.
    if request.path.startswith(PREFIX):
        raise error
    return _on_problem(invalid_request(error))


def _on_problem(problem: Problem) -> Response:
    return respond(problem.status, reworded(problem.detail), **problem.members)


def _on_http(error: HTTPException) -> Response:
    detail = error.description or ""
    if error.code == HTTPStatus.NOT_FOUND and request.path.startswith(PREFIX):
        detail = f"the API has no route {quoted(request.path)}; an id in a route is a whole UUID"
    response = respond(error.code or 500, detail)
    response.headers.extend([header for header in error.get_headers() if header[0] == "Allow"])
    return response


def _on_database(error: Exception) -> Response:
    cause = error.orig if isinstance(error, DBAPIError) else error
    if isinstance(cause, psycopg.errors.DiskFull):
        return respond(507, "the database's disk is full, and nothing was stored; free some space")
    if isinstance(cause, psycopg.errors.QueryCanceled):
        return respond(503, "the query ran past its time limit; narrow it or try again")
    if isinstance(cause, psycopg.errors.ForeignKeyViolation):
        return respond(409, "something that this request needs was deleted meanwhile")
    if isinstance(cause, psycopg.errors.ReadOnlySqlTransaction):
        return respond(503, "the database is read-only, and nothing was stored")
    if isinstance(cause, psycopg.OperationalError | PoolTimeout):
        log.warning("the database is not available: %s", cause)
        return respond(503, "the database is not available, and nothing was stored; try again")
    raise error


def _on_os_error(error: OSError) -> Response:
    if error.errno not in (errno.ENOSPC, errno.EDQUOT):
        raise error
    return respond(507, "the server's disk is full, and nothing was stored; free some space")


def install(app: Flask) -> None:
    app.register_error_handler(Problem, _on_problem)
    app.register_error_handler(ValidationError, _on_unparsed)
    app.register_error_handler(HTTPException, _on_http)
    app.register_error_handler(OSError, _on_os_error)
    for kind in (DBAPIError, psycopg.Error, PoolTimeout):
        app.register_error_handler(kind, _on_database)
