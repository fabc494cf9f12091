import json
import re
import threading
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from tests.support.builds import annotate, build, records
from tests.support.service import Service, command, eventually, jsonl

STRICT = {"max_coverage_drop": 0, "max_newly_failing": 0, "max_new_suspects": 0, "max_regressed": 0}


def failed_checks(team, run, **thresholds):
    path = f"/runs/{run['id']}/gate"
    gate = eventually(
        lambda: (g := team.get(path, **thresholds or STRICT))["status"] != "waiting" and g
    )
    checks = gate["checks"] + gate["guards"]
    failed = {check["name"]: check["value"] for check in checks if not check["passed"]}
    assert gate["status"] == ("failed" if failed else "passed")
    return failed


def state(team, form):
    return team.get(f"{team.parser()}/annotation", form=form)["state"]


def test_the_gate_through_pass_fail_fixed_and_regressed(team):
    assert failed_checks(team, build(team, 1)) == {}
    assert failed_checks(team, build(team, 3)) == {}

    broken = build(team, 4, "cloud")
    damage = {"coverage_drop": 12.5, "newly_failing": 8, "new_suspects": 1}
    assert failed_checks(team, broken) == damage
    assert failed_checks(team, broken, max_newly_failing=8, max_coverage_drop=12.5) == {}

    annotate(team, "cloud", state="fixed")
    assert failed_checks(team, build(team, 5)) == {}
    build(team, 2, "cloud")
    assert state(team, "cloud") == "fixed"
    assert "regressed" in failed_checks(team, build(team, 6, "cloud", branch="topic"))
    assert state(team, "cloud") == "fixed"

    again = build(team, 7, "cloud")
    assert failed_checks(team, again) == {**damage, "regressed": 1}
    annotation = team.get(f"{team.parser()}/annotation", form="cloud")
    assert (annotation["state"], annotation["regressed_in"]) == ("regressed", again["id"])

    annotate(team, "cloud", state="ignored")
    assert failed_checks(team, again) == {}


def test_what_newly_parses_makes_up_for_a_drop_in_coverage(team):
    build(team, 1, "apple")
    assert failed_checks(team, build(team, 2, "cloud", "drum"))["coverage_drop"] == 12.5


def test_runs_with_no_sentence_in_common_are_not_judged_but_their_coverage_is_given(team):
    build(team, 1)
    others = [
        {"text": f"Then they {r['text'][4:]}", "parsed": r["parsed"]} for r in records("cloud")
    ]
    run = build(team, 2, body=jsonl(records=others), allow_missing=True)
    assert failed_checks(team, run, max_coverage_drop=1) == {"coverage_drop": 12.5}
    gate = team.get(f"/runs/{run['id']}/gate", max_newly_failing=0)
    assert (gate["judged"], "no sentence in common" in gate["notice"]) == (False, True)


def test_reports_keep_text_as_text(team):
    hostile = "`<img/src=x>|[a](b)@everyone\x1b]]>"
    rows = records(words=["ok", hostile])
    build(team, 1, body=jsonl(records=rows))
    run = build(
        team, 2, body=jsonl(records=records(hostile, words=["ok", hostile])), version="*v*\n# x"
    )
    assert failed_checks(team, run)
    path = f"/runs/{run['id']}/gate/report"
    html = MarkdownIt().render(team.request("GET", path, 200, params=STRICT).text)
    assert "<code>`&lt;img/src=x&gt;|[a](b)@everyone\\x1b]]&gt;</code>" in html
    assert not any(tag in html for tag in ("<img", "<em>", "<h1>"))
    assert re.findall('<a href="(.*?)"', html) == [f"{team.service.url}/runs/{run['id']}"]
    suite = ElementTree.fromstring(
        team.request("GET", path, 200, params={**STRICT, "format": "junit"}).content
    )
    assert (suite.get("tests"), suite.get("failures")) == ("5", "3")


