"""Records with `path`, `line` and `column`: how they are stored, counted, paired and printed."""

import json

import pytest

from parsemine.schemas.sentences import Sentence
from tests.support.code import LINES, record, two_builds
from tests.support.service import jsonl


def exported(team, run):
    return list(
        map(json.loads, team.request("GET", f"/runs/{run['id']}/export", 200).text.splitlines())
    )


def test_places_are_kept_in_a_large_file_too_and_when_its_lines_are_known(team):
    records = [
        record(f"d:{n % 9}/é.c", n + 1, f"call {n} " + "x" * 300, column=n % 3 + 1)
        for n in range(15_000)
    ]
    records[4]["status"] = "failed"
    for version in 1, 2:
        run = team.mine(jsonl(records=records), version=version, iterations=1)
        assert run["in_files"] == {"files": 9, "parsed": 8, "coverage": 8 / 9}
    assert [(r["path"], r["line"], r["column"]) for r in exported(team, run)] == [
        (r["path"], r["line"], r["column"]) for r in records
    ]


@pytest.mark.parametrize(
    "wrong", [{"path": 7}, {"path": "a\0"}, {"line": 0}, {"line": 1.5}, {"line": "a whole line"}]
)
def test_a_place_that_does_not_fit_is_ignored_with_a_warning(team, wrong):
    run = team.mine(jsonl(records=[record("a.c", 1, "a b") | wrong]))
    assert run["in_files"] is None and '"path" was ignored' in run["warnings"][0]["message"]


def test_a_line_may_be_written_with_a_point(team):
    run = team.mine(jsonl(records=[record("a.c", 3.0, "a b")]))
    assert [(r["path"], r["line"]) for r in exported(team, run)] == [("a.c", 3)]


def test_the_same_text_breaking_in_one_place_is_not_made_up_for_by_another(team):
    for version, statuses in enumerate([("parsed", "failed"), ("failed", "parsed")]):
        records = [
            record(path, 1, "}", status=status) for path, status in zip("ab", statuses, strict=True)
        ]
        run = team.mine(jsonl(records=records), version=version)
    summary = team.wait(f"/comparisons/{run['baseline']['comparison']}")["summary"]
    assert (summary["newly_failing"], summary["newly_parsing"]) == (1, 1)


def test_a_whole_file_that_is_skipped_is_missing(team):
    for version, status in enumerate(["parsed", "skipped"]):
        run = team.mine(
            jsonl(records=[record("a", 1, "a"), record("b", 1, "b", status=status)]),
            version=version,
        )
    assert "missing: 1 (limit 0): FAILED" in team.cli("gate", run["id"], code=3).stderr


def test_the_terminal_and_the_summary_show_numbered_lines_with_the_place_marked(team):
    run, comparison = two_builds(team)
    shown = ["13 | arg30 ", "14 | arg40 arg41 ", "   | ^^^^^\n", "15 | arg50 "]
    terminal = team.cli("findings", "show", "2", "1", "--change", "regression").stdout
    summary = team.request("GET", f"{comparison}/report", 200, params={"format": "markdown"}).text
    for said in terminal, summary, team.cli("sentence", "2", "1").stdout:
        assert all(part in said for part in ("a.c:14", *shown)) and "\\n" not in said
        assert "arg0 " not in said.partition("its parse in")[0]
    assert "1 of 2 files parse, where 2 of 2 did." in summary
    middle = team.get(f"{run}/sentences")["items"][2]
    assert (middle["lines_before"][1:], middle["lines_after"]) == (LINES[:1], LINES[2:])


@pytest.mark.parametrize(
    ("text", "error_at", "expected"),
    [
        ("\ta /* b */ b", 1, ["7 |     a /* b */ b", "  |               ^"]),
        ("a b", 2, ["7 | a b", "  |    ^"]),
        ("a" + " " * 200 + "b", 1, [f"7 | …{' ' * 60}b", f"  | {' ' * 61}^"]),
    ],
)
def test_the_mark_stands_under_its_token(text, error_at, expected):
    fields = {"position": 1, "id": None, "source": None, "overgenerated": None, "text_error": False}
    sentence = Sentence(
        text=text,
        tokens=["a", "b"],
        verdict="failed",
        error_at=error_at,
        path="x.c",
        line=7,
        **fields,
    )
    assert sentence.excerpt().lines() == expected
