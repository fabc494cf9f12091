"""Wakes workers. A lost message costs a few seconds, until the sweeper sends it again."""

import logging
import os
import time
from collections.abc import Callable, Iterable
from functools import cache, wraps
from threading import Lock
from typing import Any, TypeVar
from uuid import UUID

from celery import Celery
from kombu.exceptions import OperationalError
from redis import Redis, RedisError, Sentinel
from redis.backoff import NoBackoff
from redis.retry import Retry

from parsemine.jobs import broker_url
from parsemine.settings import settings

TASK = "parsemine.run_job"
QUEUE = "parsemine"
FAULTS = (OperationalError, RedisError, OSError)
# Of a worker process's own memory. A large job leaves holes in the heap, which would add to the next
# one's peak. The repairs' libraries take 170 MB of it, and must not be loaded anew for each round.
REPLACED_PAST_MEGABYTES = 215

_TIMEOUTS = {"socket_timeout": 2, "socket_connect_timeout": 2}
_QUIET_SECONDS = 30

log = logging.getLogger(__name__)
_warned_at: dict[str, float] = {}

T = TypeVar("T")


def _once(make: Callable[[], T]) -> Callable[[], T]:
    """With `cache` alone, threads that come at once each make a client.

    One that is not kept closes its connections when it is collected, even those in use.
    """
    cached, lock = cache(make), Lock()

    @wraps(make)
    def shared() -> T:
        with lock:
            return cached()

    return shared


def address() -> broker_url.BrokerUrl:
    return broker_url.read(settings().broker_url)


@_once
def celery_app() -> Celery:
    # Another application's CELERY_BROKER_URL, and the like, would win over these settings.
    for name in [variable for variable in os.environ if variable.startswith("CELERY_")]:
        del os.environ[name]
    given = address()
    options: dict[str, Any] = {**_TIMEOUTS, "socket_timeout": 5}
    if given.master_name:
        options |= {"master_name": given.master_name, "sentinel_kwargs": _for_sentinels(given)}
    app = Celery("parsemine", broker=given.for_kombu())
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_lost_wait=0.5,
        worker_max_memory_per_child=REPLACED_PAST_MEGABYTES * 10**6 // 1024,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options=options,
        broker_use_ssl=given.tls or False,
    )
    return app


def _for_sentinels(given: broker_url.BrokerUrl) -> dict[str, Any]:
    return {**_TIMEOUTS, "password": given.sentinel_password, "retry": Retry(NoBackoff(), 1)}


def wake(job_ids: Iterable[UUID], passes: int = 0) -> None:
    app = celery_app()
    try:
        # By default kombu goes on trying to connect, which would hold up the user's request.
        with app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            for job_id in job_ids:
                app.send_task(TASK, args=[str(job_id)], connection=connection, retries=passes)
    except FAULTS as error:
        warn("jobs wait for the sweeper", error)


@_once
def redis() -> Redis:
    given = address()
    common: dict[str, Any] = {
        **_TIMEOUTS,
        "db": given.database,
        "username": given.username,
        "password": given.password,
        "retry": Retry(NoBackoff(), 1),
    }
    if given.master_name:
        sentinels: Any = Sentinel(given.servers, sentinel_kwargs=_for_sentinels(given))
        master: Redis = sentinels.master_for(given.master_name, **common)
        return master
    if given.socket:
        return Redis(unix_socket_path=given.socket, **common)
    host, port = given.servers[0]
    return Redis(host, port, ssl=bool(given.tls), **(given.tls or {}), **common)


def backlog() -> int | None:
    """How many messages wait for a worker; None when the broker is out of reach."""
    try:
        return int(str(redis().llen(QUEUE)))
    except FAULTS as error:
        warn("waiting jobs cannot be sent", error)
        return None


def warn(consequence: str, error: Exception) -> None:
    now = time.monotonic()
    if now >= _warned_at.get(consequence, -_QUIET_SECONDS) + _QUIET_SECONDS:
        _warned_at[consequence] = now
        log.warning("the broker cannot be used, so %s: %s", consequence, error)
