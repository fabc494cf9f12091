"""One team's slow or many requests leave the web server to the others."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psycopg
import pytest

from parsemine.jobs import broker, broker_url
from tests.support import hogs
from tests.support.service import eventually, jsonl


@pytest.fixture(scope="module")
def front(service, tmp_path_factory):
    with service.front(tmp_path_factory.mktemp("turns")) as running:
        yield running


def require_served(team):
    team.http.timeout = 15
    assert team.http.get(f"{team.service.url}/healthz").status_code == 200
    assert team.mine(jsonl(["a"]))["failed"] == 1


@pytest.mark.parametrize("kind", ["files", "json"])
def test_slow_bodies_keep_nobody_waiting(front, team, outsider, kind):
    team = team.through(front)
    with ExitStack() as stack:
        stalled = [
            stack.enter_context(
                hogs.Stalled(team, "POST", "/checks", hogs.TEN_LINES)
                if kind == "files"
                else hogs.Stalled(team, "POST", f"/teams/{team.name}/tokens", b'{"role": "read"}')
            )
            for _ in range(24)
        ]
        require_served(outsider.through(front))
        team.get("/me")
        assert {each.finish() for each in stalled} == {200 if kind == "files" else 201}


def test_a_team_cannot_hold_every_thread(front, team, outsider):
    team = team.through(front)
    with ExitStack() as stack:
        for _ in range(200):
            stack.enter_context(hogs.stalled_upload(team, hogs.TEN_LINES * 100))
        require_served(outsider.through(front))
        assert "under way" in team.get("/me", 429)["detail"]
    eventually(lambda: team.request("GET", "/me").status_code == 200)


def test_requests_that_wait_in_the_database_leave_connections_to_others(front, team, outsider):
    team.put(team.parser(), json={})
    team = team.through(front)
    with ThreadPoolExecutor(30) as pool, psycopg.connect(front.database_url) as blocker:
        blocker.execute("SELECT FROM parsers FOR UPDATE")
        change = {"json": {"description": "new"}}
        answers = [pool.submit(team.put, team.parser(), **change) for _ in range(30)]
        eventually(lambda: len(front.sql("SELECT 1 FROM pg_locks WHERE NOT granted")) >= 4)
        require_served(outsider.through(front))
    assert {each.result()["description"] for each in answers} == {"new"}


@pytest.mark.parametrize("shared", [broker.redis, broker.celery_app])
def test_simultaneous_first_requests_share_one_client_of_the_broker(shared, monkeypatch):
    def address():
        time.sleep(0.1)  # for the other threads to come in meanwhile
        return broker_url.read("redis://localhost")

    monkeypatch.setattr(broker, "address", address)
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(lambda _: shared(), range(4))
    assert all(each is first for each in others)
