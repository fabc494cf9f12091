import pytest

from tests.support.builds import annotate, build, compared, records
from tests.support.service import Service, eventually, jsonl


def answer(team, run, **thresholds):
    path = f"/runs/{run['id']}/gate"
    return eventually(
        lambda: (got := team.get(path, early=True, **thresholds))["status"] != "waiting" and got
    )


def test_the_gate_answers_before_the_run_is_ranked(team):
    build(team, 1)
    run = build(team, 2, "cloud")
    comparison = compared(team, run)

    def hold(job, held=True):
        # A job that waits for itself never starts.
        state = "'queued', NULL, id" if held else "'done', now(), NULL"
        text = f"UPDATE jobs SET (status, finished_at, after_id) = ({state}) WHERE id = %s"
        team.service.sql(text, job["id"])

    def status(**thresholds):
        return team.get(f"/runs/{run['id']}/gate", **{"early": True, **thresholds})["status"]

    hold(run["analysis"]["job"])
    hold(comparison["job"])
    gate = answer(team, run, max_newly_failing=0, max_regressed=0)
    checks = {check["name"]: check["value"] for check in gate["checks"]}
    assert checks == {"coverage_drop": 12.5, "newly_failing": 8, "regressed": 0}
    said = team.cli("gate", run["id"], "--early", "--markdown", "/dev/stdout", code=3)
    assert "`the word “cloud”`: 8 sentences" in said.stdout
    assert "broken by: the word “cloud” (8 sentences)" in said.stderr
    assert team.get(f"/comparisons/{comparison['id']}")["summary"] is None
    assert status(max_newly_failing=0, early=False) == status(max_new_suspects=0) == "waiting"

    annotate(team, "fern", state="fixed")
    assert (status(max_regressed=0), status(max_newly_failing=0)) == ("waiting", "failed")
    annotate(team, "cloud", state="ignored")
    assert status(max_newly_failing=0) == "waiting"
    hold(comparison["job"], False)
    assert status(max_newly_failing=0) == "passed"
    hold(run["analysis"]["job"], False)
    assert status(max_regressed=0, max_new_suspects=0) == "passed"


def test_a_comparison_that_broke_off_after_its_findings_goes_on(team):
    build(team, 1)
    comparison = compared(team, build(team, 2, "cloud"))
    path = f"/comparisons/{comparison['id']}"
    before = [team.get(f"{path}/{part}") for part in ("findings", "forms", "sentences")]
    for table in "changed_forms", "changed_sentences":
        team.service.sql(f"DELETE FROM {table} WHERE comparison_id = %s", comparison["id"])
    team.service.sql("UPDATE jobs SET status = 'failed' WHERE id = %s", comparison["job"]["id"])
    team.post(f"/jobs/{comparison['job']['id']}/retry", 202)
    team.wait(path)
    assert [team.get(f"{path}/{part}") for part in ("findings", "forms", "sentences")] == before


@pytest.mark.slow
def test_a_large_run_is_mined_after_its_comparison(tmp_path):
    with Service(tmp_path / "home", large_job_sentences=50) as service:
        team = service.team()
        build(team, 1)
        run = team.upload(jsonl(records=records("drum")))
        assert answer(team, run, max_newly_failing=0)["status"] == "failed"
        path = f"/runs/{run['id']}"
        started = eventually(lambda: team.get(path)["analysis"]["job"]["started_at"])
        assert started > compared(team, run)["job"]["finished_at"]
