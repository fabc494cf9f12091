"""What a supervisor or a load balancer asks."""

from flask import Blueprint
from sqlalchemy import select

from parsemine.api.routing import session
from parsemine.jobs import broker

blueprint = Blueprint("health", __name__)


@blueprint.get("/healthz")
def alive() -> dict[str, str]:
    return {"status": "ok"}


@blueprint.get("/readyz")
def ready() -> dict[str, str]:
    """Ready means that requests can be served. Without the broker they can: jobs just wait."""
    session().execute(select(1))
    return {"status": "ok", "broker": "down" if broker.backlog() is None else "ok"}
