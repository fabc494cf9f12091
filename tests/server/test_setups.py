"""Set-ups that differ from ours: each works, or is refused with what to do."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis

from tests.support.builds import build, compared
from tests.support.external import External, free_port
from tests.support.service import Service, command, environment, eventually, jsonl


@pytest.fixture(scope="module")
def servers():
    with External(tls=True) as running:
        yield running


def doctor(env, code):
    found = json.loads(command("doctor", "-o", "json", env=env, code=code).stdout)
    return [each for each in found if each["status"] == ("failed" if code else "ok")]


def require_sweeper_and_rate_limit(service):
    team = service.team()
    run = team.mine(jsonl(["a"]))
    # As after a lost message: only the sweeper can send this job.
    service.sql("DELETE FROM explanations; DELETE FROM suspects; DELETE FROM word_counts")
    service.sql("UPDATE jobs SET status = 'queued', finished_at = NULL")
    assert team.wait(f"/runs/{run['id']}")["analysis"]["job"]["attempts"] == 2
    team.limit(requests_per_minute=1)
    assert 429 in {team.request("GET", "/me").status_code for _ in range(4)}


@pytest.mark.slow
def test_a_private_ca_and_a_server_with_habits_of_its_own(servers, tmp_path):
    settings = servers.settings("odd")
    for habit in "DateStyle = 'SQL, DMY'", "default_transaction_isolation = serializable":
        servers.psql(f"ALTER DATABASE odd SET {habit}")
    settings["broker_url"] = (
        f"valkeys://127.0.0.1:{servers.redis_tls_port}/3"
        f"?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={servers.certificates.ca}"
    )
    others = {"CELERY_BROKER_URL": f"redis://127.0.0.1:{free_port()}/0"}
    with Service(tmp_path / "home", variables=others, **settings) as service:
        require_sweeper_and_rate_limit(service)
        team = service.team()
        assert build(team, 2)["committed_at"].startswith("2026-01-02")
        assert compared(team, build(team, 3, "cloud"))["summary"]["newly_failing"] == 8

        areas = {"database", "privileges", "broker", "workers", "disk", "tls"}
        assert {each["area"] for each in doctor(service.env, 0)} == areas
        assert {each["area"] for each in doctor(service.operator().env, 0)} == {*areas, "service"}
        team.get("/diagnosis", 403)

        servers.psql("ALTER DATABASE odd SET default_transaction_read_only = on")
        servers.psql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = 'odd'")
        eventually(lambda: "read-only" in team.http.get(f"{service.url}/readyz").text)
        assert team.http.get(f"{service.url}/readyz").status_code == 503
        eventually(lambda: "read-only" in team.upload(jsonl(["a"]), 503)["detail"])
    assert "read-only" in command("worker", env=service.env, code=4, seconds=30).stderr


@pytest.mark.slow
def test_a_broker_behind_sentinels(servers, tmp_path):
    port = free_port()
    watching = f"sentinel monitor main 127.0.0.1 {servers.redis_port} 1"
    (tmp_path / "sentinel.conf").write_text(f"bind 127.0.0.1\nport {port}\n{watching}\n")
    program = [servers.broker_program, tmp_path / "sentinel.conf", "--sentinel"]
    urls = f"sentinel://127.0.0.1:{free_port()};sentinel://127.0.0.1:{port}/4?master_name=main"
    settings = servers.settings("watched") | {"broker_url": urls}
    with subprocess.Popen(program, stdout=subprocess.DEVNULL, cwd=tmp_path) as sentinel:
        try:
            with Service(tmp_path / "home", **settings) as service:
                require_sweeper_and_rate_limit(service)
        finally:
            sentinel.kill()
    with redis.Redis("127.0.0.1", servers.redis_port, 4) as master:
        assert master.keys("parsemine:requests:*")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "url", "code", "advice"),
    [
        ("serve", "rediss://127.0.0.1:{tls}/0", 4, "ssl_ca_certs"),
        ("worker", "rediss://localhost:{tls}/0?ssl_ca_certs={ca}", 4, "name on its certificate"),
        ("worker", "redis://127.0.0.1:{closed}/0", 4, "check that it runs"),
        ("serve", "redis://ann:secret@127.0.0.1:{plain}/0", 4, "password"),
        ("serve", "amqp://127.0.0.1:{closed}", 1, "must begin with redis://"),
        ("scheduler", "sentinel://127.0.0.1:{closed}", 1, "master_name"),
        ("worker", "redis://:se/secret@127.0.0.1:{plain}/0", 1, "percent-encode"),
    ],
)
def test_a_broker_that_cannot_work_is_refused(servers, service, name, url, code, advice):
    ports = {"tls": servers.redis_tls_port, "plain": servers.redis_port, "closed": free_port()}
    broker = url.format(ca=servers.certificates.ca, **ports)
    env = environment(database_url=service.database_url, broker_url=broker, start_wait_seconds=0)
    arguments = ["--no-worker", "--port", 0] * (name == "serve")
    said = command(name, *arguments, env=env, code=code, seconds=30).stderr
    assert advice in said and "secret" not in said


def test_missing_parts_and_privileges_are_named(servers, tmp_path):
    settings = servers.settings("narrow") | {
        "broker_url": f"valkey://127.0.0.1:{servers.redis_port}/5"
    }
    env = environment(**settings)
    assert [each["advice"].split("`")[1] for each in doctor(env, 1)] == [
        *("parsemine db upgrade", "parsemine worker", "parsemine scheduler")
    ]
    command("db", "upgrade", env=env)
    servers.psql("REVOKE CREATE ON DATABASE narrow FROM lab")
    grant = "GRANT CREATE ON DATABASE narrow TO lab"
    assert grant in command("worker", env=env, code=4, seconds=30).stderr
    failed = doctor(env | {"TMPDIR": str(tmp_path / "none")}, 1)
    assert (failed[0]["advice"], failed[-1]["area"]) == (grant, "disk")


@pytest.mark.slow
def test_a_late_database_is_waited_for(servers):
    env = environment(start_wait_seconds=60, **servers.settings("late"))
    servers.stop_postgres()
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(command, "db", "upgrade", env=env)
        try:
            (failed, *_) = doctor(env, 1)  # which takes as long as that one to find it down
        finally:
            servers.start_postgres()
    assert "up to date" in waiting.result().stderr
    assert "cannot use the database" in failed["found"]


def test_tls_to_the_database_survives_an_unreadable_home(servers, tmp_path):
    (tmp_path / "home").mkdir(mode=0)
    url = f"postgresql://lab@127.0.0.1:{servers.postgres_port}/postgres"
    code = "from parsemine.db.connections import connect; print(connect().pgconn.ssl_in_use)"
    as_others = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (os.geteuid() == 0)
    env = environment(database_url=url, home=tmp_path) | {"HOME": str(tmp_path / "home")}
    done = subprocess.run([*as_others, sys.executable, "-c", code], env=env, capture_output=True)
    (tmp_path / "home").rmdir()
    assert done.stdout == b"True\n", done.stderr
