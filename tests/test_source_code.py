"""Cutting a file into pieces, and finding tokens in it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsemine import source_code

C = [
    '#include "a.h"',
    "#define MAX(a) \\\n\t(a) /* goes\n on */",
    "static int\n    add(int a,\n        int b)\n{",
    '    puts("; { /* (");',
    "    return a +\n        b;",
    "}",
]
PYTHON = [
    "def f(a,\n      b):",
    '    """One (\n\n    two."""',
    "    x = a // (b - 1)  # it's (",
    "    y = [",
    "        1,",
    "        2,",
    "    ]",
]


def cut(text, path):
    return [text[start:end] for start, end in source_code.pieces(text, path)]


@pytest.mark.parametrize(
    ("path", "statements", "comment"),
    [("a.c", C, "/* A licence;\n   and more */"), ("a.py", PYTHON, "# A licence: (")],
)
def test_a_piece_is_a_statement_and_a_comment_between_two_is_in_none(path, statements, comment):
    assert cut("\n".join([comment, *statements, comment]), path) == statements


@given(st.integers(0, len(C)), st.sampled_from(["int z;", "// note", "#pragma once", "\n"]))
def test_the_other_pieces_stay_when_a_line_is_added(place, line):
    pieces = cut("\n".join([*C[:place], line, *C[place:]]), "a.c")
    assert [piece for piece in pieces if piece != line] == C


def test_a_bracket_that_is_never_closed_has_no_effect_past_its_paragraph():
    assert cut("\n".join(["f(a;", "g();", "", *C]), "a.c") == ["f(a;\ng();", *C]


@given(st.text("ab \n;,({[)}]\"'\\#", max_size=60), st.sampled_from([1, 300]))
def test_pieces_are_in_order_bounded_and_have_all_the_code(text, times):
    text *= times
    spans = source_code.pieces(text, "a.c")
    edges = [edge for span in spans for edge in span]
    assert edges == sorted(edges) and all(0 < end - start <= 2000 for start, end in spans)
    assert "".join("".join(cut(text, "a.c")).split()) == "".join(text.split())


def test_a_file_of_comments_alone_is_one_piece():
    assert cut("// nothing\n", "a.c") == ["// nothing"]


def test_a_token_is_not_found_in_a_comment_and_one_that_is_made_up_has_no_width():
    spans = source_code.located("a /* b */ b // c", ["a", "b", "<NEWLINE>", "// c"], "x.c")
    assert spans == [(0, 1), (10, 11), (11, 11), (12, 16)]
