"""Databases as earlier releases left them: one of everything, and a run whose task waits in the broker."""

import json
import subprocess
from contextlib import suppress

import psycopg
import pytest
import redis

from parsemine import __version__
from parsemine.embedded.home import Home
from parsemine.embedded.servers import start_postgres
from tests.compatibility.record import RELEASED, cases, unpacked
from tests.compatibility.test_promises import cut_to
from tests.support.external import External
from tests.support.service import PARSEMINE, Service, command, environment, eventually

EARLIER = set(RELEASED.glob("*.database.gz")) - {RELEASED / f"{__version__}.database.gz"}
pytestmark = pytest.mark.parametrize("left", list(cases(EARLIER)))


def assert_whole(service, left):
    team = service.admin("keeper")
    for each in left["answers"]:
        now = team.get(each["path"], **each["params"])
        assert cut_to(each["answer"], now) == each["answer"], each["path"]
    read = " ".join(each["path"] for each in left["answers"])
    assert all(
        f"/{kind}" in read for kind in ("runs", "annotation", "lexicon", "treebanks", "texts")
    )
    late = service.admin("latecomer")
    run = late.wait(f"/runs/{left['queued_run']}")
    assert late.all(f"/runs/{run['id']}/suspects")[0]["form"] == "glorp"


def test_a_database_is_upgraded_and_its_waiting_task_is_run(left, tmp_path):
    left = unpacked(left)
    with External() as servers:
        settings = servers.settings("lab")
        with psycopg.connect(settings["database_url"]) as connection:
            connection.execute(left["sql"])
        with redis.Redis.from_url(settings["broker_url"]) as broker:
            broker.lpush("parsemine", json.dumps(left["message"]))
        command("db", "upgrade", env=environment(**settings))
        worker = subprocess.Popen([PARSEMINE, "worker"], env=environment(**settings))
        try:
            # With no scheduler, only the old message can wake the worker.
            with Service(tmp_path / "home", "--no-worker", **settings) as service:
                assert_whole(service, left)
        finally:
            worker.terminate()
            worker.wait()


def test_an_embedded_home_is_upgraded_when_it_starts(left, tmp_path):
    left, home = unpacked(left), Home(tmp_path / "home")
    home.create()
    home.create_sockets()
    postgres = start_postgres(home)
    try:
        with eventually(lambda: reach(home.environment()["PARSEMINE_DATABASE_URL"])) as connection:
            connection.execute(left["sql"])
    finally:
        postgres.stop()
    with Service(home.path) as service:
        assert_whole(service, left)


def reach(url):
    with suppress(psycopg.OperationalError):
        return psycopg.connect(url)
