import json
import re

import pytest

from parsemine.client import ApiError, Build, Client
from tests.support.service import ROOT, command, environment, jsonl

EXAMPLE = ROOT / "examples" / "build-2.jsonl.gz"
BUILD = ("--parser", "p", "--corpus", "c", "--version", "1")


def test_mine_prints_json_on_stdout_alone(team):
    found = json.loads(team.cli("mine", EXAMPLE, "--top", 3, "--output", "json").stdout)
    assert set(found["run"]) >= {
        *("sentences", "parsed", "failed", "excluded", "occurrences", "global_suspicion")
    }
    assert [suspect["rank"] for suspect in found["suspects"]] == [1, 2, 3]


def test_upload_then_list_and_show(team):
    run = team.cli("upload", EXAMPLE, *BUILD, "--wait").stdout.strip()
    assert re.search(rf"{run} +p +c +1 +done +4,000", team.cli("runs", "list").stdout)
    assert "relevant suspects" in team.cli("runs", "show", run).stdout
    assert "garden" in team.cli("suspects", "list", run, "--search", "gar").stdout
    assert re.search(r"the +\[garden\]", team.cli("suspects", "show", run, "garden").stdout)
    analysis = team.cli("analyses", "create", run, "--iterations", 2).stdout.strip()
    assert "after 2 iterations" in team.cli("suspects", "list", run, "--analysis", analysis).stdout
    team.cli("runs", "delete", run)
    team.get(f"/runs/{run}", 404)


def test_parts_of_one_build_join_one_run(team):
    runs = {
        team.cli("upload", "-", *BUILD, "--part", part, "--parts", 2, stdin=jsonl([part])).stdout
        for part in ("a", "a", "b")
    }
    (run,) = runs
    assert team.wait(f"/runs/{run.strip()}")["failed"] == 2


def test_exit_codes(team):
    assert "stdin:2: " in team.cli("mine", "-", stdin=jsonl(["a"]) + b"{", code=1).stderr
    assert "iterations" in team.cli("mine", EXAMPLE, "--iterations", 0, code=2).stderr
    team.cli("mine", "missing.jsonl", code=2)
    slow = team.cli(
        "upload", EXAMPLE, *BUILD, "--iterations", 9999, "--wait", "--timeout", 0, code=5
    )
    assert "is still" in slow.stderr
    team.delete(team.parser())
    env = {**team.env, "PARSEMINE_URL": "http://127.0.0.1:1"}
    assert (
        "cannot reach"
        in command("upload", EXAMPLE, *BUILD, "--retry-seconds", 0, env=env, code=4).stderr
    )


def test_text_stays_text_in_a_terminal(team):
    body = jsonl(failed=["\x1b[2J [bold]x"] * 6, parsed=["a"] * 99)
    shown = team.cli("mine", "-", stdin=body).stdout
    assert "\\x1b[2J" in shown
    assert "[bold]x" in shown


def test_tokens_over_the_api(team):
    secret = team.cli("token", "create", "--team", team.name, "--role", "read").stdout
    assert re.fullmatch(r"pm_read_\w+\n", secret)
    assert secret[:14] in team.cli("token", "list", "--team", team.name).stdout


def test_help_has_examples_and_exit_codes():
    assert "Exit codes" in command("--help", env=environment()).stdout
    assert "Examples" in command("mine", "--help", env=environment()).stdout


def test_the_client(team):
    with Client(team.service.url, team.token) as client:
        run = client.wait(
            client.upload(EXAMPLE, parser="é p", build=Build(corpus="c", version="1"))
        )
        best = next(client.suspects(run.id))
        assert next(client.suspect_sentences(run.id, best.form)).main_suspect == best.form
        assert [parser.name for parser in client.parsers()] == ["é p"]
        with pytest.raises(ApiError) as refusal:
            client.suspect(run.id, "absent")
    assert refusal.value.status == 404
