"""Counts requests, in files through which the web processes pool their figures."""

import os
from contextlib import suppress
from pathlib import Path
from threading import Lock

from prometheus_client import CollectorRegistry, Counter, Histogram, multiprocess, values

_FOLDER = os.environ.get("PROMETHEUS_MULTIPROC_DIR")


class _Meters:
    def __init__(self) -> None:
        self.requests = Counter(
            "parsemine_requests", "HTTP requests", ["method", "route", "status"], registry=None
        )
        self.seconds = Histogram(
            "parsemine_request_seconds", "Time to answer", ["route"], registry=None
        )


_meters, _counting = _Meters(), Lock()


def count(method: str, route: str, status: int, seconds: float) -> None:
    """Count one request, without ever making the request fail.

    The files of counts lie in a temporary folder, which a cleaner may empty. They are then made anew.
    """
    global _meters
    with _counting, suppress(OSError):
        paths = (f"{_FOLDER}/{kind}_{os.getpid()}.db" for kind in ("counter", "histogram"))
        if _FOLDER and not all(map(os.path.exists, paths)):
            Path(_FOLDER).mkdir(0o700, parents=True, exist_ok=True)
            if Path(_FOLDER).lstat().st_uid != os.geteuid():
                return
            values.ValueClass = values.MultiProcessValue()  # type: ignore[no-untyped-call]
            _meters = _Meters()
        _meters.requests.labels(method, route, status).inc()
        _meters.seconds.labels(route).observe(seconds)


def add_to(registry: CollectorRegistry) -> None:
    if _FOLDER and Path(_FOLDER).is_dir():
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
