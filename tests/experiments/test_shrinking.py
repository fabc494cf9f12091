"""Shrinking a text, with Python's own parser as the old grammar."""

import ast

import pytest

from parsemine.experiments.shrinking import Example, Shrinker, without
from parsemine.source_code import LEXEME
from tests.support.projects import Clone, settings, toy
from tests.support.projects import without as words_without


def shrunk(text, is_broken, *, is_code=True):
    calls = []

    def attempt(text):
        calls.append(text)
        try:
            nodes = [node for node in ast.walk(ast.parse(text)) if hasattr(node, "lineno")]
        except SyntaxError:
            return None
        starts = [0, *(at + 1 for at, letter in enumerate(text) if letter == "\n")]
        spans = [
            (starts[n.lineno - 1] + n.col_offset, starts[n.end_lineno - 1] + n.end_col_offset)
            for n in nodes
        ]
        tokens = [found.span() for found in LEXEME.finditer(text)]
        return Example(text, tokens, spans) if any(map(is_broken, nodes)) else None

    shrinker = Shrinker(attempt(text), attempt, is_code=is_code)
    shrinker.run()
    assert len(calls) == len(set(calls)) < 300
    return shrinker.best.text


PROGRAM = """\
import os
def walk(folder, depth=3):
    for name in sorted(os.listdir(folder), key=len):
        if (size := measure(folder, name[1:-1])) > 100:
            print("large", name)
    while depth:
        depth -= 1
    else:
        return None"""


@pytest.mark.parametrize(
    ("is_broken", "expected"),
    [
        (lambda node: isinstance(node, ast.NamedExpr), "(x := x)"),
        (lambda node: isinstance(node, ast.Slice), "x[:]"),
        (lambda node: isinstance(node, ast.keyword), "x(x=x)"),
    ],
)
def test_only_what_the_fault_needs_is_left(is_broken, expected):
    assert shrunk(PROGRAM, is_broken).replace(" ", "") == expected.replace(" ", "")


def test_lines_and_their_indentation_stay_where_they_are_needed():
    text = shrunk(PROGRAM, lambda node: isinstance(node, ast.While) and node.orelse)
    assert ast.parse(text).body[0].orelse and len(LEXEME.findall(text)) == 7


def test_the_words_of_a_language_are_not_respelled():
    assert (
        shrunk("print(one, two.three)", lambda n: isinstance(n, ast.Attribute), is_code=False)
        == "two.three"
    )


@pytest.mark.parametrize(
    ("text", "rest"),
    [("a [b] c", "a c"), ("a[,]c", "a c"), ("([b] c", "(c"), ("a\n  [b] c", "a\n  c")],
)
def test_a_deletion_joins_no_words_and_no_lines(text, rest):
    start, end = text.index("["), text.index("]") + 1
    assert without(text, start, end) == rest


def test_a_sentence_is_held_to_its_own_guilty_line(team, tmp_path):
    """Both words break the first sentence, but each finding's input has only the word of its line."""
    clone = toy(tmp_path, team, ["the owl runs", "the cat runs", "the owl eats", "the dog"])
    clone.write(words_without("owl", "runs"))
    findings = clone.test(code=3)["findings"]
    assert {f["edits"][0]["before"]: f["smallest"]["text"] for f in findings} == {
        "owl": "owl",
        "runs": "runs",
    }
    assert "the smallest input that it breaks: owl\n" in clone.cli("test", code=3).stdout
    assert not any(f["smallest"] for f in clone.test("--no-shrink", code=3)["findings"])


def test_a_file_that_parsed_whole_is_shrunk_when_the_shortest_pieces_cannot_be(team, tmp_path):
    """No piece parses alone, and the files with the shortest ones have always failed on `yak`."""
    grammar = 'start: "begin" word+ "end"\nword: "cat"\n    | "owl"\n%ignore /\\s+/\n'
    files = {f"in/{number}.x": "begin\nowl\nyak\nend\n" for number in range(6)}
    toml = settings({"files": ["in"], "unit": "file"}, kind="lark", grammar=["g.lark"])
    clone = Clone(tmp_path, team)
    clone.save(files | {"in/whole.x": "begin\ncat owl cat\nend\n", "g.lark": grammar})
    clone.save({"parsemine.toml": toml})
    clone.write({"g.lark": grammar.replace('    | "owl"\n', "")})
    (finding,) = clone.test(code=3)["findings"]
    assert finding["explains"] == 7
    assert finding["smallest"]["text"].split() == ["begin", "owl", "end"]
