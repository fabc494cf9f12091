import gzip
import json
import resource
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import psycopg
import pytest

from tests.support.builds import WORDS, annotate, build, compared, records
from tests.support.objects import one_of_everything
from tests.support.service import Service, eventually, jsonl, processes_of


@pytest.fixture(scope="module")
def strict(tmp_path_factory):
    home = tmp_path_factory.mktemp("strict") / "home"
    with Service(
        home, max_body_size="4MiB", read_timeout_seconds=2, large_job_sentences=1000
    ) as running:
        web = [each for each in processes_of(home) if "parsemine.server" in each.cmdline()]
        assert web
        for process in web:
            process.rlimit(resource.RLIMIT_DATA, (process.memory_info().data + (400 << 20),) * 2)
        yield running


@pytest.mark.slow
def test_oversized_chunked_and_compressed_bodies_are_refused_under_a_memory_cap(strict):
    team = strict.team()
    line = jsonl(["a b c"])
    bomb = gzip.compress(b"x" * (16 << 20)) * 200
    for body, limit in (
        (line * 200_000, "MAX_BODY_SIZE"),
        ((line * 1000 for _ in range(200)), "MAX_BODY_SIZE"),
        (bomb, "MAX_EXPANSION_RATIO"),
        (b"x" * (3 << 20), "MAX_LINE_LENGTH"),
    ):
        assert limit in team.upload(body, expect=413)["detail"]
    team.put(team.parser(), 413, content=(b" " * (1 << 20) for _ in range(17)))
    assert team.mine(line)["failed"] == 1


def test_a_read_that_takes_too_long_is_stopped(strict):
    team = strict.team()
    path = f"/runs/{team.mine(jsonl(['a']))['id']}/suspects"
    with psycopg.connect(strict.database_url) as blocker:
        blocker.execute("LOCK annotations")
        assert "time limit" in team.get(path, 503, search="(a+)+$")["detail"]


def test_small_jobs_pass_large_ones_and_a_team_can_queue_only_so_many(strict, example):
    team, other = strict.team(), strict.team()
    strict.operator().put(f"/teams/{team.name}/limits", json={"max_queued_jobs": 1})
    first = team.upload(example[1], iterations=10_000, baseline="none")
    eventually(lambda: team.get(f"/runs/{first['id']}")["status"] == "mining")
    second = team.upload(example[1], iterations=10_000, baseline="none")
    team.upload(example[1], expect=429)
    assert other.mine(jsonl(["a"]))["failed"] == 1
    assert team.get(f"/runs/{second['id']}")["status"] == "queued"
    team.delete(team.parser())


def test_limits_on_stored_size_and_request_rate(service, team, outsider, example):
    limits = f"/teams/{team.name}/limits"
    team.put(limits, 403, json={"max_stored_bytes": 10**12})
    service.operator().put(limits, json={"max_stored_bytes": 100_000})
    assert "100,000 bytes" in team.upload(example[0], expect=413)["detail"]
    assert team.get(limits)["stored_bytes"] == 0
    build(team, 1)
    assert 0 < team.get(limits)["stored_bytes"] < 100_000

    service.cli("team", "limits", team.name, "--requests-per-minute", 3)
    refusal = eventually(
        lambda: (answer := team.request("GET", "/me")).status_code == 429 and answer
    )
    assert 0 < int(refusal.headers["Retry-After"]) <= 61
    outsider.get("/me")


