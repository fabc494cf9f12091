"""Behind Debian's PgBouncer in transaction mode, on a server with habits of its own."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import psycopg
import pytest

from tests.support.builds import build, compared
from tests.support.external import External, free_port
from tests.support.service import Service, environment, eventually, require

HABITS = {
    "DateStyle": "SQL, DMY",
    "IntervalStyle": "iso_8601",
    "extra_float_digits": "-3",
    "default_transaction_isolation": "serializable",
    "client_connection_check_interval": "0",
}
SHOW = """
from sqlalchemy import text
from parsemine.db.connections import transaction
names = "transaction_isolation", "IntervalStyle", "extra_float_digits"
for _ in range(4):
    with transaction() as session:
        print(*(session.scalar(text(f"SHOW {name}")) for name in names))
"""


@pytest.fixture(scope="module")
def servers():
    with External() as running:
        yield running


@contextmanager
def pooled(servers, name):
    """The settings for a new database. Its sessions take turns, so a setting that is left soon shows."""
    program = require(shutil.which("pgbouncer", path=f"{os.defpath}:/usr/sbin"), "pgbouncer")
    settings, port = servers.settings(name), free_port()
    for habit, value in HABITS.items():
        servers.psql(f"ALTER DATABASE {name} SET {habit} = '{value}'")
    (file := servers.folder / f"{name}.ini").write_text(
        f"[databases]\n{name} = host={servers.folder} port={servers.postgres_port} user=lab\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\nserver_round_robin = 1\n"
    )
    user = {"user": "postgres"} if os.geteuid() == 0 else {}
    url = f"postgresql://lab@127.0.0.1:{port}/{name}"
    with subprocess.Popen([program, "--quiet", file], **user) as pooler:
        try:
            eventually(lambda: psycopg.pq.PGconn.ping(url.encode()) == psycopg.pq.Ping.OK)
            yield settings | {"database_url": url}
        finally:
            pooler.kill()


def habits_of_sessions(url, count):
    """Of that many at once, as other clients find them."""
    connections = [psycopg.connect(url) for _ in range(count)]
    found = [
        {name: connection.execute(f"SHOW {name}").fetchone()[0] for name in HABITS}
        for connection in connections
    ]
    for connection in connections:
        connection.commit()
        connection.close()
    return found


def test_each_transaction_has_our_settings_and_leaves_none(servers):
    with pooled(servers, "shown") as settings:
        assert habits_of_sessions(settings["database_url"], 4) == [HABITS] * 4
        shown = subprocess.check_output([sys.executable, "-c", SHOW], env=environment(**settings))
        assert shown.decode().splitlines() == ["read committed postgres 1"] * 4
        assert habits_of_sessions(settings["database_url"], 4) == [HABITS] * 4


@pytest.mark.slow
def test_the_service_works_there(servers, tmp_path):
    with pooled(servers, "served") as settings:
        with Service(tmp_path / "home", **settings) as service:
            team = service.team()
            assert build(team, 2)["committed_at"].startswith("2026-01-02")
            assert compared(team, build(team, 3, "cloud"))["summary"]["newly_failing"] == 8
            service.cli("backup", tmp_path / "b.zip")
            assert "failed" not in service.cli("doctor").stdout
        assert habits_of_sessions(settings["database_url"], 15) == [HABITS] * 15
