"""Teams take turns at the workers, and no job takes more than its share."""

import psutil
import psycopg
import pytest

from tests.support import french, hogs, lexicons
from tests.support.builds import build, records
from tests.support.service import Service, eventually, jsonl


@pytest.fixture
def team(service):
    yield (team := service.team())
    for parser in team.all(f"/teams/{team.name}/parsers"):
        team.delete(team.parser(parser["name"]))


def long_run(team, iterations=10_000):
    run = team.upload(hogs.TEN_LINES, iterations=iterations, baseline="none")
    return f"/jobs/{run['analysis']['job']['id']}"


def status(team, path):
    return team.get(path)["status"]


def process_of(team, job):
    eventually(lambda: status(team, job) == "running")
    ((pid,),) = team.service.sql("SELECT process FROM jobs WHERE id = %s", job.rpartition("/")[2])
    return psutil.Process(pid)


@pytest.mark.parametrize(
    ("iterations", "running"), [(10_000, 1), pytest.param(2000, 2, marks=pytest.mark.slow)]
)
def test_a_small_run_passes_another_teams_long_ones(team, outsider, iterations, running):
    jobs = [long_run(team, iterations) for _ in range(4)]
    expected = ["running"] * running + ["queued"] * (4 - running)
    eventually(lambda: status(team, jobs[running - 1]) == "running")
    outsider.mine(jsonl(["a"]))
    assert [status(team, job) for job in jobs] == expected


def test_the_next_turn_goes_to_the_team_that_has_had_none(team, outsider):
    first, *others = (long_run(team) for _ in range(3))
    late = long_run(outsider)
    try:
        eventually(lambda: status(team, first) == "running")
        team.post(f"{first}/cancel")
        eventually(lambda: status(outsider, late) == "running", 20)
        assert [status(team, job) for job in others] == ["queued"] * 2
    finally:
        outsider.delete(outsider.parser())


@pytest.mark.slow
def test_a_job_that_was_taken_for_small_makes_way(tmp_path):
    with Service(tmp_path / "home", small_job_seconds=2, large_job_sentences=10**9) as service:
        one, other, third = (service.team() for _ in range(3))
        for team in one, one, other:
            job = long_run(team)
            eventually(lambda team=team, job=job: status(team, job) == "running")
        third.mine(jsonl(["a"]))
        assert service.sql(
            "SELECT count(*), max(attempts) FROM jobs WHERE finished_at IS NULL"
        ) == [(3, 1)]


@pytest.mark.slow
def test_a_process_is_replaced_after_a_large_job_and_not_for_its_libraries(tmp_path):
    with Service(tmp_path / "home") as service:
        team = service.team()

        def ran(kind):
            return service.sql("SELECT process FROM jobs WHERE kind = %s", kind)[0][0]

        lexicons.learn(team)
        assert psutil.pid_exists(ran("repair"))
        french.check(team, "Il pleut.")  # which loads a spaCy model
        eventually(lambda: not psutil.pid_exists(ran("agreement")))


def test_cancelling_frees_a_process_that_is_stuck_in_one_step(team):
    team.put(f"{team.parser()}/lexicon", content=french.LEXICON)
    with psycopg.connect(team.service.database_url) as blocker:
        blocker.execute("LOCK lexicon_entries")
        text = team.post(f"{team.parser()}/texts", 202, content=french.CALCUL.encode())
        waiting = "SELECT 1 FROM pg_locks WHERE NOT granted"
        eventually(lambda: team.service.sql(waiting))
        team.post(f"/jobs/{text['job']['id']}/cancel")
        eventually(lambda: not team.service.sql(waiting), 20)


def test_cancelling_frees_a_process_that_cannot_look(team):
    process = process_of(team, job := long_run(team))
    eventually(lambda: (team.get(job)["progress"] or {}).get("iteration"))
    process.suspend()
    while (
        team.service.sql("SELECT 1 FROM jobs WHERE lease IS NOT NULL FOR UPDATE SKIP LOCKED") == []
    ):
        process.resume()  # it was in mid-heartbeat, and holds its row
        process.suspend()
    team.post(f"{job}/cancel")
    eventually(lambda: not process.is_running() and not team.service.work_schemas(), 20)


def test_a_runs_comparison_is_cancelled_and_retried_with_it(team):
    build(team, 1)
    run = team.upload(jsonl(records=records("cloud")), version="2", iterations=10_000)
    comparison = f"/comparisons/{run['baseline']['comparison']}"
    team.post(f"/runs/{run['id']}/cancel")
    assert status(team, comparison) == "cancelled"
    team.post(f"/jobs/{run['analysis']['job']['id']}/retry", 202)
    assert status(team, comparison) in ("queued", "running")


def test_a_job_past_a_limit_is_refused_before_anything_is_stored(team):
    team.limit(max_stored_bytes=50_000_000)
    by_lemma = {"expect": 413, "unit": "lemma", "max_n": 5}
    assert "2,000,000 n-grams of 5" in team.upload(hogs.alternatives(20, 40), **by_lemma)["detail"]
    assert "max_scratch_bytes" in team.upload(hogs.alternatives(20, 5) * 50, **by_lemma)["detail"]
    team.limit(max_job_seconds=30)
    assert "lower iterations" in team.upload(hogs.TEN_LINES, 413, iterations=10_000)["detail"]
    assert team.stored("sentences") == team.stored("jobs") == 0

    # By form, the lemmas of a word are one occurrence.
    run = team.mine(hogs.alternatives(20, 40), max_n=5)
    assert run["occurrences"] == 20 + 19 + 18 + 17 + 16
    team.post(f"/runs/{run['id']}/analyses", 413, json={"unit": "lemma", "max_n": 5})


def failure(team, body, **settings):
    run = team.upload(body, baseline="none", **settings)
    job = team.wait(f"/runs/{run['id']}", "failed")["analysis"]["job"]
    assert job["attempts"] == 1
    return job["error"]


def test_what_only_the_worker_can_know_stops_the_job(team):
    lexicon = "".join(f"w\tnc\tl{n}\ts\n" for n in range(40))
    team.put(f"{team.parser()}/lexicon", content=lexicon.encode())
    assert "of sentence 1 make more" in failure(
        team, jsonl(["w " * 20]), unit="lexicon-lemma", max_n=5
    )
    team.limit(max_stored_bytes=1_000_000)
    assert "1,000,000 bytes" in failure(team, hogs.alternatives(20, 4), unit="lemma", max_n=5)


def test_a_running_job_is_stopped_at_its_limits(team):
    team.limit(max_scratch_bytes=50_000)
    assert "max_scratch_bytes" in failure(team, hogs.TEN_LINES, iterations=2000)
    team.limit(max_scratch_bytes=None, max_job_seconds=1)
    with psycopg.connect(team.service.database_url) as blocker:
        blocker.execute("LOCK suspects IN EXCLUSIVE MODE")
        assert "stopped after 1 s" in failure(team, hogs.TEN_LINES)
        eventually(lambda: not team.service.sql("SELECT 1 FROM pg_locks WHERE NOT granted"), 20)
