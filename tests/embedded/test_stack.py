import json
import os
import pwd
import re
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil
import psycopg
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


def test_mine_needs_no_set_up_and_leaves_no_process_and_no_folder(tmp_path):
    tmp_path.chmod(0o700)
    (tmp_path / "tmp").mkdir()
    env = environment(home=tmp_path / "home") | {"TMPDIR": str(tmp_path / "tmp")}
    done = command("mine", EXAMPLE, "--output", "json", env=env)
    assert list((tmp_path / "tmp").iterdir()) == []
    assert json.loads(done.stdout)["run"]["sentences"] == 4000
    assert processes_of(tmp_path / "home") == []
    assert stat.S_IMODE(tmp_path.stat().st_mode) == 0o700


@pytest.mark.slow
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
        assert "workers that are running: " in service.cli("doctor").stdout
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
def test_the_lock_files_of_a_killed_server_hinder_no_start(tmp_path):
    home = Home(tmp_path / "home")
    env = environment(home=home.path)
    with Service(home.path) as service:
        lock = (home.data / "postmaster.pid").read_text()
        psutil.Process(int(lock.split()[0])).kill()
        service.stop(signal.SIGKILL)
        command("db", "upgrade", env=env)
    # Its id may be another process's by now, or it was killed while it wrote the file.
    with subprocess.Popen(["sleep", "300"]) as other:
        try:
            for content in f"{other.pid}\n{lock.partition(chr(10))[2]}", "":
                (home.data / "postmaster.pid").write_text(content)
                command("db", "upgrade", env=env)
            assert other.poll() is None
        finally:
            other.kill()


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


@contextmanager
def small_disk(folder, size):
    folder.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder]
    if subprocess.run(mount, capture_output=True).returncode != 0:
        pytest.skip("needs the right to mount a small disk")
    try:
        yield environment(home=folder)
    finally:
        subprocess.run(["umount", folder], check=True)


def test_a_full_disk_is_named(tmp_path):
    with small_disk(tmp_path / "disk", "1m") as env:
        assert "is full" in command("mine", EXAMPLE, env=env, code=4).stderr


@pytest.mark.slow
def test_a_nearly_full_disk_can_still_be_read_and_saved(tmp_path):
    with small_disk(disk := tmp_path / "disk", "200m") as env:
        command("mine", "-", env=env, stdin=jsonl(["a"]))
        (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - (89 << 20)))
        assert len(json.loads(command("runs", "list", "-o", "json", env=env).stdout)) == 1
        command("backup", tmp_path / "b.zip", env=env)
        assert "is full" in command("mine", EXAMPLE, env=env, code=4).stderr
        assert re.search("failed +disk", command("doctor", env=env, code=1).stdout)


@pytest.mark.slow
def test_a_command_that_starts_while_another_stops(tmp_path):
    home = Home(tmp_path / "home")
    home.create()
    with ThreadPoolExecutor(1) as pool:
        # The one that stops takes this lock again and again, to see whether the servers are gone.
        with home.lock("supervisor", shared=True):
            started = pool.submit(command, "db", "upgrade", env=environment(home=home.path))
            eventually(lambda: (home.path / "start.lock").exists() and not home.is_locked("start"))
        assert "up to date" in started.result().stderr


def test_two_backups_to_one_name(service, tmp_path):
    with ThreadPoolExecutor(2) as pool, psycopg.connect(service.database_url) as blocker:
        blocker.execute("LOCK words")
        both = [pool.submit(service.cli, "backup", tmp_path / "b.zip") for _ in range(2)]
        eventually(lambda: len(service.sql("SELECT 1 FROM pg_locks WHERE NOT granted")) >= 2)
    assert [each.result().returncode for each in both] == [0, 0]
    assert [path.name for path in tmp_path.iterdir()] == ["b.zip"]
    with zipfile.ZipFile(tmp_path / "b.zip") as archive:
        assert archive.testzip() is None


@pytest.mark.slow
def test_the_temporary_folder_may_be_cleaned_away(service, team, tmp_path):
    (folder := tmp_path / "tmp").mkdir()
    with service.front(tmp_path, {"TMPDIR": str(folder)}) as front:
        team = team.through(front)
        for replace_process in False, True:
            shutil.rmtree(folder)
            folder.mkdir()
            if replace_process:
                (process,) = psutil.Process(front.process.pid).children()[0].children()
                process.kill()
                eventually(lambda process=process: not process.is_running())
            assert httpx.get(f"{front.url}/healthz").status_code == 200
            team.upload(jsonl(["a"]))
            assert 'status="202"} 1.0' in httpx.get(f"{front.url}/metrics").text


ORPHANED = """
import os, signal, time
from celery.signals import worker_process_init
import parsemine_worker.app
from parsemine.embedded.children import Child

main = os.getpid()
def lose_parent():
    os.kill(main, signal.SIGKILL)
    while os.getppid() == main:
        time.sleep(0.01)
print("starting", flush=True)
"""


@pytest.mark.parametrize(
    "start",
    [
        "Child(['echo', 'alive'], signal.SIGTERM, lose_parent)",
        "os.wait() if os.fork() else (lose_parent(), worker_process_init.send(None), print('alive'))",
    ],
)
def test_a_child_whose_parent_dies_while_it_starts_does_not_live_on(start):
    env = environment(database_url="postgresql:///unused", broker_url="redis://localhost")
    done = subprocess.run([sys.executable, "-c", ORPHANED + start], env=env, capture_output=True)
    assert done.stdout == b"starting\n", done.stderr
