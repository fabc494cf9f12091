import json
import shutil
import subprocess
import threading
from xml.etree import ElementTree

import pytest
import yaml
from markdown_it import MarkdownIt

from parsemine.cli import build_info
from tests.support.builds import annotate, build, records
from tests.support.service import PARSEMINE, ROOT, Service, command, eventually, jsonl, require

STRICT = {"max_coverage_drop": 0, "max_newly_failing": 0, "max_new_suspects": 0, "max_regressed": 0}


def failed_checks(team, run, **thresholds):
    path = f"/runs/{run['id']}/gate"
    gate = eventually(
        lambda: (g := team.get(path, **thresholds or STRICT))["status"] != "waiting" and g
    )
    failed = {check["name"]: check["value"] for check in gate["checks"] if not check["passed"]}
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
    assert not any(tag in html for tag in ("<img", "<a ", "<em>", "<h1>"))
    suite = ElementTree.fromstring(
        team.request("GET", path, 200, params={**STRICT, "format": "junit"}).content
    )
    assert (suite.get("tests"), suite.get("failures")) == ("4", "3")


def recipes():
    github, gitlab = (
        yaml.safe_load((ROOT / "deploy/ci" / name).read_text())
        for name in ("github-actions.yml", "gitlab-ci.yml")
    )
    (step,) = (step for step in github["jobs"]["gate"]["steps"] if step.get("name") == "Gate")
    curl = f'{ROOT}/deploy/ci/curl.sh results.jsonl "$TEAM" grammar regression "$GITHUB_SHA"'
    return {"github": step["run"], "gitlab": gitlab["parsemine"]["script"][0], "curl": curl}


@pytest.mark.parametrize("system", ["github", "gitlab", "curl"])
def test_the_recipes_pass_stop_and_tell_a_failed_upload_apart(team, tmp_path, system):
    require(shutil.which("jq") and shutil.which("curl"), "jq and curl")
    bodies = [jsonl(records=records()), jsonl(records=records("cloud", "drum")), b"{"]
    codes = []
    for number, body in enumerate(bodies):
        (tmp_path / "results.jsonl").write_bytes(body)
        env = team.env | {
            "GITHUB_SHA": str(number),
            "CI_COMMIT_SHORT_SHA": str(number),
            "TEAM": team.name,
        }
        env["PATH"] = f"{PARSEMINE.removesuffix('/parsemine')}:{env['PATH']}"
        done = subprocess.run(
            ["sh", "-c", recipes()[system]], env=env, cwd=tmp_path, capture_output=True
        )
        codes.append(done.returncode)
    assert codes == [0, 3, 1]
    assert "`cloud`: 8.0 sentences" in (tmp_path / "summary.md").read_text()


def test_branch_and_commit_come_from_ci_or_git(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("GITHUB_ACTIONS", "GITLAB_CI"):
        monkeypatch.delenv(name, raising=False)
    assert build_info.detect(None) == {}
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2026-02-03T04:05:06+01:00")
    script = "git init -qb topic && git -c user.name=a -c user.email=a@b commit -qm m --allow-empty"
    subprocess.run(script, shell=True, check=True)
    found = build_info.detect(None)
    assert (found["branch"], found["committed_at"]) == ("topic", "2026-02-03T04:05:06+01:00")

    gitlab = {
        "GITLAB_CI": "1",
        "CI_COMMIT_REF_NAME": "x",
        "CI_COMMIT_SHA": "s",
        "CI_COMMIT_TIMESTAMP": "t",
    }
    github = {"GITHUB_ACTIONS": "1", "GITHUB_HEAD_REF": "main", "GITHUB_BASE_REF": "main"}
    github |= {"GITHUB_REF_NAME": "7/merge", "GITHUB_SHA": found["commit"]}
    for variables, expected in (
        (gitlab, {"branch": "x", "commit": "s", "committed_at": "t"}),
        (github, {**found, "branch": "7/merge"}),
    ):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        assert build_info.detect(None) == expected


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
