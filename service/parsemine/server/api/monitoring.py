"""What a supervisor, a load balancer and Prometheus ask, and the log line of each request.

Nothing here names a team, a parser or a form: requests are known by their route's pattern.
"""

import logging
import re
import time
from collections.abc import Iterator
from uuid import uuid4

import psycopg
from flask import Blueprint, Response, g, request
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    generate_latest,
)
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import text
from sqlalchemy.exc import DBAPIError

from parsemine import logs
from parsemine.db.statements import query
from parsemine.errors import Unavailable
from parsemine.jobs import broker
from parsemine.server.api import meters
from parsemine.server.context import session

blueprint = Blueprint("health", __name__)
log = logging.getLogger("parsemine.requests")


@blueprint.before_app_request
def _begin() -> None:
    given = request.headers.get("X-Request-ID", "")
    g.request_id = given if re.fullmatch(r"[A-Za-z0-9-]{8,64}", given) else uuid4().hex
    g.began = time.perf_counter()
    logs.identify(request=g.request_id)


@blueprint.after_app_request
def _end(response: Response) -> Response:
    seconds = time.perf_counter() - g.began
    route, method = (request.url_rule.rule, request.method) if request.url_rule else ("unknown", "")
    meters.count(method, route, response.status_code, seconds)
    response.headers["X-Request-ID"] = g.request_id
    if request.blueprint != "health" and route != "/static/<path:filename>":
        fields = {"method": method, "route": route, "status": response.status_code}
        log.info("request", extra={"fields": {**fields, "seconds": round(seconds, 4)}})
    return response


@blueprint.get("/healthz")
def alive() -> dict[str, str]:
    return {"status": "ok"}


@blueprint.get("/readyz")
def ready() -> dict[str, str]:
    """Say whether requests can be served. They can be without the broker, since jobs then just wait."""
    if session().scalar(text("SHOW transaction_read_only")) == "on":
        raise Unavailable("the database is read-only")
    return {"status": "ok", "broker": "down" if broker.backlog() is None else "ok"}


class _Servers(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        yield GaugeMetricFamily(
            "parsemine_broker_up", "1 if the broker answers", broker.backlog() is not None
        )
        try:
            rows = query(session(), "jobs/census", {})
        except (DBAPIError, psycopg.OperationalError):
            yield GaugeMetricFamily("parsemine_database_up", "1 if the database answers", 0)
            return
        yield GaugeMetricFamily("parsemine_database_up", "1 if the database answers", 1)
        jobs = GaugeMetricFamily("parsemine_jobs", "Stored jobs", labels=["kind", "status"])
        for row in rows:
            jobs.add_metric([row["kind"], row["status"]], row["count"])
        yield jobs
        oldest = max((row["age"] for row in rows if row["status"] == "queued"), default=0)
        yield GaugeMetricFamily(
            "parsemine_oldest_queued_job_seconds",
            "How long the oldest queued job has waited",
            oldest,
        )


@blueprint.get("/metrics")
def metrics() -> Response:
    registry = CollectorRegistry()
    meters.add_to(registry)
    registry.register(_Servers())
    return Response(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)
