"""Crashes, wrong clocks, branches and shards: the gate and the faults go by the verdicts."""

import random
import re

import pytest

from tests.support.builds import annotate, build, gate, in_parts, records, settle
from tests.support.service import jsonl

ROWS = [{"id": n, "tokens": [f"w{n}", f"v{n % 7}"], "status": "parsed"} for n in range(200)]


def failed_checks(answer):
    checks = answer["checks"] + answer["guards"]
    return {check["name"]: check["value"] for check in checks if not check["passed"]}


def with_status(numbers, status="failed", rows=ROWS, **more):
    return [row | {"status": status, **more} if row["id"] in numbers else row for row in rows]


def send(team, day, rows, **params):
    return build(team, day, body=jsonl(records=rows), iterations=2, **params)


def faults(team, **filters):
    settle(team)
    return team.all(f"{team.parser()}/faults", **filters)


def followed(team):
    listed = (team.all(f"/faults/{fault['id']}/sentences") for fault in faults(team, state="open"))
    return sorted(int(sentence["id"]) for sentences in listed for sentence in sentences)


def gauge(team, name):
    text = team.request("GET", f"/teams/{team.name}/metrics", 200).text
    return float(re.search(rf"^parsemine_{name}\{{.*\}} (\S+)$", text, re.MULTILINE)[1])


def commit(team, line, day, *broken, branch="main", **params):
    """`line` has a letter for the commit, and one for each of its ancestors."""
    first, *ancestors = (letter * 40 for letter in line)
    params = {"version": line[0], "iterations": 2, **params}
    return build(team, day, *broken, commit=first, ancestors=ancestors, branch=branch, **params)


@pytest.mark.parametrize(
    ("status", "count"), [("error", 200), ("timeout", 200), ("failed", 198), ("error", 100)]
)
def test_a_build_that_crashed_is_no_baseline_and_hides_nothing_that_the_next_one_breaks(
    team, status, count
):
    sound, broken = send(team, 1, ROWS), sorted(random.Random(0).sample(range(200), 90))
    assert gate(team, send(team, 2, with_status(range(count), status)))["status"] == "failed"
    assert len(followed(team)) == count
    for where in {"branch": "topic", "change_request": True}, {}:
        answer = gate(team, send(team, 3, with_status(broken), **where), max_coverage_drop=1)
        assert (answer["baseline"]["run"], failed_checks(answer)) == (
            sound["id"],
            {"coverage_drop": 45},
        )
    assert followed(team) == broken
    assert {fault["since"]["version"] for fault in faults(team, state="open")} == {"v3"}


def test_a_great_loss_that_the_gate_was_told_to_allow_is_a_baseline(team):
    send(team, 1, ROWS)
    slow = send(team, 2, rows := with_status(range(80), "timeout"))
    assert gate(team, slow, max_newly_failing=80)["status"] == "passed"
    assert send(team, 3, rows)["baseline"]["run"] == slow["id"]
    assert [(fault["state"], fault["since"]["version"]) for fault in faults(team)] == [
        ("open", "v2")
    ]


def test_the_gate_waits_for_the_latest_builds_last_shard_and_says_which(team):
    for day in 1, 2:
        send(team, day, ROWS)
    run = in_parts(team, [ROWS[:50], ROWS[50:100]], parts=4)
    team.put(f"/runs/{run['id']}/parts/4", content=jsonl(records=ROWS[150:]))
    said = team.cli("gate", "latest", "--max-newly-failing", 0, "--timeout", 0.1, code=5).stderr
    assert 'error: the run lacks 1 of its 4 parts: "3"' in said


@pytest.mark.parametrize("recovered", [1, 6])
def test_ignored_timeouts_that_end_make_up_for_no_loss(team, recovered):
    def with_timeouts(numbers):
        return with_status(numbers, "timeout", message="out of time after 5 s")

    send(team, 1, ROWS)
    slow = send(team, 2, with_timeouts(range(6)))
    (finding,) = team.get(f"/comparisons/{slow['baseline']['comparison']}/findings")["items"]
    annotate(team, finding["key"], state="ignored")
    rows = with_status([101, 152], rows=with_timeouts([*range(recovered, 6), *range(20, 25)]))
    assert failed_checks(gate(team, send(team, 3, rows), max_coverage_drop=0.5)) == {
        "coverage_drop": 1
    }


@pytest.mark.parametrize("is_judged", [True, False])
def test_a_push_that_undoes_a_backported_fix_is_stopped_and_so_is_the_next(team, is_judged):
    commit(team, "a", 1, "cloud")
    commit(team, "ba", 2)
    backport = commit(team, "ca", 3, branch="release")
    if is_judged:
        assert gate(team, backport)["status"] == "passed"
    for day, line in enumerate(["dca", "edca"], 4):
        assert failed_checks(gate(team, commit(team, line, day, "cloud", branch="release"))) == {
            "newly_failing": 8
        }
    assert gate(team, commit(team, "fedca", 6, branch="release"))["status"] == "passed"


