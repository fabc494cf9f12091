"""The OpenAPI document, and a page that shows it with no help from the network."""

from pathlib import Path
from typing import Any, cast

import flask_openapi_swagger
from flask import Blueprint, Response, current_app, jsonify, send_from_directory
from flask_openapi import OpenAPI

from parsemine.server.context import PREFIX

_SWAGGER = Path(flask_openapi_swagger.__file__).parent / "templates" / "swagger"
_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>parsemine API</title>
<link rel="icon" href="data:,"><link rel="stylesheet" href="docs/css/swagger-ui.css">
<div id="docs"></div>
<script src="docs/js/swagger-ui-bundle.js"></script><script src="docs/start.js"></script></html>"""
_START = """const isUpload = (operation) => operation.getIn(["operation", "operationId"]) === "upload_run";
SwaggerUIBundle({
  url: "openapi.json", dom_id: "#docs", validatorUrl: null,
  operationsSorter: (one, other) => isUpload(other) - isUpload(one),
});"""

blueprint = Blueprint("docs", __name__, url_prefix=PREFIX)


def document() -> dict[str, Any]:
    return cast("OpenAPI", current_app).api_doc


@blueprint.get("/openapi.json")
def openapi() -> Response:
    return jsonify(document())


@blueprint.get("/docs")
def page() -> Response:
    return Response(_PAGE, mimetype="text/html")


@blueprint.get("/docs/<path:name>")
def asset(name: str) -> Response:
    if name == "start.js":
        return Response(_START, mimetype="text/javascript")
    return send_from_directory(_SWAGGER, name)
