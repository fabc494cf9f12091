"""Starts a worker. `parsemine worker` and `parsemine serve` run this."""

from parsemine import logs
from parsemine.settings import settings
from parsemine_worker.app import app

logs.configure()
app.worker_main(
    [
        *("--quiet", "worker", "--loglevel=INFO", f"--concurrency={settings().worker_processes}"),
        *("--without-gossip", "--without-mingle", "--without-heartbeat"),
    ]
)
