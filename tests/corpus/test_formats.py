"""Formats through the service, and the exports."""

import csv
import io
import json
import shutil

import pytest

from tests.support.reading import SAMPLES
from tests.support.service import command, data, environment, jsonl, timeless


def sentences(team, run):
    return [(s["tokens"], s["verdict"]) for s in team.all(f"/runs/{run['id']}/sentences")]


def test_every_format_gives_the_same_run_over_http(team):
    expected = sentences(team, team.upload((SAMPLES / "results.jsonl").read_bytes()))
    for path in SAMPLES.iterdir():
        if path.suffix not in (".oks", ".mistakes"):
            assert sentences(team, team.upload(path.read_bytes())) == expected, path.name
    oks, mistakes = ((SAMPLES / f"results.{kind}").read_bytes() for kind in ("oks", "mistakes"))
    for files in (
        {"parsed": ("a", oks), "failed": ("b", mistakes)},
        [("file", ("r.oks", oks)), ("file", ("r.mistakes", mistakes))],
    ):
        assert sorted(sentences(team, team.upload(files=files))) == sorted(expected)


def test_lists_and_standard_input_from_the_command_line(team):
    arguments = ("--parsed", SAMPLES / "results.oks", "--failed", "-", "-o", "json")
    run = json.loads(team.cli("mine", *arguments, stdin="déjà vu\n".encode("utf-16")).stdout)["run"]
    assert (run["parsed"], run["failed"]) == (4, 1)


@pytest.mark.slow
def test_jacy_from_folders_and_from_an_archive(team, tmp_path):
    profiles = sorted(data("tsdb").glob("jacy-tc-*"))
    found = json.loads(team.cli("mine", *profiles, "--iterations", 50, "-o", "json").stdout)
    first, second = found["suspects"][:2]
    assert (first["form"], round(first["suspicion"], 3), second["form"]) == ("わ", 0.892, "って")

    archive = shutil.make_archive(tmp_path / "p", "zip", data("tsdb"), "erg-cb-2025")
    with (tmp_path / archive).open("rb") as body:
        run = team.upload(body.read())
    assert run["parsed"] == 727
    assert [w["code"] for w in team.get(f"/runs/{run['id']}")["warnings"]] == ["treebanked"]


def test_check_needs_no_server_and_agrees_with_the_api(team, tmp_path):
    env = environment(home=tmp_path / "home")
    shown = command("check", SAMPLES / "results.tsv", env=env).stdout
    assert "tsv, utf-8" in shown
    assert "verdict: readings" in shown
    assert "4 parsed, 4 failed" in shown
    assert not (tmp_path / "home").exists()
    body = (SAMPLES / "results.tsv").read_bytes()
    local = json.loads(command("check", "-", "-o", "json", env=env, stdin=body).stdout)
    assert team.post("/checks", files={"file": ("stdin", body)}) == local


@pytest.mark.parametrize("form", ["=1+1", "+x", "-x", "@x", "'x"])
def test_csv_is_safe_in_a_spreadsheet(team, form):
    run = team.mine(jsonl(failed=[form] * 6, parsed=["a"] * 30))
    text = team.request("GET", f"/runs/{run['id']}/suspects/export", 200).text
    assert [row["form"] for row in csv.DictReader(io.StringIO(text))] == [f"'{form}"]


def test_a_ranking_is_exported_as_json_lines_and_for_de_koks_tools(mined):
    team, run = mined
    listed = team.all(f"/runs/{run['id']}/suspects", ranking="frequent")[:3]
    arguments = ("suspects", "list", run["id"], "--ranking", "frequent", "--top", 3, "-o")
    assert list(map(json.loads, team.cli(*arguments, "jsonl").stdout.splitlines())) == listed
    form, suspicion, *counts = team.cli(*arguments, "dekok").stdout.splitlines()[0].split()
    assert (form, float(suspicion)) == (listed[0]["form"], pytest.approx(listed[0]["suspicion"]))
    assert counts == [str(listed[0]["occurrences"]), str(listed[0]["failed_occurrences"])]


def test_an_exported_run_uploads_again_to_the_same_result(team):
    records = [
        {
            "id": 1,
            "text": "Du pain.",
            "tokens": ["Du", "pain", "."],
            "forms": [["de", "le"], "pain", "."],
            "status": status,
            "source": "x",
        }
        for status in ("failed", "timeout")
    ]
    records += [
        {
            "text": "I saw",
            "lemmas": ["I", {"see": 2, "saw": 1}],
            "tags": ["PRON", None],
            "parsed": False,
        },
        {"text": "pain I", "tags": ["NOUN", "PRON"], "parsed": True, "grammatical": False},
        {"tokens": [], "parsed": True},
    ]
    other = jsonl(records=[{"id": 1, "text": "I .", "parsed": True}])
    first = team.mine(files=[("file", ("a", jsonl(records=records))), ("file", ("b", other))])
    stored = team.stored("sentences")
    exported = team.request("GET", f"/runs/{first['id']}/export", 200).content
    second = team.mine(exported)

    assert team.request("GET", f"/runs/{second['id']}/export", 200).content == exported
    assert team.stored("sentences") == stored
    assert timeless(team.forms(second).values()) == timeless(team.forms(first).values())
    assert second["overgenerated"] == 1
