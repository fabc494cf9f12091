"""The broker, and the workers and schedulers that report to it."""

import ssl
from collections.abc import Iterator

from redis import AuthenticationError, ConnectionError, TimeoutError

from parsemine import __version__
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.errors import Invalid
from parsemine.jobs import broker, presence, work_database
from parsemine.schemas.health import HealthCheck
from parsemine.server.health import disks

_LONG_WAIT_SECONDS = 60
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_check = HealthCheck.of


def _fault() -> Exception | None:
    """Through both libraries, and with a write, which a replica or a narrow ACL would refuse."""
    try:
        broker.redis().set("parsemine:examined", 1, ex=1)
        broker.redis().llen(broker.QUEUE)
        with broker.celery_app().connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
    except broker.FAULTS as error:
        return error
    return None


def _is_about_tls(error: BaseException | None) -> bool:
    while error and not isinstance(error, ssl.SSLError):
        error = error.__cause__ or error.__context__
    return error is not None


def broker_is_late() -> bool:
    """Whether waiting might help."""
    fault = _fault()
    is_lasting = isinstance(fault, AuthenticationError) or _is_about_tls(fault)
    return isinstance(fault, ConnectionError | TimeoutError) and not is_lasting


def examine_broker() -> list[HealthCheck]:
    try:
        given = broker.address()
    except Invalid as problem:
        return [_check("broker", problem.detail, fail="correct the setting")]
    if fault := _fault():
        found = f"cannot use the broker in PARSEMINE_BROKER_URL: {str(fault).rstrip('.')}"
        if _is_about_tls(fault):
            advice = "use the name on its certificate, and add ?ssl_ca_certs=FILE for a private CA"
            return [_check("tls", found, fail=advice)]
        return [_check("broker", found, fail="check that it runs, and its address and password")]
    if given.tls and given.tls["ssl_check_hostname"]:
        tls = _check("tls", "the broker is reached over TLS, and its certificate is checked")
    elif given.tls:
        advice = "take ssl_cert_reqs and ssl_check_hostname out, and name the CA with ssl_ca_certs"
        tls = _check("tls", "the broker's certificate is not fully checked", warn=advice)
    elif all(host in _LOOPBACK for host, _ in given.servers):
        tls = _check("tls", "the broker is reached in clear text, on this machine")
    else:
        advice = "use rediss:// unless the network is private"
        tls = _check("tls", "the broker is reached in clear text", warn=advice)
    return [_check("broker", f"it answers, and holds {broker.backlog() or 0} messages"), tls]


def examine_parts() -> Iterator[HealthCheck]:
    parts: tuple[presence.Part, ...] = ("worker", "scheduler")
    for part in parts:
        alive = presence.of(part)
        advice = f"start `parsemine {part}` with the same database and broker"
        yield _check(
            "workers", f"{part}s that are running: {len(alive)}", fail=advice * (not alive)
        )
        for process in alive:
            if process.version != __version__:
                found = f"the {part} {process.name} is parsemine {process.version}"
                yield _check("workers", found, warn=f"run {__version__} everywhere")
            if part == "worker":
                yield disks.room(f"TMPDIR of the worker {process.name}", process.free_scratch_bytes)
            if process.has_work_database:
                yield _work_database(process)


def _work_database(worker: presence.Presence) -> HealthCheck:
    if worker.work_database_fault == work_database.FULL:
        found = f"the work database of the worker {worker.name} is full, so it leaves jobs to the others"
        return _check("workers", found, fail="free some space there")
    if fault := worker.work_database_fault:
        found = (
            f"the worker {worker.name} takes no jobs, as it cannot use its work database: {fault}"
        )
        return _check("workers", found, fail="check PARSEMINE_WORK_DATABASE_URL, and read its log")
    return _check("workers", f"the worker {worker.name} has a work database, which answers")


def examine_queue() -> HealthCheck:
    with transaction() as session:
        rows = query(session, "jobs/census", {})
    queued, running = ([row for row in rows if row["status"] == s] for s in ("queued", "running"))
    found = f"jobs: {sum(r['count'] for r in running)} running, {sum(r['count'] for r in queued)} waiting"
    if (age := max((row["age"] for row in queued), default=0)) < _LONG_WAIT_SECONDS:
        return _check("workers", found)
    advice = (
        "add workers" if running else "check that the workers use this database, and read their log"
    )
    return _check("workers", f"{found}, the oldest for {age:,.0f} s", warn=advice)