def test_a_push_right_after_the_backport_waits_for_it(team):
    commit(team, "a", 1, "cloud")
    for line, broken in ("ca", []), ("dca", ["cloud"]):
        names = [letter * 40 for letter in line]
        run = team.upload(
            jsonl(records=records(*broken)), commit=names[0], ancestors=names[1:], branch="release"
        )
    assert failed_checks(gate(team, run)) == {"newly_failing": 8}


def test_lost_ungrammatical_sentences_and_lost_parses_stop_the_checks_that_need_them(team):
    tests = [{"text": f"bad {n}", "status": "failed", "grammatical": False} for n in range(100)]
    parsed = [row | {"rules": ["s"]} for row in ROWS]
    send(team, 1, parsed + tests)
    request = {"branch": "topic", "change_request": True}
    limits = {"max_overgenerated": 0, "max_changed": 0}
    answer = gate(
        team, run := send(team, 2, parsed[:1] + ROWS[1:] + tests[:1], **request), **limits
    )
    assert failed_checks(answer) == {"missing_ungrammatical": 99, "missing_parses": 199}
    assert "could not check 99" in answer["notice"] and "199 of 200" in answer["notice"]
    assert gate(team, run)["status"] == "passed"
    answer = gate(team, send(team, 3, parsed + tests[:99], **request), **limits)
    assert (answer["status"], "could not check 1 of" in answer["notice"]) == ("passed", True)


@pytest.mark.parametrize("lost", ["parses", "ungrammatical"])
def test_a_build_that_was_stopped_for_what_it_lost_is_no_baseline(team, lost):
    tests = [{"text": f"bad {n}", "status": "failed", "grammatical": False} for n in range(100)]
    parsed = [row | {"rules": ["s"]} for row in ROWS]
    whole, lacking = send(team, 1, parsed + tests), ROWS + tests if lost == "parses" else parsed
    for day in 2, 3:
        answer = gate(team, send(team, day, lacking), max_overgenerated=0, max_changed=0)
        assert (answer["baseline"]["run"], [*failed_checks(answer)]) == (
            whole["id"],
            [f"missing_{lost}"],
        )


def test_a_shard_that_was_sent_twice_is_warned_of_and_not_missed_later(team):
    send(team, 1, ROWS)
    doubled = in_parts(team, [ROWS[:50], ROWS[50:], ROWS[:50]], committed_at="2026-01-02T00:00:00Z")
    whole = send(team, 3, ROWS)
    assert (whole["baseline"]["run"], gate(team, whole)["status"]) == (doubled["id"], "passed")
    (warning,) = (notice for notice in doubled["warnings"] if notice["code"] == "part-repeated")
    assert '"1" and "3" have the same 50 sentences' in warning["message"]
    by_id = [{"id": row["id"], "status": "parsed"} for row in ROWS]
    assert send(team, 4, by_id, sentences_from="latest")["sentences_from"] == whole["id"]


def story(team):
    return [
        (fault["state"], fault["since"]["version"], (fault["mended_in"] or {}).get("version"))
        for fault in faults(team)
    ]


def test_a_clock_that_is_ahead_mends_nothing(team):
    commit(team, "a", 1)
    commit(team, "ba", 20)
    commit(team, "cba", 3, "cloud")
    assert (story(team), gauge(team, "failed_sentences")) == ([("open", "c", None)], 8)
    commit(team, "dcba", 2)
    assert (story(team), gauge(team, "open_faults")) == ([("closed", "c", "d")], 0)
    assert [point["version"] for point in team.get(f"{team.parser()}/trend")["items"]] == list(
        "abcd"
    )


def test_a_date_in_the_future_does_not_hold_the_last_place_where_no_ancestor_is_known(team):
    build(team, 1, committed_at="2999-01-01T00:00:00Z")
    assert failed_checks(gate(team, build(team, 2, "cloud"))) == {"newly_failing": 8}


def test_a_late_build_puts_right_what_the_clock_got_wrong_in_shallow_clones(team):
    commit(team, "a", 1)
    commit(team, "dc", 2)
    commit(team, "ba", 3, "cloud")
    assert story(team) == [("open", "b", None)]
    commit(team, "cb", 4, "cloud")
    assert story(team) == [("closed", "b", "d")]


def test_many_late_builds_fit_between_two(team):
    days = [1, 20, *range(2, 14)]
    for day in days:
        team.upload(
            jsonl(records=records()), version=day, committed_at=f"2026-01-{day:02}", iterations=1
        )
    settle(team)
    assert [
        int(point["version"]) for point in team.get(f"{team.parser()}/trend")["items"]
    ] == sorted(days)


@pytest.mark.parametrize(
    ("line", "said", "state"),
    [
        ("ba", {"version": "again"}, "closed"),
        ("ba", {"forced": True}, "closed"),
        ("bac", {"forced": False}, "closed"),  # as GitLab's shallow clones tell it
        ("dba", {}, "closed"),
        ("ba", {}, "open"),
        ("ba", {"version": "again", "forced": False}, "open"),
    ],
)
def test_a_force_push_back_mends_a_fault_and_an_old_job_that_is_run_again_does_not(
    team, line, said, state
):
    commit(team, "a", 1)
    commit(team, "ba", 2)
    commit(team, "cba", 3, "cloud")
    commit(team, line, 2, **said)
    assert [fault["state"] for fault in faults(team)] == [state]


