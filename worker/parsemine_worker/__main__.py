"""Starts a worker. `parsemine worker` and `parsemine serve` run this."""

from parsemine import logs
from parsemine.settings import settings
from parsemine_worker.app import app
from parsemine_worker.jobs.turns import SPARE_PROCESSES

logs.configure()
processes = settings().worker_processes + SPARE_PROCESSES
app.worker_main(
    [
        *("--quiet", "worker", "--loglevel=INFO", f"--concurrency={processes}"),
        *("--without-gossip", "--without-mingle", "--without-heartbeat"),
    ]
)
