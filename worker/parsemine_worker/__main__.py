"""Starts a worker. `parsemine worker` and `parsemine serve` run this."""

import gc

gc.disable()  # importing makes no garbage, so looking for some would only take time

import sys
from contextlib import ExitStack

from parsemine import logs
from parsemine.embedded.work_server import WorkServer
from parsemine.errors import Problem
from parsemine.jobs import work_database
from parsemine.settings import settings
from parsemine_worker.app import app, revivals
from parsemine_worker.jobs.turns import SPARE_PROCESSES

logs.configure()
processes = settings().worker_processes + SPARE_PROCESSES
with ExitStack() as stack:
    if settings().work_database_url == work_database.EMBEDDED:
        try:
            server = WorkServer()
            stack.callback(server.stop)
            server.use()
        except (Problem, OSError) as error:
            sys.exit(f"error: {error}")
        revivals.append(server.revive)
    app.worker_main(
        [
            *("--quiet", "worker", "--loglevel=INFO", f"--concurrency={processes}"),
            *("--without-gossip", "--without-mingle", "--without-heartbeat"),
        ]
    )
