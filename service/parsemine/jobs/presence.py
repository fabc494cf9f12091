"""The workers and schedulers that are alive, as each tells the broker every few seconds."""

import os
import shutil
import socket
from contextlib import suppress
from pathlib import Path
from tempfile import gettempdir
from typing import Any, Literal

from pydantic import BaseModel

from parsemine import __version__
from parsemine.jobs import broker
from parsemine.settings import settings

EVERY_SECONDS = 2
_LASTS_SECONDS = 10

Part = Literal["worker", "scheduler"]


class Presence(BaseModel):
    name: str
    version: str
    free_scratch_bytes: int
    has_work_database: bool = False
    work_database_fault: str | None = None


def name_of(pid: int) -> str:
    """Containers may share a host's name, and give their processes the same ids."""
    try:
        return f"{socket.gethostname()}/{Path('/proc/self/ns/pid').stat().st_ino}:{pid}"
    except OSError:
        return f"{socket.gethostname()}:{pid}"


def announce(part: Part, *, work_database_fault: str | None = None) -> None:
    name = name_of(os.getpid())
    try:
        free = shutil.disk_usage(gettempdir()).free
    except OSError:
        free = 0
    presence = Presence(
        name=name,
        version=__version__,
        free_scratch_bytes=free,
        has_work_database=part == "worker" and bool(settings().work_database_url),
        work_database_fault=work_database_fault,
    )
    with suppress(*broker.FAULTS):
        steps = broker.redis().pipeline(transaction=False)
        steps.set(f"parsemine:{part}:{name}", presence.model_dump_json(), ex=_LASTS_SECONDS)
        steps.sadd(f"parsemine:{part}s", f"parsemine:{part}:{name}")
        steps.execute()


def of(part: Part) -> list[Presence]:
    """Empty while the broker is down."""
    redis: Any = broker.redis()
    with suppress(*broker.FAULTS):
        keys = sorted(redis.smembers(f"parsemine:{part}s"))
        found = dict(zip(keys, redis.mget(keys) if keys else (), strict=True))
        if gone := [key for key, value in found.items() if value is None]:
            redis.srem(f"parsemine:{part}s", *gone)
        return [Presence.model_validate_json(value) for value in found.values() if value]
    return []