@pytest.mark.slow
def test_an_upload_retries_through_an_outage(tmp_path):
    with Service(tmp_path / "home") as service:
        team = service.team()
        service.stop()
        arguments = (
            "upload",
            "-",
            "--parser",
            "p",
            "--corpus",
            "c",
            "--version",
            1,
            "--wait",
            "-o",
            "json",
        )
        done = []
        upload = threading.Thread(
            target=lambda: done.append(command(*arguments, env=team.env, stdin=jsonl(["a"])))
        )
        upload.start()
        upload.join(2)
        service.start(service.url.rpartition(":")[2])
        upload.join()
        assert json.loads(done[0].stdout)["gate"]["status"] == "passed"


def cut(lines=10):
    return jsonl(records=records()[:lines])


def test_a_cut_file_is_stopped_and_is_no_baseline(team):
    whole = build(team, 1)
    assert failed_checks(team, build(team, 2, body=cut()), max_regressed=0) == {"missing": 54}
    after = build(team, 3, "harp")
    assert after["baseline"]["run"] == whole["id"]
    assert failed_checks(team, after)["newly_failing"] == 8


def test_a_corpus_may_shrink_on_purpose(team):
    build(team, 1)
    smaller = build(team, 2, body=cut(30), allow_missing=True)
    assert failed_checks(team, smaller) == {}
    smallest = build(team, 3, body=cut(10))
    assert failed_checks(team, smallest) == {"missing": 20}
    assert failed_checks(team, smallest, max_missing=20) == {}
    assert build(team, 4, body=cut(10))["baseline"]["run"] == smallest["id"]


def changed(status, count):
    rows = records()
    return jsonl(
        records=[{"text": r["text"], "status": status} for r in rows[:count]] + rows[count:]
    )


def test_skipped_sentences_count_and_the_summary_says_so(team):
    build(team, 1)
    run = build(team, 2, body=changed("skipped", 9))
    assert failed_checks(team, run) == {"missing": 9}
    summary = team.request("GET", f"/runs/{run['id']}/gate/report", 200, params=STRICT).text
    assert "9 sentences that are now skipped" in summary and "--allow-missing" in summary


def test_a_lone_timeout_is_listed_though_nothing_is_to_blame(team, tmp_path):
    build(team, 1)
    run, path = build(team, 2, body=changed("timeout", 1)), tmp_path / "summary.md"
    said = team.cli("gate", run["id"], "--max-newly-failing", 0, "--markdown", path, code=3).stderr
    assert "now timeout: She saw the apple ." in said and "broken by" not in said
    assert "`She saw the apple .` (timeout)" in path.read_text()


def prune(team, keep_runs=1):
    team.put(team.parser(), json={"keep_runs": keep_runs})
    jobs = f"/teams/{team.name}/jobs"
    eventually(lambda: all(job["finished_at"] for job in team.all(jobs)))
    return {run["version"] for run in team.all(f"{team.parser()}/runs") if run["pruned_at"]}


def test_retention_keeps_the_baseline_of_a_job_that_is_run_again(team):
    for day, broken in (1, []), (2, []), (3, ["cloud"]):
        failed_checks(team, build(team, day, *broken, commit=f"c{day}"))
    assert prune(team) == {"v1"}
    assert failed_checks(team, build(team, 3, "cloud", commit="c3"))["newly_failing"] == 8


def test_retention_keeps_the_next_builds_baseline_behind_runs_that_are_none(team):
    build(team, 1)
    for day in 2, 3:
        build(team, day, baseline="none")
    assert prune(team) == {"v2"}
    assert failed_checks(team, build(team, 4, "cloud"))["newly_failing"] == 8


def test_retention_keeps_the_baseline_that_an_open_run_names(team):
    named = build(team, 1)
    body = {"corpus": "other", "version": "open", "baseline": named["id"]}
    path = f"/runs/{team.post(f'{team.parser()}/open-runs', 201, json=body)['id']}"
    for day in 2, 3, 4:
        failed_checks(team, build(team, day))
    assert prune(team) == {"v2"}
    team.put(f"{path}/parts/all", content=jsonl(records=records("cloud")))
    assert failed_checks(team, team.post(f"{path}/seal", 202))["newly_failing"] == 8


