"""What the gate must remember of earlier builds, to stop the broken ones and only those."""

import json

import pytest

from tests.support.builds import annotate, build, gate, records, settle
from tests.support.findings import corpus, failing, upload, uses
from tests.support.service import jsonl


def newly_failing(team, run):
    return gate(team, run)["checks"][1]["value"]


def crashing(team, day, count):
    rows = [{"id": n, "tokens": [f"w{n}", f"v{n % 7}"], "status": "parsed"} for n in range(400)]
    crashed = [row | {"status": "failed", "message": "stack overflow"} for row in rows[:count]]
    return build(team, day, body=jsonl(records=crashed + rows[count:]), iterations=2)


CRASH = '[message="stack overflow"]'


def test_an_ignore_lapses_far_past_its_size_and_says_so(team):
    crashing(team, 1, 0)
    few = crashing(team, 2, 3)
    annotate(team, CRASH, state="ignored")
    assert gate(team, few)["status"] == gate(team, crashing(team, 3, 13))["status"] == "passed"
    assert newly_failing(team, crashing(team, 4, 16)) == 3  # it must not creep up either
    everything = crashing(team, 5, 400)
    answer = gate(team, everything)
    assert (answer["status"], answer["lapsed_ignores"]) == ("failed", [CRASH])
    assert (
        "400 sentences, and had 3 when it was ignored"
        in team.cli("gate", everything["id"], code=3).stderr
    )

    for size, status in (399, "failed"), (400, "passed"):
        team.cli("annotations", "set", CRASH, "--parser", "p", "--max-sentences", size)
        assert gate(team, everything)["status"] == status


def test_an_ignore_made_in_advance_is_about_the_first_build_that_has_it(team):
    crashing(team, 1, 0)
    annotate(team, CRASH, state="ignored")
    assert newly_failing(team, crashing(team, 2, 3)) == 0
    assert newly_failing(team, crashing(team, 3, 400)) == 397


def test_a_stopped_job_with_no_commit_is_stopped_again(team):
    team.mine(jsonl(records=records()), version="1")
    for _ in range(3):
        assert newly_failing(team, team.mine(jsonl(records=records("cloud")), version="2")) == 8
    assert newly_failing(team, team.mine(jsonl(records=records("cloud")), version="3")) == 0


@pytest.mark.parametrize("lost_as", [None, "skipped"])
def test_a_sentence_that_the_baseline_lost_is_judged_by_its_last_verdict(team, lost_as):
    rows = records("goat")
    cut = rows[:48] + [{"text": row["text"], "status": lost_as} for row in rows[48:] if lost_as]
    whole = build(team, 1, "goat")
    assert gate(team, build(team, 2, body=jsonl(records=cut)))["status"] == "failed"
    for day in 3, 4:
        build(team, day, body=jsonl(records=cut))
    team.put(team.parser(), json={"keep_runs": 1})
    settle(team)
    assert team.get(f"/runs/{whole['id']}")["pruned_at"] is None

    change = build(team, 5, "harp", branch="topic", change_request=True)
    answer = gate(team, change)
    assert (answer["status"], answer["checks"][1]["value"], answer["guards"][0]["value"]) == (
        "failed",
        8,
        0,
    )
    path = f"/comparisons/{change['baseline']['comparison']}"
    summary = team.get(path)["summary"]
    assert (summary["remembered"], summary["newly_parsing"], summary["removed"]) == (16, 8, 0)
    assert [finding["key"] for finding in team.get(f"{path}/findings")["items"]] == ["harp"]
    assert team.all(f"{path}/forms", change="improvement")[0]["form"] == "goat"


def test_sentences_that_were_removed_on_purpose_come_back_as_new(team):
    build(team, 1)
    build(team, 2, body=jsonl(records=records()[:56]), allow_missing=True)
    assert newly_failing(team, build(team, 3, "harp")) == 0


def test_a_gate_says_what_it_saw_and_did_not_check(team):
    crashing(team, 1, 0)
    run = crashing(team, 2, 400)
    said = "400 of 400 sentences newly fail, and none parses"
    answer = gate(team, run, max_new_suspects=0)
    assert (answer["status"], answer["judged"], said in answer["notice"]) == ("passed", True, True)
    assert "was not checked" in team.cli("gate", run["id"], "--max-new-suspects", 0).stderr
    assert (
        said
        in team.request(
            "GET", f"/runs/{run['id']}/gate/report", params={"max_new_suspects": 0}
        ).text
    )


def verdicts(rows):
    return jsonl(
        records=[
            {key: row[key] for key in row if key not in ("text", "grammatical")} for row in rows
        ]
    )


def by_id(team, day, rows, **params):
    return build(team, day, body=verdicts(rows), sentences_from="latest", **params)


