"""The recipes of deploy/ci, in the checkouts and with the variables that their systems give them."""

import http.server
import json
import shutil
import ssl
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

from tests.support.builds import records
from tests.support.repositories import Repository
from tests.support.service import PARSEMINE, ROOT, command, environment, eventually, jsonl, require

GITHUB, GITLAB = (
    yaml.safe_load((ROOT / "deploy/ci" / name).read_text())
    for name in ("github-actions.yml", "gitlab-ci.yml")
)
STEPS = {step.get("name"): step.get("run") for step in GITHUB["jobs"]["gate"]["steps"]}
CURL = f'{ROOT}/deploy/ci/curl.sh results.jsonl "$TEAM" grammar regression "$(git rev-parse HEAD)"'
SCRIPTS = {"github": STEPS["Gate"], "gitlab": GITLAB["parsemine"]["script"][0], "curl": CURL}
BROKEN = ("cloud", "drum")


def job(team, recipe, place, *broken, body=None, **more):
    require(shutil.which("jq") and shutil.which("curl"), "jq and curl")
    folder, variables = place
    (folder / "results.jsonl").write_bytes(body or jsonl(records=records(*broken)))
    env = team.env | variables | {"TEAM": team.name, "RETRIES": "0"} | more
    env["PATH"] = f"{Path(PARSEMINE).parent}:{env['PATH']}"
    done = subprocess.run(["sh", "-ec", SCRIPTS[recipe]], env=env, cwd=folder, capture_output=True)
    return done.returncode


@pytest.mark.parametrize(
    ("recipe", "system", "default", "topic"),
    [
        ("github", "github", "main", "master"),
        ("gitlab", "gitlab", "develop", "topic"),
        pytest.param("curl", "github", "develop", "topic", marks=pytest.mark.slow),
        pytest.param("curl", "gitlab", "main", "master", marks=pytest.mark.slow),
    ],
)
def test_a_change_is_held_to_where_it_started(team, tmp_path, recipe, system, default, topic):
    repository = Repository(tmp_path / "origin", default)
    start = repository.commit(default)
    assert job(team, recipe, repository.push(system, default, start), "apple", "harp") == 0
    assert job(team, recipe, repository.push(system, default, repository.commit(default))) == 0

    # GitHub builds the merge, which has the repair that the default branch has made since.
    old = () if system == "github" else ("apple", "harp")
    innocent = repository.commit(topic, start)
    assert job(team, recipe, repository.request(system, topic, innocent, depth=1), *old) == 0
    for _ in range(2):
        place = repository.request(system, topic, repository.commit(topic))
        assert job(team, recipe, place, *old, *BROKEN) == 3
    assert "`the word “cloud”`: 8 sentences" in (place[0] / "summary.md").read_text()
    eventually(lambda: len(team.get(f"{team.parser('grammar')}/trend")["items"]) == 2)
    assert job(team, recipe, place, body=b"{") == 1


@pytest.mark.parametrize("recipe", ["gitlab", "curl"])
def test_outside_ci_a_detached_head_is_not_the_base_branch(team, tmp_path, recipe):
    repository = Repository(tmp_path / "origin")
    repository.commit("main")
    assert job(team, recipe, (repository.path, {"CI_COMMIT_SHORT_SHA": "1"})) == 0
    head = "main"
    for version in "2", "3":
        head = repository.commit(None, head)
        place = repository.checkout(head), {"CI_COMMIT_SHORT_SHA": version}
        assert job(team, recipe, place, *BROKEN) == 3


def test_a_recipe_can_send_verdicts_alone(team, tmp_path):
    (repository := Repository(tmp_path / "origin")).commit("main")
    assert job(team, "curl", (repository.path, {})) == 0
    repository.commit("main")
    body = jsonl(records=[{"id": row["id"], "parsed": row["parsed"]} for row in records(*BROKEN)])
    assert job(team, "curl", (repository.path, {}), body=body, BUILD="sentences_from=latest") == 3


@contextmanager
def answering(status, certificate=None):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            self.send_error(status)

        do_POST = do_GET

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        try:
            yield f"{'https' if certificate else 'http'}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_only_an_outage_gives_exit_code_4_and_no_recipe_lets_it_pass(team, tmp_path):
    pem = tmp_path / "self-signed.pem"
    sign = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=x -days 1"
    subprocess.run(
        ["openssl", *sign.split(), "-keyout", pem, "-out", pem], check=True, capture_output=True
    )
    upload = [
        "upload",
        "-",
        "--parser",
        "p",
        "--corpus",
        "c",
        "--version",
        "1",
        "--retry-seconds",
        "0",
    ]

    def exits(url, by_command, by_curl):
        command(*upload, env=team.env | {"PARSEMINE_URL": url}, stdin=b"x", code=by_command)
        assert job(team, "curl", (tmp_path, {}), PARSEMINE_URL=url) == by_curl

    exits("", 1, 1)
    with answering(200, pem) as url:
        exits(url, 1, 1)
    with answering(500) as url:
        exits(url, 5, 1)
    with answering(503) as url:
        exits(url, 4, 4)
    exits(url, 4, 4)
    assert job(team, "github", (tmp_path, {"GITHUB_SHA": "1"}), PARSEMINE_TOKEN="") == 1
    assert "not judged" in (tmp_path / "summary.md").read_text()
    assert "allow_failure" not in GITLAB["parsemine"]


def test_the_github_recipe_updates_its_own_comment(tmp_path):
    gh = tmp_path / "gh"
    gh.write_text('#!/bin/sh\n[ "$2" = --paginate ] && cat comments.json || echo "$4 $5" > call\n')
    gh.chmod(0o755)
    (tmp_path / "summary.md").write_text("summary")
    env = environment() | {"GITHUB_JOB": "gate", "GITHUB_REPOSITORY": "o/r", "NUMBER": "7"}
    env["PATH"] = f"{tmp_path}:{env['PATH']}"

    def call(*pages):
        (tmp_path / "comments.json").write_text("".join(map(json.dumps, pages)))
        subprocess.run(
            ["sh", "-ec", STEPS["Comment on the pull request"]], env=env, cwd=tmp_path, check=True
        )
        return (tmp_path / "call").read_text().strip()

    other = {"id": 1, "user": {"type": "Bot"}, "body": "another workflow's"}
    assert call([other]) == "POST repos/o/r/issues/7/comments"
    own = other | {"id": 2, "body": (tmp_path / "comment.md").read_text()}
    assert call([other], [own]) == "PATCH repos/o/r/issues/comments/2"
