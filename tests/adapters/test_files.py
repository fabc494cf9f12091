"""From a parser's answer for a whole file to the verdicts of its pieces."""

import json

import pytest

from parsemine.adapters.files import pieces_of
from parsemine.adapters.inputs import CorpusSentence
from parsemine.adapters.results import AnswerReader
from parsemine.choices import Verdict
from tests.support.projects import ONCE_A_FILE, lines, settings, toy, without

TEXT = "f {\n  a;\n  b;\n}\n// note\nc;\n"
TOKENS = ["f", "{", "a", ";", "b", ";", "}", "c", ";"]
SPANS = ("file", 0, 9), ("function", 0, 7), ("block", 1, 7), ("call", 2, 4), ("call", 4, 6)
TREE = {"tokens": TOKENS, "rules": [{"name": n, "start": a, "end": b} for n, a, b in SPANS]}


def records(text=TEXT, **answer):
    file = CorpusSentence(
        1, Verdict.FAILED, None, text, "x.c", is_file=True, pieces=pieces_of(text, "x.c")
    )
    return AnswerReader().records(file, json.dumps(answer).encode())


def verdicts(**answer):
    return "".join(record.verdict[0] for record in records(**answer))


def test_each_piece_has_its_place_its_tokens_and_its_part_of_the_tree():
    head, first, *_, last = records(status="parsed", **TREE)
    assert (first.location, last.location, first.tokens) == ("x.c:2:1", "x.c:6:1", ["a", ";"])
    assert [rule.name for rule in first.parse.rules] == ["block", "call"]
    assert [(r.name, r.start, r.end) for r in head.parse.rules] == [
        ("function", 0, 2),
        ("block", 1, 2),
    ]


def test_each_error_fails_its_own_piece():
    errors = [{"line": 2, "column": 4, "message": "one"}, {"line": 6, "message": "two"}]
    found = records(status="failed", errors=errors, **TREE)
    assert [(r.verdict[0], r.message, r.error_at) for r in found if r.message] == [
        ("f", "one", 1),
        ("f", "two", 0),
    ]
    assert verdicts(status="failed", errors=errors, unread=[4], **TREE) == "pfspf"


def test_text_that_the_lexer_dropped_is_marked_and_an_error_in_a_comment_says_so():
    errors = [{"line": 1, "column": 3}, {"line": 2, "column": 4}]
    lexed = {"tokens": ["a", "b", ";", "c", ";"], "offsets": [0, 4, 5, 15, 16], "errors": errors}
    first, second = records("a * b;\n// note\nc;\n", status="failed", **lexed)
    assert (first.tokens, first.error_at) == (["a", "*", "b", ";"], 1)
    assert (second.tokens, second.message) == (
        ["c", ";"],
        "the error is in the comment before this code",
    )


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ({"status": "failed", "tokens": TOKENS, "error_at": 4}, "ppfss"),
        ({"status": "failed", "error_at": 2}, "pfsss"),
        ({"status": "failed", "errors": [{"line": 5}]}, "ppppf"),
        ({"status": "failed", "errors": [{"line": 99, "column": 99}]}, "ppppf"),
        ({"status": "failed"}, "fssss"),
        ({"status": "timeout"}, "tssss"),
        ({"status": "parsed"}, "ppppp"),
    ],
)
def test_what_the_parser_did_not_reach_is_skipped(answer, expected):
    assert verdicts(**answer) == expected


def test_a_piece_keeps_its_id_when_its_file_fails_or_is_edited_elsewhere():
    ids = [record.id for record in records(status="parsed", **TREE)]
    assert [record.id for record in records(f"new;\n{TEXT}a;", status="failed")][1:-1] == ids
    assert all(name.startswith("x.c:") for name in ids) and len(set(ids)) == 5
    assert [record.id for record in records("a;\n", status="parsed")] == ["x.c"]


@pytest.mark.parametrize("wrong", [{"offsets": [0]}, {"errors": [{"line": "one"}]}])
def test_an_answer_that_does_not_fit_is_refused_with_its_key(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        records(status="failed", **TREE, **wrong)


def in_files(tmp_path, team, files, **corpus):
    clone = toy(
        tmp_path, team, command=ONCE_A_FILE, corpus={"files": ["in"], "unit": "file", **corpus}
    )
    clone.save({f"in/{name}": text for name, text in files.items()})
    return clone


def test_a_file_past_the_limit_on_tokens_is_judged_and_what_an_error_hides_is_not_missing(
    team, tmp_path
):
    clone = in_files(
        tmp_path, team, {"big.x": "the cat runs\n" * 4000, "b.x": "the owl\nthe cat\n"}
    )
    result = clone.write(without("owl")).test("--max-newly-failing", 1)
    assert result["run"]["in_files"] == {"files": 2, "parsed": 1, "coverage": 0.5}
    (finding,) = result["findings"]
    assert (finding["examples"][0]["path"], finding["edits"][0]["proven"]) == ("in/b.x", True)
    assert finding["smallest"] == {"text": "owl", "test_case": "owl\n", "suffix": ".x"}


def test_files_can_be_excluded_or_left_whole_and_a_bad_one_is_named(tmp_path):
    clone = in_files(tmp_path, None, {"a": "cat\ndog\n", "b": "cat\n", "c": "cat\n\0", "empty": ""})
    refusal = clone.cli("parse", code=1).stderr
    assert "in/c:2: holds a NUL" in refusal and "`exclude`" in refusal
    corpus = {"files": ["in"], "unit": "file", "exclude": ["*/[ce]*"], "exclude_from": ["known"]}
    toml = settings(
        corpus | {"pieces": False}, kind="command", grammar=["words.txt"], command=ONCE_A_FILE
    )
    clone.write({"parsemine.toml": toml, "known": lines(["# one on each line", "in/b"])})
    assert [(result["id"], result["tokens"]) for result in clone.parse()] == [
        ("in/a", ["cat", "dog"])
    ]


def test_a_guessed_encoding_and_an_idle_exclusion_warn_and_a_dead_link_is_no_file(tmp_path):
    clone = in_files(tmp_path, None, {"a": "cat\n"})
    corpus = {"files": ["in/*"], "unit": "file", "exclude": ["in/typo", "in/*.none"]}
    toml = settings(corpus, kind="command", grammar=["words.txt"], command=ONCE_A_FILE)
    (clone.write({"parsemine.toml": toml}).path / "in/b").write_bytes(b"caf\xe9\n")
    (clone.path / "in/link").symlink_to("nowhere")
    said = clone.cli("parse").stderr
    assert "warning: in/b: " in said and "not UTF-8" in said
    assert '"in/typo" does not exist' in said and "none" not in said
