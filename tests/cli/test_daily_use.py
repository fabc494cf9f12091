"""Runs by name, pages from the terminal, and the client from a notebook."""

import inspect
import subprocess
from pathlib import Path
from subprocess import PIPE

import httpx
import pytest

import parsemine.client
from parsemine.client import Client, ClientError
from tests.support.builds import build, records
from tests.support.service import PARSEMINE, command, environment, jsonl

HASH = "9fceb02d0ae598e95dc970b74767f19372d61af8"


def test_a_run_has_many_names(team, outsider):
    team.get("/run", 404, name="latest")
    old, again = (team.upload(jsonl(["a"]), version="1.0")["id"] for _ in range(2))
    wide = team.upload(jsonl(["a"]), version="1.0", corpus="wide", parser="q")["id"]
    last = team.upload(jsonl(["a"]), version="x@y", commit=HASH)["id"]
    opened = team.post(f"{team.parser()}/open-runs", 201, json={"corpus": "c", "version": "2"})
    for name, expected in {
        **{"latest": last, "x@y": last, HASH[:7]: last, old[:8].upper(): old},
        **{"p@1.0": again, "q:wide@1.0": wide, "q@latest": wide, "2": opened["id"]},
    }.items():
        assert team.get("/run", name=name)["id"] == expected, name
        outsider.get("/run", 404, name=name)
    assert "q:wide@1.0" in team.get("/run", 409, name="1.0")["detail"]
    assert team.get("/run", name="1.0", parser="p", corpus="c")["id"] == again
    assert team.get("/run", name="latest", open=True)["id"] == opened["id"]
    team.request("PUT", f"{team.parser('q')}/readers/{outsider.name}", 204)
    assert outsider.get("/run", name=f"{team.name}/q@latest")["id"] == wide


def test_commands_take_those_names_and_say_where_the_page_is(team):
    build(team, 1)
    run = build(team, 2, "cloud")
    said = team.cli("compare", "latest", "v1")
    assert "8 sentences newly fail" in said.stdout
    assert f"page: {team.service.url}/comparisons/" in said.stderr
    assert "100.0%" in team.cli("suspects", "list", run["id"][:6]).stdout
    upload = "upload - --parser p --corpus c --version 3 --baseline v2 --max-newly-failing 0"
    team.cli(*upload.split(), stdin=jsonl(records=records("cloud")))
    assert "no run has" in team.cli("runs", "show", "v9", code=1).stderr


def test_open_signs_a_browser_in_once_and_shows_it_no_token(team, tmp_path):
    run = build(team, 1)
    (browser := tmp_path / "browser").write_text(f'#!/bin/sh\necho "$1" > {tmp_path}/asked\n')
    browser.chmod(0o755)
    command("open", "v1", env=team.env | {"BROWSER": str(browser)})
    address, _, code = (tmp_path / "asked").read_text().strip().partition("#token=")
    assert team.token not in code
    entered = httpx.post(address, data={"token": code})
    assert entered.headers["Location"] == f"/runs/{run['id']}"
    assert list(entered.cookies.values()) == [team.token]
    assert httpx.post(address, data={"token": code}).status_code == 401


@pytest.mark.slow
def test_open_starts_a_service_that_keeps_its_log_off_the_terminal(tmp_path):
    how = {"env": environment(home=tmp_path / "home"), "text": True}
    with subprocess.Popen(
        [PARSEMINE, "open", "--print"], stdout=PIPE, stderr=PIPE, **how
    ) as opened:
        try:
            address, _, code = opened.stdout.readline().strip().partition("#token=")
            assert httpx.post(address, data={"token": code}).headers["Location"] == "/"
        finally:
            opened.terminate()
        (said,) = opened.stderr.read().splitlines()
    assert "press Ctrl-C to stop" in said


def test_bash_completes_commands_and_runs(team):
    build(team, 1)
    script = """eval "$(parsemine completion bash)"
    ask() { COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMPREPLY=(); _parsemine_completion parsemine
            echo "${COMPREPLY[*]}"; }
    ask parsemine sus; ask parsemine runs show ''"""
    env = team.env | {"PATH": f"{Path(PARSEMINE).parent}:{team.env['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=env, capture_output=True, text=True)
    assert done.stdout == "suspects\nlatest v1\n", done.stderr


def test_the_client_takes_its_environment_dicts_and_keywords(team, monkeypatch):
    monkeypatch.delenv("PARSEMINE_URL", raising=False)
    with pytest.raises(ClientError, match="PARSEMINE_URL"):
        Client()
    monkeypatch.setenv("PARSEMINE_URL", team.service.url)
    monkeypatch.setenv("PARSEMINE_TOKEN", team.token)
    with Client() as client:
        build = {"parser": "p", "corpus": "c", "version": "1"}
        run = client.wait(client.upload(iter(records("cloud")), **build, iterations=3))
        assert run.analysis.summary.iterations == 3
        (best,) = client.suspects(run.id, ranking="certain", state="open")
        assert (best.form, best.score) == ("cloud", best.suspicion)
        query = parsemine.client.SuspectQuery(occurrences_above=8)
        assert list(client.suspects(run.id, query, ranking="certain")) == []
        with pytest.raises(ValueError, match="rankng"):
            client.suspects(run.id, rankng="certain")
        with pytest.raises(ClientError, match="record 2 is a str"):
            client.upload([records()[0], "text"], **build)
        with pytest.raises(ClientError, match=r"records\.jsonl:2: there is no verdict"):
            client.upload([records()[0], {"text": "a", "parsed": float("nan")}], **build)


def test_every_method_has_a_docstring_and_its_requests_are_exported():
    for name, method in inspect.getmembers(Client, inspect.isfunction):
        assert name.startswith("_") or method.__doc__, name
        if query := inspect.signature(method).parameters.get("query"):
            kinds = getattr(query.annotation, "__args__", [query.annotation])
            assert (
                name.startswith("_")
                or name == "page"
                or kinds[0].__name__ in parsemine.client.__all__
            )