def test_logs_are_json_with_ids_and_neither_they_nor_metrics_tell_secrets(strict):
    team = strict.team()
    run = team.mine(jsonl(["secretword"]), parser="secretparser")
    request_id = team.request("GET", "/me", 200, params={"token": team.token}).headers[
        "X-Request-ID"
    ]
    team.request("GET", f"/{team.token}", 404)
    with socket.create_connection(("127.0.0.1", strict.url.rpartition(":")[2])) as client:
        client.sendall(f"GET / HTTP/1.1\r\nAuthorization Bearer {team.token}\r\n\r\n".encode())
        assert client.recv(12) == b"HTTP/1.1 400"

    web, worker = strict.log.read_text(), (strict.home / "parsemine.log").read_text()
    assert team.token not in web + worker
    assert request_id in [json.loads(line).get("request") for line in web.splitlines()]
    assert f'"job": "{run["analysis"]["job"]["id"]}"' in worker
    metrics = httpx.get(f"{strict.url}/metrics").text
    assert 'parsemine_jobs{kind="analysis",status="done"}' in metrics
    assert 'route="/api/v1/me"' in metrics
    assert not any(
        private in metrics for private in (team.name, "secretword", "secretparser", run["id"])
    )


def test_the_audit_trail(team, outsider):
    run = build(team, 1)
    member = team.member("write", name="ann")
    team.request("PUT", f"{team.parser()}/readers/{outsider.name}", 204)
    member.request("GET", f"/runs/{run['id']}/share", 200)
    member.delete(f"/runs/{run['id']}")
    member.delete(f"/runs/{run['id']}", 404)
    events = team.all(f"/teams/{team.name}/audit")
    assert [(each["actor"], each["action"]) for each in events] == [
        *(
            ("ann", "delete_run"),
            ("ann", "share_suspects"),
            ("admin", "add_reader"),
            ("admin", "create_token"),
        )
    ]
    assert events[0]["details"] == {"run_id": run["id"]}
    assert member.token not in str(events)


def test_retention_keeps_trends_annotations_and_pins_and_frees_sentences(team):
    pinned = build(team, 1, "apple")
    old = build(team, 2, body=jsonl(records=records("zebra", words=[*WORDS, "zebra"])))
    compared(team, newest := build(team, 3, allow_missing=True))
    annotate(team, "drum", text="kept")
    team.request("PUT", f"/runs/{pinned['id']}/pin", 204)
    trends = [(f"{team.parser()}/trend", {}), (f"{team.parser()}/trend/forms", {"form": "drum"})]
    before = [team.get(path, **query) for path, query in trends]

    team.put(team.parser(), json={"keep_runs": 1})
    eventually(lambda: team.stored("sentences") == 64)
    assert [bool(team.get(f"/runs/{run['id']}")["pruned_at"]) for run in (pinned, old, newest)] == [
        False,
        True,
        False,
    ]
    assert [team.get(path, **query) for path, query in trends] == before
    assert team.all(f"/runs/{old['id']}/suspects")[0]["form"] == "zebra"
    assert "retention" in team.get(f"/runs/{old['id']}/sentences", 409)["detail"]
    assert team.http.get(f"{team.service.url}/runs/{old['id']}/suspects").status_code == 200
    assert build(team, 4, body=jsonl(["zebra"]))["forms"] == 1


@pytest.mark.parametrize("examples", ["4", pytest.param("12", marks=pytest.mark.slow)])
def test_schemathesis_finds_no_server_error_and_no_breach_of_the_contract(
    strict, tmp_path, examples
):
    team = strict.team()
    values, _ = one_of_everything(team)
    values |= {"token_id": team.member("read").get("/me")["token"]["id"], "query.form": "glorp"}
    known = "".join(f'"{name}" = {json.dumps(value)}\n' for name, value in values.items())
    (tmp_path / "schemathesis.toml").write_text(f"[parameters]\n{known}")
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    # Deletions come last, so that the other requests find their objects.
    for selection in ("--exclude-method", "--include-method"):
        done = subprocess.run(
            [
                *(
                    Path(sys.executable).with_name("schemathesis"),
                    "run",
                    f"{strict.url}/api/v1/openapi.json",
                ),
                *(
                    "--header",
                    f"Authorization: Bearer {team.token}",
                    "--checks",
                    checks,
                    selection,
                    "DELETE",
                ),
                *("--phases", "fuzzing", "--max-examples", examples, "--generation-deterministic"),
                *("--suppress-health-check", "all"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout[-6000:] + done.stderr
