"""The local service stays alive after a command, and ends again."""

import shutil
from contextlib import contextmanager

import pytest

from parsemine.embedded import staying
from parsemine.embedded.home import Home
from parsemine.settings import Settings
from tests.support.projects import Clone, settings
from tests.support.service import Service, command, environment, eventually, jsonl, processes_of

NOTICE = "`parsemine stop` ends it"


@contextmanager
def staying_home(folder, seconds=600):
    (folder / "results.jsonl").write_bytes(jsonl(["a b"], ["a"]))
    env = environment(home=folder / "home", stay_seconds=seconds)
    try:
        yield folder / "home", env
    finally:
        command("stop", env=env)


def mine(home, env):
    return command("mine", home.with_name("results.jsonl"), env=env).stderr


def database_of(home):
    return min(process.pid for process in processes_of(home) if process.name() == "postgres")


def test_it_stays_says_so_once_gives_way_and_is_stopped(tmp_path):
    with staying_home(tmp_path) as (home, env):
        assert NOTICE in mine(home, env)
        first = database_of(home)
        assert NOTICE not in mine(home, env)
        assert database_of(home) == first

        assert NOTICE in mine(home, env | {"PARSEMINE_MAX_TOKENS": "99"})
        second = database_of(home)
        assert second != first

        setup = staying.recorded_setup(Home(home))
        staying.record(Home(home), setup._replace(release="0.3.9"))
        assert NOTICE in mine(home, env | {"PARSEMINE_MAX_TOKENS": "99"})
        assert database_of(home) != second

        assert "has ended" in command("stop", env=env).stderr
        assert processes_of(home) == []
        assert "no local service" in command("stop", env=env).stderr


def test_it_ends_by_itself_and_when_its_home_is_deleted(tmp_path):
    with staying_home(tmp_path, seconds=1) as (home, env):
        mine(home, env)
        eventually(lambda: not processes_of(home))
        mine(home, env | {"PARSEMINE_STAY_SECONDS": "600"})
        running = processes_of(home)
        shutil.rmtree(home, ignore_errors=True)
        eventually(lambda: not any(process.is_running() for process in running))


def test_it_does_not_stay_in_ci_and_gives_way_to_serve(tmp_path):
    with staying_home(tmp_path) as (home, env):
        in_ci = {name: value for name, value in env.items() if "STAY" not in name} | {"CI": "true"}
        assert NOTICE not in mine(home, in_ci)
        assert processes_of(home) == []

        mine(home, env)
        with Service(home) as service:
            assert "Ctrl-C ends it" in service.cli("stop").stderr
            assert service.team().mine(jsonl(["a"]))["status"] == "done"
        assert processes_of(home) == []


def test_the_suspects_of_a_test_are_ranked_after_its_verdict(tmp_path):
    clone = Clone(tmp_path)
    clone.env |= {"PARSEMINE_STAY_SECONDS": "600"}
    grammar = "S -> N V\nN -> 'cats'\nN -> 'dogs'\nV -> 'run'\n"
    toml = settings({"files": ["c.txt"]}, kind="nltk", grammar=["g.cfg"])
    clone.save({"parsemine.toml": toml, "g.cfg": grammar, "c.txt": "cats run\ndogs run\n"})
    clone.write({"g.cfg": grammar.replace("N -> 'dogs'\n", "")})
    try:
        assert "g.cfg:3 broke 1 sentence" in clone.cli("test", code=3).stdout
        eventually(lambda: clone.cli("runs", "list").stdout.count("done") == 2)
    finally:
        clone.cli("stop")


@pytest.mark.parametrize(
    ("variables", "chosen", "seconds"),
    [
        ({}, None, 900),
        ({"CI": "false"}, None, 900),
        ({"CI": "1"}, None, 0),
        ({"JENKINS_URL": "http://ci.example"}, None, 0),
        ({"CI": "true"}, 30, 30),
        ({}, 0, 0),
    ],
)
def test_how_long_it_stays(monkeypatch, variables, chosen, seconds):
    monkeypatch.setattr(staying.os, "environ", variables)
    monkeypatch.setattr(staying, "settings", lambda: Settings(stay_seconds=chosen))
    assert staying.seconds() == seconds
