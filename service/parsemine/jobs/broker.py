"""Wakes workers. A lost message costs a few seconds, until the sweeper sends it again."""

import logging
from collections.abc import Iterable
from functools import cache
from uuid import UUID

from celery import Celery
from kombu.exceptions import OperationalError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from parsemine.errors import Invalid
from parsemine.settings import settings

TASK = "parsemine.run_job"
QUEUE = "parsemine"

log = logging.getLogger(__name__)


def _url() -> str:
    url = settings().broker_url
    if url is None:
        raise Invalid("PARSEMINE_BROKER_URL is not set; give one such as redis://localhost:6379/0")
    return url


@cache
def celery_app() -> Celery:
    app = Celery("parsemine", broker=_url())
    app.conf.update(
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        # In KiB. A large job leaves holes in the heap, which would add to the next one's peak.
        worker_max_memory_per_child=250_000,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 2},
    )
    return app


def wake(job_ids: Iterable[UUID]) -> None:
    app = celery_app()
    try:
        # By default kombu goes on trying to connect, which would hold up the user's request.
        with app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            for job_id in job_ids:
                app.send_task(TASK, args=[str(job_id)], connection=connection)
    except (OperationalError, RedisError, OSError) as error:
        log.warning("the broker is out of reach, so jobs wait for the sweeper: %s", error)


@cache
def redis() -> Redis:
    url = _url().replace("redis+socket://", "unix://", 1).replace("virtual_host=", "db=", 1)
    return Redis.from_url(
        url, socket_timeout=2, socket_connect_timeout=2, retry=Retry(NoBackoff(), 1)
    )


def backlog() -> int | None:
    """How many messages wait for a worker; None when the broker is out of reach."""
    try:
        return int(str(redis().llen(QUEUE)))
    except (RedisError, OSError):
        return None
