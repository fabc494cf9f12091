"""Real faults in real processes, on a PostgreSQL and a broker that are not the service's own.

Each test ends with the suspects of an undisturbed run, and with nothing left over.
"""

import re
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import psycopg
import pytest

from parsemine.db.statements import execute
from tests.support.external import External
from tests.support.service import PARSEMINE, Service, eventually, jsonl

ITERATIONS = 250


@pytest.fixture(scope="module")
def servers():
    with External() as running:
        yield running


@pytest.fixture(scope="module")
def lab(servers, tmp_path_factory):
    with Service(
        tmp_path_factory.mktemp("lab") / "home", lease_seconds=3, **servers.settings("lab")
    ) as running:
        yield running


def rates(team, path):
    return {form: each["suspicion"] for form, each in team.forms(team.wait(path)).items()}


@pytest.fixture(scope="module")
def undisturbed(lab, example):
    team = lab.team()
    return pytest.approx(rates(team, upload(team, example)), abs=1e-9)


@pytest.fixture
def team(lab):
    yield lab.team()
    eventually(
        lambda: (
            not lab.work_schemas() and not lab.sql("SELECT 1 FROM jobs WHERE finished_at IS NULL")
        )
    )
    orphans = "SELECT count(*) FROM suspects WHERE analysis NOT IN (SELECT number FROM analyses"
    orphans += " WHERE summary IS NOT NULL)"
    assert lab.sql(orphans) == [(0,)]


def upload(team, example, iterations=ITERATIONS):
    return f"/runs/{team.upload(example[1], iterations=iterations)['id']}"


def job(team, path):
    return team.get(path)["analysis"]["job"]


def iterating(team, path, attempt=1):
    """The worker, and its process that is in mid-iteration on this attempt."""
    eventually(
        lambda: (
            (j := job(team, path))["attempts"] == attempt and (j["progress"] or {}).get("iteration")
        )
    )
    ((pid,),) = team.service.sql("SELECT process FROM jobs WHERE id = %s", job(team, path)["id"])
    return psutil.Process(pid).parent(), psutil.Process(pid)


@pytest.mark.parametrize("victim", ["child", pytest.param("worker", marks=pytest.mark.slow)])
def test_kill_9_in_mid_iteration(team, example, undisturbed, victim):
    path = upload(team, example)
    worker, child = iterating(team, path)
    (child if victim == "child" else worker).kill()
    assert rates(team, path) == undisturbed
    assert job(team, path)["attempts"] == 2


@pytest.mark.slow
def test_a_worker_that_lost_its_lease_wakes_up(team, example, undisturbed):
    path = upload(team, example)
    frozen = iterating(team, path)  # the whole worker, or it would replace its silent process
    with subprocess.Popen([PARSEMINE, "worker"], env=team.service.env) as other:
        try:
            for process in frozen:
                process.suspend()
            assert rates(team, path) == undisturbed
        finally:
            other.terminate()
            for process in reversed(frozen):
                process.resume()
    done = job(team, path)
    log, dropped = team.service.log, re.compile(f"work is dropped.*{done['id']}")
    eventually(lambda: dropped.search(log.read_text()))
    assert (job(team, path), rates(team, path)) == (done, undisturbed)


def test_a_task_delivered_twice(team, example, undisturbed):
    path = upload(team, example)
    send = f"from parsemine.jobs.broker import wake; wake([{job(team, path)['id']!r}] * 3)"
    for _ in ("while it runs", "when it is done"):
        subprocess.run([sys.executable, "-c", send], env=team.service.env, check=True)
        assert rates(team, path) == undisturbed
    assert job(team, path)["attempts"] == 1


def test_redis_is_down_during_an_upload_and_comes_back_empty(team, servers, example, undisturbed):
    running = upload(team, example)
    iterating(team, running)
    servers.stop_redis()
    try:
        accepted = upload(team, example)
        assert team.http.get(f"{team.service.url}/readyz").json() == {
            "status": "ok",
            "broker": "down",
        }
    finally:
        servers.start_redis()
    assert rates(team, running) == rates(team, accepted) == undisturbed


def test_postgresql_stops_hard_during_mining(team, servers, example, undisturbed):
    path = upload(team, example)
    iterating(team, path)
    servers.stop_postgres()
    try:
        assert team.request("GET", path, 503).headers["Retry-After"]
        assert [
            team.http.get(team.service.url + p).status_code for p in ("/healthz", "/readyz")
        ] == [200, 503]
        assert "parsemine_database_up 0" in team.http.get(f"{team.service.url}/metrics").text
    finally:
        servers.start_postgres()
    assert rates(team, path) == undisturbed


@pytest.mark.slow
@pytest.mark.parametrize("table", ["sentences", "parts"])
def test_postgresql_stops_hard_during_an_upload(team, servers, example, undisturbed, table):
    # A lock holds it in the middle of its COPY, or at the last table that it writes.
    blocker = psycopg.connect(team.service.database_url)
    blocker.execute(f"LOCK {table} IN EXCLUSIVE MODE")
    with ThreadPoolExecutor(1) as pool:
        refused = pool.submit(team.upload, example[1], 503)
        eventually(lambda: team.service.sql("SELECT 1 FROM pg_locks WHERE NOT granted"))
        servers.stop_postgres()
        blocker.close()
        servers.start_postgres()
        assert "nothing was stored" in refused.result()["detail"]
    assert team.stored("sentences") == team.stored("parsers") == 0
    assert rates(team, upload(team, example)) == undisturbed


