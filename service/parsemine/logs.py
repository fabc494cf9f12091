"""Logs as JSON lines on stderr, each with the id of its request or job."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

_ids: ContextVar[dict[str, str]] = ContextVar("ids")
_SECRET = re.compile(r"(pm_[a-z]+_[0-9a-f]{6})[0-9a-f]+")
_PASSWORD = re.compile(r"(://[^/\s:@]*:)[^/\s@]+@")


@contextmanager
def context(**ids: str) -> Iterator[None]:
    previous = _ids.set(ids)
    try:
        yield
    finally:
        _ids.reset(previous)


def identify(**ids: str) -> None:
    """Like `context`, for a thread that does one request after another."""
    _ids.set(ids)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **_ids.get({}),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return _PASSWORD.sub(r"\1***@", _SECRET.sub(r"\1***", json.dumps(entry)))


def configure() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(level=logging.INFO, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for chatty in ("celery.app.trace", "celery.worker.strategy", "alembic", "httpx"):
        logging.getLogger(chatty).setLevel(logging.WARNING)
