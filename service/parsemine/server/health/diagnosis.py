"""All the checks, or those without which a server must not start."""

import logging
import time
from collections.abc import Callable, Iterable

from parsemine.errors import Unavailable
from parsemine.jobs import broker, presence, work_database
from parsemine.schemas.health import Diagnosis, HealthCheck
from parsemine.server.health import database, disks, workers
from parsemine.server.sharing import smtp
from parsemine.settings import settings

log = logging.getLogger(__name__)


def made() -> Diagnosis:
    """What depends on a part that has failed is left out."""
    sent = workers.examine_broker()
    running = [] if _failed(sent) else presence.of("worker")
    have_own = [worker.has_work_database for worker in running] or [
        bool(settings().work_database_url)
    ]
    stored = database.examine(needs_schemas=not all(have_own))
    if not _failed(stored):
        stored.append(database.schema())
    if not _failed(sent):
        sent += workers.examine_parts()
    if not _failed(stored):
        sent.append(workers.examine_queue())
    return Diagnosis(
        items=[*stored, *database.examine_work_database(), *sent, *disks.examine(), *_mail()]
    )


def _mail() -> list[HealthCheck]:
    if not (url := settings().smtp_url):
        return []
    try:
        with smtp.connected(url) as server:
            how = "over TLS" if hasattr(server.sock, "cipher") else "in clear text"
    except Unavailable as problem:
        return [HealthCheck.of("mail", problem.detail, fail="check PARSEMINE_SMTP_URL")]
    return [HealthCheck.of("mail", f"the mail server answers, {how}")]


def _failed(checks: Iterable[HealthCheck]) -> list[HealthCheck]:
    return [check for check in checks if check.status == "failed"]


def wait_while(is_late: Callable[[], bool]) -> None:
    deadline = time.monotonic() + settings().start_wait_seconds
    while is_late() and time.monotonic() < deadline:
        time.sleep(0.25)


def require_sound(*, worker: bool, needs_broker: bool = True) -> None:
    """A web server alone can start while the broker is down, but not with one that it could never use."""
    broker.address()
    wait_while(database.is_late)
    needs_schemas = worker and not settings().work_database_url
    checks = [*database.examine(needs_schemas=needs_schemas), *disks.unusable()]
    if not _failed(checks):
        if needs_broker:
            wait_while(workers.broker_is_late)
        if needs_broker or not workers.broker_is_late():
            checks += workers.examine_broker()
        else:
            log.warning("the broker does not answer, so jobs wait until it does")
    _require(checks)
    if worker:
        require_work_database()


def require_work_database() -> None:
    if url := work_database.url():
        wait_while(lambda: database.is_late(url))
        _require(database.examine_work_database())


def _require(checks: Iterable[HealthCheck]) -> None:
    if failed := _failed(checks):
        raise Unavailable("; ".join(f"{check.found}; {check.advice}" for check in failed))
