"""Without Linux's own calls, the embedded service works, and still leaves no process behind."""

import os
import signal
import tempfile
from pathlib import Path

import pytest

from parsemine.embedded.home import Home
from tests.support.service import ROOT, Service, eventually, jsonl, processes_of


@pytest.fixture
def service():
    folders = str(ROOT / "tests" / "support" / "not_linux"), os.environ.get("PYTHONPATH")
    variables = {"PYTHONPATH": os.pathsep.join(filter(None, folders))}
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o711)  # under root, PostgreSQL runs as another user
        with Service(Path(folder, "home"), variables=variables, lease_seconds=600) as running:
            yield running


def running(service, module):
    return [process for process in processes_of(service.home) if module in process.cmdline()]


def postgres_runs(service):
    return (Home(service.home).data / "postmaster.pid").exists()


@pytest.mark.slow
def test_jobs_run_and_nothing_outlives_its_parent(service, example):
    team = service.team()
    assert team.forms(team.mine(jsonl(["a"], ["b"])))["a"]["suspicion"] == 1
    assert running(service, "/bin/sh"), "the kernel's help must have been hidden"

    # The lease is long, so only the worker's watch over its processes starts this job again.
    run = team.upload(example[1], iterations=100, corpus="long")
    eventually(lambda: team.get(f"/runs/{run['id']}")["status"] == "mining")
    workers = running(service, "parsemine_worker")
    (main,) = (process for process in workers if process.parent() not in workers)
    for process in main.children():
        process.kill()
    assert team.wait(f"/runs/{run['id']}")["analysis"]["job"]["attempts"] == 2

    (supervisor,) = running(service, "parsemine.embedded.supervisor")
    service.process.send_signal(signal.SIGSTOP)  # or it would start another
    supervisor.kill()
    service.stop(signal.SIGKILL)
    eventually(lambda: not processes_of(service.home) and not postgres_runs(service))
