"""A main database in which no schema may be made, and two workers that each have a work database.

One worker's is a server that its setting names, and the other starts its own.
"""

import json
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace
from uuid import uuid4

import psutil
import psycopg
import pytest

from tests.support import hogs
from tests.support.builds import build
from tests.support.external import External
from tests.support.service import (
    PARSEMINE,
    Service,
    command,
    environment,
    eventually,
    jsonl,
    timeless,
)

_OF_RUNS = "first_seen", "fault", "run", "comparison"
_SCHEMAS = "SELECT nspname FROM pg_namespace WHERE nspname ~ '^parsemine_work'"


@contextmanager
def running(name, env):
    with subprocess.Popen([PARSEMINE, name], env=env, stderr=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with ExitStack() as stack:
        main, other = stack.enter_context(External()), stack.enter_context(External())
        settings = main.settings("lab") | {"worker_processes": 1, "connections": 2}
        command("db", "upgrade", env=environment(**settings))
        main.psql("REVOKE CREATE ON DATABASE lab FROM lab")
        scratch = stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp"))
        Path(scratch).chmod(0o711)
        urls = {"named": other.settings("work")["database_url"], "embedded": "embedded"}
        envs = {
            name: environment(work_database_url=url, **settings) | {"TMPDIR": scratch}
            for name, url in urls.items()
        }
        # The main database's address overrules these, and an embedded one could meet neither.
        envs["embedded"] |= {"PGCHANNELBINDING": "require", "PGTARGETSESSIONATTRS": "standby"}
        envs["embedded"]["PARSEMINE_DATABASE_URL"] += (
            "&channel_binding=disable&target_session_attrs=any"
        )
        workers = {name: stack.enter_context(running("worker", env)) for name, env in envs.items()}
        stack.enter_context(running("scheduler", environment(**settings)))
        home = tmp_path_factory.mktemp("lab") / "home"
        service = stack.enter_context(Service(home, "--no-worker", **settings))
        eventually(lambda: len(said(service, "ok", "has a work database")) == 2)
        yield SimpleNamespace(
            service=service,
            other=other,
            url=urls["named"],
            envs=envs,
            workers=workers,
            scratch=scratch,
        )


def said(service, status, words):
    checks = service.operator().get("/diagnosis")["items"]
    return [check for check in checks if check["status"] == status and words in check["found"]]


def tagged(body):
    records = map(json.loads, body.splitlines()[:1500])
    return jsonl(records=[own | {"tags": [word[-1] for word in own["tokens"]]} for own in records])


def results(team, example):
    """Of two builds and their comparison, and of analyses that use each statement that crosses over."""
    first, run = (
        team.mine(tagged(body), version=n, iterations=20) for n, body in enumerate(example)
    )
    comparison = f"/comparisons/{run['baseline']['comparison']}"
    found = [team.wait(comparison)["summary"], team.forms(first), team.forms(run)]
    found += [
        timeless(team.all(f"{comparison}/{name}")) for name in ("forms", "findings", "sentences")
    ]
    team.put(f"{team.parser()}/lexicon", content=b"the\tdet\ta\ts\nbridge\tnc\tway\ts\n")
    for settings in (
        {"max_n": 2, "fold_case": True},
        {"expand": True, "patterns": True},
        {"unit": "lexicon-lemma"},
    ):
        analysis = team.post(f"/runs/{run['id']}/analyses", 202, json={"iterations": 5, **settings})
        team.wait(f"/analyses/{analysis['id']}")
        found.append(forms := team.forms(run, analysis=analysis["id"]))
        form = next(iter(forms))
        found.append(
            team.all(f"/runs/{run['id']}/suspect/sentences", analysis=analysis["id"], form=form)
        )
    return found


def without_runs(value):
    if isinstance(value, list):
        return list(map(without_runs, value))
    if isinstance(value, dict):
        return {key: without_runs(own) for key, own in value.items() if key not in _OF_RUNS}
    return value


def test_the_results_are_those_of_one_database(lab, team, example):
    assert without_runs(results(lab.service.team(), example)) == without_runs(
        results(team, example)
    )


def job(team, path):
    return team.get(path)["analysis"]["job"]


def iterating_on(lab, name, example, iterations):
    """A team and its run, which that worker has begun while the other was held up."""
    team, others = lab.service.team(), [own for key, own in lab.workers.items() if key != name]
    (held,) = (psutil.Process(other.pid) for other in others)
    held.suspend()
    try:
        path = f"/runs/{team.upload(example[1], iterations=iterations)['id']}"
        eventually(lambda: (job(team, path)["progress"] or {}).get("iteration"))
    finally:
        held.resume()
    return team, path


def worker_of(lab, team, path):
    ((name,),) = lab.service.sql("SELECT worker FROM jobs WHERE id = %s", job(team, path)["id"])
    return next(key for key, own in lab.workers.items() if name.endswith(f":{own.pid}"))


def rates(team, path):
    return {form: own["suspicion"] for form, own in team.forms(team.wait(path)).items()}


@pytest.fixture(scope="module")
def undisturbed(lab, example):
    team = lab.service.team()
    return rates(team, f"/runs/{team.upload(example[1], iterations=300)['id']}")


def test_a_lost_work_database_costs_one_attempt_and_the_other_worker_takes_over(
    lab, example, undisturbed
):
    team, path = iterating_on(lab, "named", example, 300)
    lab.other.stop_postgres()
    try:
        assert rates(team, path) == undisturbed
        assert (job(team, path)["attempts"], worker_of(lab, team, path)) == (2, "embedded")
        eventually(lambda: said(lab.service, "failed", "takes no jobs"))
        refusal = command(
            "worker", env=lab.envs["named"] | {"PARSEMINE_START_WAIT_SECONDS": "0"}, code=4
        )
        assert "cannot use the database in PARSEMINE_WORK_DATABASE_URL" in refusal.stderr
    finally:
        lab.other.start_postgres()
    eventually(lambda: not said(lab.service, "failed", ""))
    eventually(lambda: not in_work_database(lab, _SCHEMAS))


def in_work_database(lab, text):
    with psycopg.connect(lab.url) as connection:
        cursor = connection.execute(text)
        return cursor.description and cursor.fetchall()


@contextmanager
def on_each_new_table(lab, step):
    """In the named work database."""
    lab.other.psql("ALTER ROLE lab SUPERUSER")
    in_work_database(
        lab,
        f"CREATE FUNCTION step() RETURNS event_trigger LANGUAGE plpgsql AS $$BEGIN {step}; END$$;"
        "CREATE EVENT TRIGGER step ON ddl_command_end WHEN TAG IN ('CREATE TABLE', 'CREATE TABLE AS')"
        " EXECUTE FUNCTION step()",
    )
    try:
        yield
    finally:
        in_work_database(lab, "DROP FUNCTION step CASCADE")
        lab.other.psql("ALTER ROLE lab NOSUPERUSER")


def test_a_full_one_leaves_all_jobs_to_the_other_worker_and_the_doctor_says_so(lab):
    team = lab.service.team()
    with on_each_new_table(lab, "RAISE disk_full"):
        runs = [
            team.upload(jsonl([f"a b{n}"], ["a c"]), parser=f"p{n}", iterations=50)
            for n in range(8)
        ]
        assert [team.wait(f"/runs/{run['id']}")["analysis"]["job"]["attempts"] for run in runs] == [
            1
        ] * 8
        eventually(lambda: said(lab.service, "failed", "is full"))
        assert (
            "work database's disk is full"
            in command("doctor", env=lab.envs["named"], code=1).stdout
        )
    eventually(lambda: not said(lab.service, "failed", ""))


@pytest.mark.slow
def test_a_step_there_may_take_longer_than_a_lease(lab, tmp_path):
    settings = lab.other.settings("alone") | {"lease_seconds": 2, "work_database_url": lab.url}
    command("db", "upgrade", env=environment(**settings))
    slow = "IF current_query() ~ 'changed_forms' THEN PERFORM pg_sleep(5); END IF"
    with ExitStack() as stack:
        for worker in lab.workers.values():  # they would sweep the tables of another installation
            psutil.Process(worker.pid).suspend()
            stack.callback(psutil.Process(worker.pid).resume)
        stack.enter_context(on_each_new_table(lab, slow))
        team = stack.enter_context(Service(tmp_path / "home", **settings)).team()
        build(team, 1)
        comparison = team.wait(f"/comparisons/{build(team, 2, 'cloud')['baseline']['comparison']}")
        assert comparison["job"]["attempts"] == 1


def test_a_crash_that_empties_the_work_tables_is_noticed(lab, example, undisturbed):
    """The connections stay here, as they do behind a pooler."""
    team, path = iterating_on(lab, "named", example, 300)
    ((schema,),) = in_work_database(lab, _SCHEMAS)
    in_work_database(lab, f"TRUNCATE {schema}.witness")
    assert rates(team, path) == undisturbed
    assert job(team, path)["attempts"] == 2


def embedded_server(lab):
    children = psutil.Process(lab.workers["embedded"].pid).children()
    return next((child for child in children if child.name() == "postgres"), None)


def test_an_embedded_one_that_is_killed_is_made_anew(lab, example, undisturbed):
    team, path = iterating_on(lab, "embedded", example, 300)
    (killed := embedded_server(lab)).kill()
    assert rates(team, path) == undisturbed
    assert job(team, path)["attempts"] <= 2
    eventually(lambda: embedded_server(lab) not in (None, killed))
    eventually(lambda: not said(lab.service, "failed", ""))
    assert rates(*iterating_on(lab, "embedded", example, 300)) == undisturbed


def test_a_worker_sweeps_what_has_no_lease_and_nothing_else(lab, example):
    team, path = iterating_on(lab, "named", example, 10_000)
    (own,) = in_work_database(lab, _SCHEMAS)
    in_work_database(lab, f"CREATE SCHEMA parsemine_work_{uuid4().hex}")
    eventually(lambda: in_work_database(lab, _SCHEMAS) == [own])
    assert team.post(f"{path}/cancel")["analysis"]["job"]["attempts"] == 1
    eventually(lambda: not in_work_database(lab, _SCHEMAS))


def test_the_sweeper_ends_what_a_frozen_worker_began_to_publish(lab):
    with psycopg.connect(lab.service.database_url) as frozen:
        frozen.execute(f"SET LOCAL application_name = parsemine_work_{uuid4().hex}")
        is_there = "SELECT FROM pg_stat_activity WHERE pid = %s"
        eventually(lambda: not lab.service.sql(is_there, frozen.info.backend_pid))
        frozen.close()


def test_its_tables_count_as_scratch(lab):
    (team := lab.service.team()).limit(max_scratch_bytes=50_000)
    path = f"/runs/{team.upload(hogs.TEN_LINES, iterations=10_000)['id']}"
    assert "stopped at 0 MiB of scratch" in team.wait(path, "failed")["analysis"]["job"]["error"]


def test_the_doctor_examines_the_one_that_its_settings_name(lab):
    assert "the work database is PostgreSQL" in command("doctor", env=lab.envs["named"]).stdout
    lab.other.psql("REVOKE CREATE ON DATABASE work FROM lab")
    try:
        found = command("doctor", env=lab.envs["named"], code=1).stdout
    finally:
        lab.other.psql("GRANT CREATE ON DATABASE work TO lab")
    assert "GRANT CREATE ON DATABASE work TO lab" in found
    hurried = lab.envs["named"] | {
        "PARSEMINE_WORK_DATABASE_URL": lab.url,
        "PGOPTIONS": "-c lock_timeout=9s",
    }
    assert "lock_timeout is set in the work database" in command("doctor", env=hurried).stdout


@pytest.mark.slow
def test_a_killed_worker_takes_its_server_along_and_the_next_removes_its_files(lab):
    def folders():
        return set(Path(lab.scratch).glob("parsemine-work-*/*/postmaster.pid"))

    in_use = folders()
    with running("worker", lab.envs["embedded"]) as first:
        (left,) = eventually(lambda: folders() - in_use)
        children = psutil.Process(first.pid).children()
    eventually(lambda: all(not own.is_running() or own.status() == "zombie" for own in children))
    with running("worker", lab.envs["embedded"]) as second:
        eventually(lambda: not left.parent.exists() and folders() > in_use)
        eventually(lambda: said(lab.service, "ok", f":{second.pid} has a work database"))
        second.terminate()
        second.wait()
    assert {path.parents[1] for path in in_use} == set(Path(lab.scratch).glob("parsemine-work-*"))
