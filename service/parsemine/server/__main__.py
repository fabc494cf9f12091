"""Serves the application with gunicorn: `python -m parsemine.server ADDRESS PROCESSES`.

If PROCESSES is 0, the server is for this machine's commands alone, and has one process.
"""

import gc

gc.disable()  # importing makes no garbage, so looking for some would only take time

import logging
import sys
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.http import message

from parsemine import logs
from parsemine.db.connections import engine
from parsemine.server import closing, scratch, turns
from parsemine.server.app import create_app

# A form goes in the query, and a token can be longer than gunicorn's 8 KB. Its setting stops at this
# constant, and its only other choice is no limit at all.
message.MAX_REQUEST_LINE = 128 << 10


def _after_fork(_server: object, _worker: object) -> None:
    engine().dispose(close=False)
    scratch.remove_abandoned()  # the uploads of the process that this one replaces


class Server(BaseApplication):  # type: ignore[misc]
    def load_config(self) -> None:
        options: dict[str, Any] = {
            "bind": sys.argv[1],
            "workers": int(sys.argv[2]) or 1,
            # A threaded worker goes on answering gunicorn while a long upload runs.
            "worker_class": "gthread",
            "threads": turns.THREADS,
            "timeout": 120,
            "graceful_timeout": 5,
            "preload_app": True,
            "post_fork": _after_fork,
            "pre_request": closing.before,
            "post_request": closing.after,
            "limit_request_line": message.MAX_REQUEST_LINE,
            "loglevel": "warning",
            "control_socket_disable": True,
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        logs.configure()
        # gunicorn quotes malformed requests, so its messages must pass through our redaction too.
        gunicorn_logger = logging.getLogger("gunicorn.error")
        gunicorn_logger.handlers, gunicorn_logger.propagate = [], True
        app = create_app(for_one_command=sys.argv[2] == "0")
        # What is loaded by now lasts, and an answer makes thousands of objects but hardly a cycle.
        gc.freeze()
        gc.set_threshold(20_000)
        gc.enable()
        # A short request must not wait 5 ms behind a long one each time that it needs the interpreter.
        sys.setswitchinterval(0.001)
        return app


Server().run()
