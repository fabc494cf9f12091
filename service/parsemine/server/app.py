"""Assembles the Flask application."""

from contextlib import suppress

from flask import Response, g, request
from flask_openapi import OpenAPI
from sqlalchemy.exc import DBAPIError

from parsemine import __version__
from parsemine.schemas import ProblemDocument
from parsemine.server import turns
from parsemine.server.api import (
    agreement,
    analyses,
    annotations,
    docs,
    faults,
    findings,
    health,
    jobs,
    lexicons,
    monitoring,
    problems,
    releases,
    repairs,
    runs,
    sharing,
    suspects,
    teams,
    treebanks,
    trends,
)
from parsemine.server.api.bodies import ApiRequest
from parsemine.server.authentication import authenticate
from parsemine.server.web import (
    fault_pages,
    finding_pages,
    pages,
    repair_pages,
    run_pages,
    sign_in,
    team_pages,
    treebank_pages,
    workbench,
)

# In the order in which the OpenAPI page shows them.
_FEATURES = (
    runs,
    releases,
    findings,
    faults,
    suspects,
    analyses,
    annotations,
    trends,
    lexicons,
    sharing,
    repairs,
    treebanks,
    agreement,
    teams,
    jobs,
    health,
)
_PAGES = (
    sign_in,
    team_pages,
    run_pages,
    workbench,
    fault_pages,
    finding_pages,
    repair_pages,
    treebank_pages,
)  # importing them declares their routes
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:;"
    " connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_DESCRIPTION = """Post a parser's verdicts, and read why it fails.
Send a token as `Authorization: Bearer TOKEN`.

**Upload** a build's results. Each line of the file is one sentence:

    {"id": "s1", "text": "The cat sleeps .", "status": "parsed"}

    curl -H "Authorization: Bearer $TOKEN" --data-binary @results.jsonl \\
      "$URL/api/v1/teams/TEAM/parsers/PARSER/runs?corpus=news&version=2"

The answer has the run's `id`, and from the second build on the id of its `baseline.comparison`. Then:

1. `GET /api/v1/runs/{id}/gate?max_newly_failing=0` until its `status` is no longer `waiting`.
2. `GET /api/v1/comparisons/{comparison}/findings` for what the build broke.
3. `GET /api/v1/runs/{id}/suspects` for the words to blame, once the run's `status` is `done`.

Errors are RFC 9457 problem documents. Another team's object is a 404. A list gives `items` and `next`;
pass `next` as `cursor` for the next page.
"""


def create_app(*, for_one_command: bool = False) -> OpenAPI:
    """For one command it starts without the OpenAPI document, and builds each model at its first use.

    Threads must not do that at once, so any other server builds them all now, by describing them.
    """
    app = OpenAPI(
        "parsemine",
        info={"title": "parsemine", "version": __version__, "description": _DESCRIPTION},
        security_schemes={"token": {"type": "http", "scheme": "bearer"}},
        validation_error_model=ProblemDocument,
        validation_error_callback=problems.on_invalid,
        doc_ui=False,
        static_folder=None,
    )
    app.openapi_version = "3.1.0"
    app.request_class = ApiRequest
    problems.install(app)
    app.register_blueprint(monitoring.blueprint)
    app.before_request(authenticate)
    app.after_request(_guard)
    app.teardown_appcontext(_close_session)
    app.register_blueprint(docs.blueprint)
    app.register_blueprint(trends.public)
    app.register_blueprint(pages.blueprint)
    app.config["ERROR_PAGE"] = pages.error_page
    for feature in _FEATURES:
        app.register_api(feature.api.blueprint if for_one_command else feature.api.described())
    app.wsgi_app = turns.counted(app.wsgi_app)  # type: ignore[method-assign, assignment]
    return app


def _guard(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    # Swagger UI styles its elements inline.
    inline = request.blueprint == "docs"
    policy = _POLICY.replace("style-src", "style-src 'unsafe-inline'") if inline else _POLICY
    response.headers["Content-Security-Policy"] = policy
    response.headers.setdefault("Cache-Control", "no-store")
    return response


def _close_session(_: BaseException | None) -> None:
    if session := g.pop("session", None):
        # SQLAlchemy has not seen a connection die under a statement that went straight to psycopg.
        with suppress(DBAPIError):
            session.close()
    turns.end()