@pytest.mark.slow
@pytest.mark.parametrize("framing", ["Content-Length: 9999999", "Transfer-Encoding: chunked"])
def test_a_client_disconnects_in_mid_body(team, example, undisturbed, framing):
    half = b"".join(example[1].splitlines(keepends=True)[:2000])  # valid as far as it goes
    with socket.create_connection(("127.0.0.1", team.service.url.rpartition(":")[2])) as client:
        head = f"POST /api/v1{team.parser()}/runs?corpus=c&version=1 HTTP/1.1\r\nHost: h\r\n"
        head += f"Authorization: Bearer {team.token}\r\n{framing}\r\n\r\n"
        client.sendall(
            head.encode() + (b"%x\r\n%b\r\n" % (len(half), half) if "chunked" in framing else half)
        )
        client.shutdown(socket.SHUT_WR)
        assert client.recv(12) == b"HTTP/1.1 400"
    assert team.stored("sentences") == 0
    assert rates(team, upload(team, example)) == undisturbed


def test_a_run_is_deleted_while_it_is_mined(team, example, undisturbed):
    path = upload(team, example, iterations=10_000)
    iterating(team, path)
    team.delete(path)
    eventually(lambda: team.stored("sentences") == team.stored("words") == 0)
    assert rates(team, upload(team, example)) == undisturbed


@pytest.mark.slow
def test_twenty_uploads_at_once_with_overlapping_vocabulary(team, example):
    lines = example[1].splitlines(keepends=True)
    bodies = [b"".join(lines[n * 150 :][:600][:: (-1) ** n]) for n in range(20)]
    with ThreadPoolExecutor(20) as pool:
        runs = list(pool.map(lambda body: team.upload(body, iterations=5), bodies))
    alone = team.service.team()
    for number in (0, 7, 19):
        expected = rates(
            alone, f"/runs/{alone.upload(bodies[number], iterations=5, baseline='none')['id']}"
        )
        assert rates(team, f"/runs/{runs[number]['id']}") == pytest.approx(expected, abs=1e-9)
    assert team.stored("sentences") == 19 * 150 + 600
    assert (
        team.service.sql("SELECT team_id, text FROM words GROUP BY 1, 2 HAVING count(*) > 1") == []
    )


@pytest.mark.slow
def test_a_job_that_always_kills_its_process_fails_with_a_reason(team, example):
    path = upload(team, example, iterations=10_000)
    for attempt in (1, 2, 3):
        iterating(team, path, attempt)[1].kill()
    assert (
        "stopped answering during attempt 3"
        in team.wait(path, "failed")["analysis"]["job"]["error"]
    )


def test_a_job_that_always_raises_fails_with_a_reason_and_can_be_retried(team):
    team.service.sql("ALTER TABLE suspects ADD CONSTRAINT poison CHECK (form <> 'poison')")
    try:
        failed = team.wait(f"/runs/{team.upload(jsonl(['poison']))['id']}", "failed")
    finally:
        team.service.sql("ALTER TABLE suspects DROP CONSTRAINT poison")
    ended = failed["analysis"]["job"]
    assert (ended["attempts"], ended["error"][:14]) == (3, "CheckViolation")
    assert "its job is failed" in team.cli("gate", failed["id"], code=5).stderr
    team.post(f"/jobs/{ended['id']}/retry", 202)
    assert rates(team, f"/runs/{failed['id']}") == {"poison": 1}


@pytest.mark.slow
def test_work_tables_that_a_crash_has_emptied_are_not_taken_for_a_result(
    team, example, undisturbed
):
    path = upload(team, example)
    iterating(team, path)
    ((schema,),) = team.service.work_schemas()
    team.service.sql(f"DELETE FROM {schema}.witness")
    assert rates(team, path) == undisturbed
    assert job(team, path)["attempts"] == 2


@pytest.mark.parametrize("dropped", ["before its transaction", "in its transaction"])
def test_a_job_whose_schema_is_dropped_makes_no_table_among_the_stored_ones(lab, dropped):
    """The sweeper drops a cancelled job's schema, maybe before the job has noticed."""
    values = {"schema": "swept", "hash_groups": "true", "work_mem": "4MB"}
    lab.sql("CREATE SCHEMA swept")
    with psycopg.connect(lab.database_url) as connection:
        if dropped == "before its transaction":
            lab.sql("DROP SCHEMA swept")
        execute(connection, "jobs/enter_workspace", values, is_local=True)
        lab.sql("DROP SCHEMA IF EXISTS swept")
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            execute(connection, "jobs/create_witness", {})
    assert lab.sql("SELECT schemaname FROM pg_tables WHERE tablename = 'witness'") == []
