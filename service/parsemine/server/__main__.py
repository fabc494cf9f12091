"""Serves the application with gunicorn: `python -m parsemine.server ADDRESS PROCESSES`."""

import gc
import logging
import sys
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.http import message

from parsemine import logs
from parsemine.db.connections import engine
from parsemine.server import scratch
from parsemine.server.app import create_app

# A form goes in the query, and a token can be longer than gunicorn's 8 KB. Its setting stops at this
# constant, and its only other choice is no limit at all.
message.MAX_REQUEST_LINE = 128 << 10


def _close_after_a_large_body(_worker: object, request: message.Request) -> None:
    """gunicorn drops a connection on which much of a refused body is unread, and does not say so."""
    headers = dict(request.headers)
    if "TRANSFER-ENCODING" in headers or len(headers.get("CONTENT-LENGTH", "")) > 4:
        request.force_close()


class Server(BaseApplication):  # type: ignore[misc]
    def load_config(self) -> None:
        options: dict[str, Any] = {
            "bind": sys.argv[1],
            "workers": int(sys.argv[2]),
            # A threaded worker goes on answering gunicorn while a long upload runs.
            "worker_class": "gthread",
            "threads": 8,
            "timeout": 120,
            "graceful_timeout": 5,
            "preload_app": True,
            "post_fork": lambda _server, _worker: engine().dispose(close=False),
            "pre_request": _close_after_a_large_body,
            "limit_request_line": message.MAX_REQUEST_LINE,
            "loglevel": "warning",
            "control_socket_disable": True,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        logs.configure()
        # gunicorn quotes malformed requests, so its messages must pass through our redaction too.
        own = logging.getLogger("gunicorn.error")
        own.handlers, own.propagate = [], True
        scratch.remove_abandoned()
        app = create_app()
        # What is loaded by now lasts, and an answer makes thousands of objects but hardly a cycle.
        gc.freeze()
        gc.set_threshold(20_000)
        return app


Server().run()