def test_latest_is_the_run_that_the_branch_started_from(team):
    rows = records("apple")
    start = build(team, 1, "apple", commit="a" * 40, branch="main")
    renumbered = [
        row | {"id": other["id"]} for row, other in zip(rows, reversed(rows), strict=True)
    ]
    build(
        team,
        2,
        body=jsonl(records=renumbered),
        commit="b" * 40,
        branch="main",
        ancestors=["a" * 40],
    )
    change = by_id(team, 3, rows, branch="topic", ancestors=["a" * 40], change_request=True)
    assert (change["sentences_from"], newly_failing(team, change)) == (start["id"], 0)


def test_latest_passes_over_runs_that_lost_sentences_and_retention_keeps_its_run(team):
    whole = build(team, 1)
    for day in 2, 3:
        build(team, day, body=jsonl(records=records()[:50]))
    team.put(team.parser(), json={"keep_runs": 1})
    settle(team)
    assert by_id(team, 4, records())["sentences_from"] == whole["id"]


def test_latest_takes_a_smaller_run_whose_ids_changed(team):
    build(team, 1)
    rows = [row | {"id": f"s{number}"} for number, row in enumerate(records()[1:])]
    edited = build(team, 2, body=jsonl(records=rows))
    assert by_id(team, 3, rows)["sentences_from"] == edited["id"]


def test_an_ungrammatical_item_that_times_out_keeps_its_mark(team):
    def rows(status):
        return [
            *records(),
            {"id": "bad", "text": "Cat the .", "status": status, "grammatical": False},
        ]

    build(team, 1, body=jsonl(records=rows("timeout")))
    slow = by_id(team, 2, rows("timeout"))
    assert (
        json.loads(team.cli("runs", "export", slow["id"]).stdout.splitlines()[-1])["grammatical"]
        is False
    )
    run = by_id(team, 3, rows("failed"))
    assert (run["failed"], run["ungrammatical"]) == (0, 1)


def test_two_copies_of_a_sentence_that_swap_verdicts_change_nothing(team):
    def rows(*verdicts):
        return jsonl(
            records=[*records(), *({"text": "Twice .", "parsed": own} for own in verdicts)]
        )

    build(team, 1, body=rows(True, False))
    assert newly_failing(team, build(team, 2, body=rows(False, True))) == 0
    assert newly_failing(team, build(team, 3, body=rows(False, False))) == 1


def test_a_reader_learns_nothing_of_a_third_teams_baseline(team, outsider, service):
    reader, sound, key = service.team(), corpus(), '[rule="passive_short"]'
    secret, _ = upload(outsider, 1, sound, version="secret-version")
    outsider.request("PUT", f"{outsider.parser()}/readers/{team.name}", 204)
    bare = [
        {name: r[name] for name in ("id", "tokens", "status")}
        for r in failing(sound, lambda r: uses(r, "passive_short"))
    ]
    run, _ = upload(team, 2, bare, baseline=secret.removeprefix("/runs/"))
    team.request("PUT", f"{team.parser()}/readers/{reader.name}", 204)
    assert team.get(f"{run}/gate", max_newly_failing=0)["status"] == "failed"

    def seen_by(who):
        (point,) = who.get(f"{team.parser()}/trend/finding", key=key)["items"]
        (listed,) = who.all(f"{team.parser()}/runs")
        assert listed == who.get(run)
        return bool(point["broke"]), "secret" in json.dumps(listed), bool(listed["gate"]["checks"])

    assert (seen_by(team), seen_by(reader)) == ((True, True, True), (False, False, False))
    assert reader.all(f"{team.parser()}/faults") == []


def test_a_run_that_shares_an_ancestor_and_is_none_is_no_baseline(team):
    """The branch started at a, which has no run. Main's next commit has a change that the branch lacks."""
    first = build(team, 1, branch="main", commit="0" * 40)
    build(team, 2, "cloud", branch="main", commit="b" * 40, ancestors=["a" * 40])
    assert build(team, 3, branch="topic", ancestors=["a" * 40])["baseline"]["run"] == first["id"]


def test_on_a_branch_a_stopped_ancestor_is_no_baseline(team):
    first = build(team, 1, branch="topic", commit="a" * 40)
    second = build(team, 2, "cloud", branch="topic", commit="b" * 40, ancestors=["a" * 40])
    assert gate(team, second)["status"] == "failed"
    third = build(team, 3, "cloud", branch="topic", commit="c" * 40, ancestors=["b" * 40, "a" * 40])
    assert third["baseline"]["run"] == first["id"]


def test_a_shallow_clone_gets_its_older_ancestors_from_their_runs(team):
    first = build(team, 1, branch="main", commit="a" * 40)
    build(team, 2, "cloud", branch="main", commit="d" * 40, ancestors=["a" * 40])
    build(team, 3, branch="topic", commit="b" * 40, ancestors=["a" * 40])
    shallow = build(team, 4, branch="topic", commit="c" * 40, ancestors=["b" * 40])
    assert shallow["baseline"]["run"] == first["id"]