def test_with_no_baseline_it_says_that_it_judged_nothing_and_suggests_a_name(team):
    first = build(team, 1, corpus="regression", branch="develop")
    assert failed_checks(team, first, require_baseline=True) == {"no_baseline": 1}
    assert failed_checks(team, first, require_baseline=True, allow_first=True) == {}
    for place, advice in (
        ({"corpus": "regresion"}, 'did you mean the corpus "regression"?'),
        ({"corpus": "regression", "branch": "topic"}, 'it has runs on "develop"'),
    ):
        run = build(team, 2, "cloud", **place)
        lax = team.cli("gate", run["id"], "--max-newly-failing", 0)
        assert lax.stdout == "not judged\n" and advice in lax.stderr
        team.cli("gate", run["id"], "--require-baseline", "--allow-first", code=3)


def test_with_no_threshold_a_broken_build_does_not_pass(team):
    build(team, 1)
    run = build(team, 2, "cloud")
    assert team.cli("gate", run["id"], code=3).stdout == "failed\n"
    bare = team.get(f"/runs/{run['id']}/gate")
    assert (bare["judged"], bare["notice"]) == (
        False,
        "no threshold was given; 8 sentences newly fail",
    )
    assert team.get(f"/runs/{run['id']}")["gate"] is None
    team.cli("gate", run["id"], "--max-newly-failing", 8)
    assert team.cli("gate", run["id"]).stdout == "passed\n"


def test_a_form_that_regressed_on_main_is_not_held_against_a_branch(team):
    build(team, 1, "cloud")
    annotate(team, "cloud", state="fixed")
    build(team, 2)
    assert failed_checks(team, build(team, 3, "cloud"), max_regressed=0) == {"regressed": 1}
    assert failed_checks(team, build(team, 4, "cloud", branch="topic")) == {}


@pytest.mark.parametrize("route", ["runs", "jobs"])
def test_a_cancelled_run_is_no_baseline_and_only_its_own_token_may_cancel_it(team, route):
    first, (one, other) = build(team, 1, "harp"), (team.member("upload") for _ in range(2))
    slow = one.upload(jsonl(records=records("harp")), iterations=10_000, committed_at="2026-01-02")
    after = build(other, 3, "harp", "cloud")
    assert after["baseline"]["run"] == slow["id"]
    other.post(f"/runs/{slow['id']}/cancel", 403)
    if route == "runs":
        one.post(f"/runs/{slow['id']}/cancel")
    else:
        team.post(f"/jobs/{slow['analysis']['job']['id']}/cancel")
    assert failed_checks(other, after)["newly_failing"] == 8
    assert team.get(f"/runs/{after['id']}")["baseline"]["run"] == first["id"]


def test_the_last_build_that_passed_can_be_the_baseline(team):
    for day, broken in (1, []), (2, ["cloud"]):
        failed_checks(team, build(team, day, *broken))
    assert failed_checks(team, build(team, 3, "cloud", last_passed=True))["newly_failing"] == 8
    assert failed_checks(team, build(team, 4, "cloud")) == {}


def test_the_verdict_is_kept_and_shown_and_a_reader_cannot_change_it(team):
    build(team, 1)
    run = build(team, 2, "cloud")
    failed_checks(team, run, max_newly_failing=3)
    for role in "read", "upload":
        assert failed_checks(team.member(role), run, max_newly_failing=99) == {}
    kept = team.get(f"/runs/{run['id']}")["gate"]
    assert (kept["outcome"], kept["thresholds"]["max_newly_failing"]) == ("failed", 3)
    assert re.search(r"v2 +done +failed", team.cli("runs", "list").stdout)
    for page in "/", team.parser(), f"/runs/{run['id']}":
        html = team.http.get(team.service.url + page).text
        assert "badge stopped" in html and "badge done" not in html
