"""Findings in the gate, its reports, annotations, trends and the commands."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest

from tests.support.builds import annotate
from tests.support.findings import corpus, exported, failing, ids, upload, uses
from tests.support.service import eventually, jsonl

CORPUS, KEY = corpus(), '[rule="passive_short"]'
BROKEN = failing(CORPUS, lambda each: uses(each, "passive_short"))
COUNT = len(ids(CORPUS, lambda each: uses(each, "passive_short")))


@pytest.fixture
def broken(team):
    upload(team, 1, CORPUS)
    return upload(team, 2, BROKEN)


def test_the_reports_lead_with_it_and_the_gate_can_ignore_it(team, broken):
    run, comparison = broken
    limits = {"max_newly_failing": 0, "max_new_suspects": 0}
    summary = team.request("GET", f"{run}/gate/report", 200, params=limits).text
    assert summary.index(f"`the rule passive_short`: {COUNT} sentences") < summary.index("| Check")
    junit = team.request("GET", f"{run}/gate/report", 200, params=limits | {"format": "junit"})
    failure = ElementTree.fromstring(junit.content).find(".//failure")
    assert f"the rule passive_short broke {COUNT}" in failure.get("message")
    assert team.get(f"{run}/gate", **limits)["new_suspects"]

    annotate(team, KEY, state="ignored")
    gate = team.get(f"{run}/gate", **limits)
    assert (gate["status"], gate["ignored_sentences"]) == ("passed", COUNT)
    assert team.get(f"{comparison}/findings")["items"][0]["state"] == "ignored"


def test_a_fixed_finding_regresses_and_its_trend_tells_the_story(team, broken):
    annotate(team, KEY, state="fixed")
    repaired, _ = upload(team, 3, CORPUS)
    assert team.get(f"{repaired}/gate", max_regressed=0)["status"] == "passed"
    again, _ = upload(team, 4, BROKEN)
    assert team.get(f"{again}/gate", max_regressed=0)["regressed"] == [KEY]
    assert team.get(f"{team.parser()}/annotation", form=KEY)["state"] == "regressed"
    trend = json.loads(team.cli("trends", "finding", KEY, "--parser", "p", "-o", "json").stdout)
    changes = [(point["broke"], point["fixed"]) for point in trend]
    assert changes == [(None, None), (COUNT, 0), (0, COUNT), (COUNT, 0)]


def test_mine_prints_findings_first_and_gives_all_their_ids(team, tmp_path):
    before, after = tmp_path / "before.jsonl", tmp_path / "after.jsonl"
    before.write_bytes(jsonl(records=CORPUS))
    after.write_bytes(jsonl(records=BROKEN))
    table = team.cli("mine", after, "--baseline", before).stdout
    assert table.index("the rule passive_short") < table.index("suspicion")
    answer = json.loads(
        team.cli("mine", after, "--baseline", before, "-o", "json", "--top", 1).stdout
    )
    (finding,) = answer["findings"]
    assert finding["sentence_ids"] == ids(BROKEN, lambda each: each["status"] == "failed")
    shown = team.cli("findings", "show", answer["run"]["id"], 1, "--change", "regression").stdout
    assert f"key: {KEY}" in shown and f"0 of {COUNT}" in shown


def test_a_word_stays_text_in_the_csv_export(team):
    run = team.mine(jsonl([f"=cmd() w{n}" for n in range(9)], [f"a w{n}" for n in range(200)]))
    table = team.cli("findings", "list", run["id"], "-o", "csv").stdout
    (row,) = csv.DictReader(io.StringIO(table))
    assert (row["key"], row["sentence_ids"]) == ("'=cmd()", "1; 2; 3; 4; 5; 6; 7; 8; 9")


def test_what_was_stored_without_findings_gets_them_on_request(team, broken):
    run, comparison = broken
    expected, run_id = exported(team, comparison), run.removeprefix("/runs/")
    team.service.sql("DELETE FROM explanations WHERE run_id = %s", run_id)
    assert "POST" in team.get(f"{comparison}/findings", 409)["detail"]
    assert team.request("GET", f"{run}/gate/report").status_code == 200
    assert "the rule passive_short" in team.cli("compare", run_id).stdout
    assert exported(team, comparison) == expected
    job = team.post(f"{run}/findings", 202)
    assert team.post(f"{run}/findings", 202)["id"] == job["id"]
    team.wait(f"/jobs/{job['id']}")
    assert team.get(f"{run}/findings")["in_faults"] == COUNT
    team.delete(run)
    team.get(f"/jobs/{job['id']}", 404)


def test_a_pruned_run_keeps_its_findings_without_their_sentences(team):
    run, _ = upload(team, 1, failing(CORPUS, lambda each: uses(each, "zun")))
    upload(team, 2, CORPUS)
    upload(team, 3, CORPUS)
    team.cli("parsers", "set", "p", "--keep-runs", 1)
    eventually(lambda: team.get(run)["pruned_at"])
    (finding,) = team.get(f"{run}/findings")["items"]
    assert (finding["key"], finding["examples"]) == ("zun", [])
    assert "zun" in team.cli("findings", "list", run.removeprefix("/runs/")).stdout
