import json
import os
import pwd
import signal
import stat
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from parsemine.embedded import servers, unprivileged
from parsemine.embedded.home import Home
from tests.support.service import (
    ROOT,
    Service,
    command,
    environment,
    eventually,
    jsonl,
    processes_of,
)

EXAMPLE = ROOT / "examples" / "build-2.jsonl.gz"


def test_mine_needs_no_set_up_and_leaves_no_process(tmp_path):
    tmp_path.chmod(0o700)
    done = command("mine", EXAMPLE, "--output", "json", env=environment(home=tmp_path / "home"))
    assert json.loads(done.stdout)["run"]["sentences"] == 4000
    assert processes_of(tmp_path / "home") == []
    assert stat.S_IMODE(tmp_path.stat().st_mode) == 0o700


def test_serve_keeps_its_data_is_private_and_stops_cleanly(tmp_path):
    home = tmp_path / "home"
    with Service(home) as service:
        team = service.team()
        run = team.mine(jsonl(failed=["a"]))
        running = processes_of(home)
        assert {"postgres", "valkey-server"} <= {process.name() for process in running}
        listening = {
            connection.laddr
            for process in running
            if process.is_running()
            for connection in process.net_connections()
            if connection.status == psutil.CONN_LISTEN
        }
        assert {f"http://{ip}:{port}" for ip, port in listening} == {service.url}
        assert stat.S_IMODE(Home(home).sockets.stat().st_mode) == 0o700

        assert service.stop(signal.SIGINT) == 0
        assert processes_of(home) == []
        service.start()
        assert team.forms(run)["a"]["suspicion"] == 1
        assert "kept as run" in service.cli("mine", EXAMPLE).stderr
    assert processes_of(home) == []


def test_the_migrations_make_the_schema_that_the_code_declares(service):
    env = environment(database_url=service.database_url)
    done = subprocess.run(
        [sys.executable, "-m", "alembic", "check"],
        env=env,
        cwd=ROOT,
        text=True,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_root_without_user_namespaces_runs_postgres_as_a_system_user(monkeypatch):
    if os.geteuid() != 0:
        pytest.skip("is about root")
    monkeypatch.setattr(unprivileged, "_SYSTEM_USER", "nobody")
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        home = Home(Path(folder))
        home.create_sockets()
        programs, become = unprivileged.as_system_user(home, servers.postgres_programs())
        initdb = [programs / "initdb", "--locale=C", "--no-sync", home.data]
        subprocess.run(initdb, preexec_fn=become, cwd="/", check=True, capture_output=True)
        assert (home.data / "PG_VERSION").stat().st_uid == pwd.getpwnam("nobody").pw_uid
        assert stat.S_IMODE(home.postgres_sockets.stat().st_mode) == 0o700


@pytest.mark.slow
def test_the_stack_starts_again_after_its_launcher_or_supervisor_is_killed(tmp_path, example):
    home = tmp_path / ("a long name, with spaces é " * 5)
    with Service(home) as service:
        team = service.team()
        run = team.upload(example[1], iterations=400)
        eventually(lambda: team.get(f"/runs/{run['id']}")["status"] == "mining")
        service.stop(signal.SIGKILL)
        eventually(lambda: not processes_of(home))
        service.start()

        (supervisor,) = (
            p for p in processes_of(home) if "parsemine.embedded.supervisor" in p.cmdline()
        )
        supervisor.kill()
        eventually(lambda: not supervisor.is_running())
        eventually(lambda: team.request("GET", f"/runs/{run['id']}").json()["status"] == "done")
    assert processes_of(home) == []


@pytest.mark.slow
def test_two_commands_at_once(tmp_path):
    env = environment(home=tmp_path / "home")
    with ThreadPoolExecutor(2) as pool:
        done = list(
            pool.map(lambda n: command("mine", EXAMPLE, "--iterations", n, env=env), (2, 200))
        )
    assert all("garden" in each.stdout for each in done)
    assert processes_of(tmp_path / "home") == []


def test_a_taken_port_or_home_is_named(service, tmp_path):
    port = service.url.rpartition(":")[2]
    refusal = command("serve", "--port", port, env=environment(home=tmp_path / "home"), code=4)
    assert f"port {port} is taken" in refusal.stderr
    assert service.url in service.cli("serve", "--port", 0, code=4).stderr


def test_a_full_disk_is_named(tmp_path):
    mount = ["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", tmp_path]
    if subprocess.run(mount, capture_output=True).returncode != 0:
        pytest.skip("needs the right to mount a small disk")
    try:
        assert "is full" in command("mine", EXAMPLE, env=environment(home=tmp_path), code=4).stderr
    finally:
        subprocess.run(["umount", tmp_path], check=True)