@pytest.mark.parametrize("is_pinned", [False, True])
def test_a_single_broken_sentence_is_followed_and_can_be_ignored(team, is_pinned):
    first = send(team, 1, with_status([7]))
    if is_pinned:
        team.request("PUT", f"/runs/{first['id']}/pin", 204)
    send(team, 2, ROWS)
    run = send(team, 3, with_status([7]))
    (fault,) = faults(team)
    assert (fault["label"], fault["since"]["version"], followed(team)) == (
        "no finding: “w7 v0”",
        "v3",
        [7],
    )
    annotate(team, fault["key"], state="ignored")
    assert gate(team, run)["status"] == "passed"
    send(team, 4, ROWS)
    assert story(team) == [("closed", "v3", "v4")]


def test_what_is_past_the_last_finding_is_followed_too(team):
    rows = [
        {"id": n, "tokens": [f"w{n // 5}", f"v{n % 5}"], "status": "parsed"} for n in range(5000)
    ]
    send(team, 1, rows)
    send(team, 2, with_status(range(1100), rows=rows))
    assert sum(fault["failing"] for fault in faults(team, state="open")) == 1100


def test_flaky_timeouts_open_no_fault_and_lasting_ones_do(team):
    send(team, 1, ROWS)
    for day, flaky in enumerate([range(6), [], range(6), range(6), range(6), []], 2):
        send(team, day, with_status([*flaky, 99], "timeout", message="too slow"))
    assert (story(team), followed(team)) == ([("open", "v4", None)], [99])
    send(team, 8, with_status([99], "timeout", with_status([3], "timeout")))
    send(team, 9, with_status([3, 99]))
    assert followed(team) == [3, 99]


def test_replacing_the_corpus_mends_nothing(team):
    build(team, 1)
    build(team, 2, "cloud")
    changes = gate(team, send(team, 3, ROWS, allow_missing=True))["faults"]
    (fault,) = faults(team)
    assert (changes["mended"], fault["mended_in"]) == ([], None)
    assert (fault["state"], fault["dropped_in"]["version"], changes["dropped"]) == (
        "closed",
        "v3",
        1,
    )
    assert "never: its sentences left in" in page(team, f"{team.parser()}/faults")


def test_a_new_sentence_that_gets_a_freed_id_never_parsed(team):
    send(team, 1, ROWS[:100])
    longer = send(team, 2, ROWS[:101])
    send(team, 3, ROWS[:100], allow_missing=True)
    team.delete(f"/runs/{longer['id']}")
    settle(team)
    send(team, 4, [*ROWS[:100], *with_status([150])[150:151]])
    assert faults(team) == []


def page(team, path):
    return team.http.get(team.service.url + path).text


def marks(team):
    return {
        fault["corpus"]: (fault["state"], fault["annotation"]["state"]) for fault in faults(team)
    }


def test_a_fault_that_was_not_fixed_at_first_is_fixed_once_it_is_mended(team):
    build(team, 1)
    build(team, 2, "cloud")
    annotate(team, "cloud", state="fixed")
    build(team, 3, "cloud")
    assert marks(team) == {"c": ("open", "regressed")}
    build(team, 4)
    assert marks(team) == {"c": ("closed", "fixed")}
    assert team.get(f"{team.parser()}/annotation", form="cloud")["state"] == "fixed"
    assert failed_checks(gate(team, build(team, 5, "cloud"), max_regressed=0)) == {"regressed": 1}


@pytest.mark.parametrize("other_has_the_fault", [False, True])
def test_another_corpus_does_not_mark_a_fault_as_not_fixed(team, other_has_the_fault):
    build(team, 1, *["cloud"] * (not other_has_the_fault), corpus="other")
    build(team, 1)
    build(team, 2, "cloud")
    annotate(team, "cloud", state="fixed")
    build(team, 3, "cloud", corpus="other")
    assert marks(team)["c"] == ("open", "fixed")
    build(team, 4)
    assert marks(team) == {"c": ("closed", "fixed")} | (
        {"other": ("open", "regressed")} if other_has_the_fault else {}
    )


def test_a_fault_that_came_back_shows_the_commit_that_brought_it_back(team):
    for day, line in enumerate(["a", "ba", "cba", "dcba"], 1):
        commit(team, line, day, *["cloud"] * (day % 2 == 0), commit_subject=f"Change {line[0]}")
    (fault,) = faults(team)
    said = team.cli("faults", "show", "cloud", "--parser", "p").stdout
    for shown in page(team, f"/faults/{fault['id']}"), page(team, f"{team.parser()}/faults"), said:
        assert "Change d" in shown and "Change b" not in shown
