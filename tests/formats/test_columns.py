"""Reading in columns, and recalling known lines, must give just what reading line by line does."""

import json
import random
import re
from itertools import product
from math import inf
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parsemine.formats.native import jsonl, jsonl_blocks, jsonl_table
from parsemine.settings import settings as product_settings
from tests.support.batches import Store

PLAIN = [
    {"id": "a", "tokens": ["é", "b"], "status": "parsed"},
    {"tokens": ["x" * 40, "y" * 300, *"abcdefghijklmnopq"], "status": "FAIL", "message": "no"},
    {"tokens": ["it", "'s"], "text": "it's", "status": "timeout", "source": "s", "seconds": 1.5},
    {"tokens": ["a", "b"], "text": "a b", "status": "parsed", "message": ""},
    {"tokens": ["a"], "status": "parsed", "pos": {"a": ["N", {"rules": 1}]}, "tree": None},
    {"text": "so it goes", "status": "failed"},
    {"id": 12, "tokens": ["n"], "status": "skipped"},
    {"id": "k1", "status": "failed"},
    {"id": "k2", "status": "parsed", "source": "own"},
    {"id": "k1", "status": "parsed", "rules": [{"name": "r", "start": 0, "end": 2}]},
    {"id": "k1", "status": "parsed", "tree": "(S a b)"},
    {"tokens": ["a"], "status": "error", "message": "unknown word a", "error_at": 0},
    {"text": "a b", "status": "failed", "error_at": 2, "lemmas": ["", None], "tags": []},
    {"tokens": ["a", "b"], "status": "parsed", "lemmas": [None, None], "types": ["", None]},
    {"tokens": ["a", "b"], "status": "parsed", "tags": ["D", "N"], "types": ["d", ""]},
    {"tokens": ["a", "b"], "status": "parsed", "rules": ["r", "s"], "tree": "(S (D a) b)"},
    {
        "text": "a b",
        "status": "parsed",
        "rules": [{"name": "r"}, {"name": "s", "start": 1, "end": 2}],
    },
    {"tokens": ["a", "b"], "status": "parsed", "tree": "(S (D a) (N b))", "types": [None, "n"]},
    {"text": "a b c", "status": "parsed", "tree": "( (S(NP (D a)(N b))\n(X) (VP (V c))))  "},
    {"tokens": ["a"], "status": "parsed", "tree": "((X) a)"},
    {"status": "parsed", "tree": "(S (-LRB- -LRB-) é (N b) -RRB-)"},
    {"tokens": ["w"] * 300, "status": "parsed", "tags": ["N"] * 300, "types": ["n"] * 300},
]
ODD = [
    *("", " ", "# note", "{", "[1]", '{"a":1}{"b":2}', '{"tokens":["a"],\r"status":"parsed"}'),
    '{"tokens":["a"],"status":"parsed"} {"tokens":["a"],"status":"parsed"}',
    '{"tokens":["a"],"status":"parsed","status":"failed"}',
    '{"tokens":["a"],"status":"parsed","x":NaN}',
    '{"tokens":["a"],"status":"parsed","x":[NaN]}',
    '{"tokens":["a"],"status":"parsed","x":{"y":-Infinity}}',
    '{"tokens":["a"],"status":"parsed","x":' + "[" * 50_000 + "]" * 50_000 + "}",
    '{"tokens":["a"],"status":"parsed","x":' + '{"y":' * 50_000 + "1" + "}" * 50_001,
    '{"tokens":["\\udc00"],"status":"parsed"}',
    '{"tokens":["\udcff"],"status":"parsed"}',
    '\ufeff{"tokens":["a"],"status":"parsed"}',
    *(
        json.dumps({"status": "parsed", **each})
        for each in (
            *({"tokens": [bad]} for bad in ("", None, 1, "e\u0301", "a\x00")),
            *({"text": bad} for bad in ("", "a  b", "a\u00a0b", " a", "猫" * 9)),
            *({"id": key} for key in ("k3", "twice", "absent", None)),
            *({"tokens": ["z"], "id": key} for key in ("a", 1.0, "2020-01-01", "e\u0301", True)),
            {"tokens": []},
            {"tokens": ["a"], "id": 2**70},
            *({"tokens": ["a"], "error_at": bad} for bad in (-1, 2, 0.5, 1.0, "1", True)),
            *(
                {"tokens": ["a"], "lemmas": bad}
                for bad in (["a", "b"], [["a", "b"]], [1], ["e\u0301"])
            ),
            *(
                {"tokens": ["a"], "types": bad}
                for bad in (["a", "b"], [None, None], ["t" * 1001], 1)
            ),
            *({"tokens": ["a"], "rules": [bad]} for bad in ("", None, {}, "r" * 1001, "e\u0301")),
            *(
                {"tokens": ["a"], "rules": [{"name": "r", **bad}]}
                for bad in (
                    *({"start": 0}, {"end": 1}, {"start": 0, "end": 0}, {"start": 0, "end": 2}),
                    *(
                        {"start": -1, "end": 1},
                        {"start": 0, "end": 1.0},
                        {"start": 0, "end": 2**40},
                    ),
                )
            ),
            *(
                {**sentence, "tree": bad}
                for sentence in ({}, {"tokens": ["a"]})
                for bad in (
                    *(
                        "",
                        " ",
                        "a",
                        "(S a",
                        "(S a))",
                        "(S a) b",
                        "(S a)(S b)",
                        ")(",
                        "(S)",
                        "(S a b)",
                    ),
                    *(
                        "(S (-NONE- *) a)",
                        *("(S[A=1, B=2] a)", "(S[A=(x)] a)", "(S[] a)", "(S ( a ))", '(S "f(x)")'),
                        *(
                            "(S a <EOF>)",
                            "(S <EOF>)",
                            "(S \\n)",
                            "(S k: (N))",
                            "(S [0, 0] - [0, 1])",
                        ),
                        *('(S (MISSING ";"))', "(S (UNEXPECTED 'a'))", "(S k:(N))"),
                        "(S (P \\())",
                        "(S\u00a0a)",
                        "(S\x1fa)",
                        "(e\u0301 a)",
                        1,
                    ),
                )
            ),
            {"id": "k1", "tags": ["D", "N"]},
            {"id": "new", "tree": "(S a b)"},
            {"tokens": ["a", "b"], "forms": ["ab", None], "rules": ["r"]},
            {"tokens": ["a"], "rules": ["r"] * 50_001},
            {"tokens": ["a"], "message": "a\x00"},
            {"tokens": ["a"], "message": "m" * 100_001},
            {"tokens": ["a"], "status": "maybe"},
            {"tokens": ["a"], "status": None},
            {"tokens": ["a"], "parsed": False},
            {"tokens": ["a"], "grammatical": False},
            {"tokens": ["a"], "tags": ["N"], "source": 3},
            {"tokens": ["a"], "rules": ["r"], "message": 4},
        )
    ),
]


def store_for(data):
    """With an earlier run to take sentences from, if the data names any of them."""
    return Store() if re.search(rb'"id": "(k.|twice)"', data) else Store(listings=())


def outcome(data, columns_from, **options):
    return store_for(data).upload(data, columns_from, **options)


@pytest.mark.parametrize("record", PLAIN)
def test_plain_lines_are_read_in_columns(record):
    data = f"{json.dumps(record)}\r\n".encode() * 3
    expected = outcome(data, inf)
    with patch.object(jsonl, "records", side_effect=AssertionError):
        assert outcome(data, 0) == expected
    assert len(expected[0]) == 3


@pytest.mark.parametrize("odd", ODD, ids=range(len(ODD)))
def test_an_odd_line_is_read_or_refused_alike(odd):
    for plain in PLAIN[0], PLAIN[5], PLAIN[7], PLAIN[-2]:
        lines = [json.dumps(plain)] * 4
        data = "\n".join([*lines, odd, *lines]).encode(errors="surrogateescape")
        for size in 1, 100:
            with patch.object(jsonl_blocks, "_BLOCK_BYTES", size * len(lines[0]) + 1):
                assert outcome(data, 0, encoding="utf-8") == outcome(data, inf, encoding="utf-8")


@pytest.mark.parametrize("skip_invalid", [False, True])
def test_any_line_that_comes_again_is_read_or_refused_alike(skip_invalid):
    options, recalled = {"encoding": "utf-8", "skip_invalid": skip_invalid}, 0
    for line in *map(json.dumps, PLAIN), *ODD:
        data = "\n".join([json.dumps(PLAIN[0]), line, line, ""]).encode(errors="surrogateescape")
        store = store_for(data)
        store.upload(data, 0, **options)
        expected = outcome(data, inf, **options)
        assert store.upload(data, 0, **options) == expected
        recalled += not isinstance(expected, str) and not store.sentences_read
    assert recalled > len(PLAIN)


@settings(max_examples=60)
@given(
    st.lists(st.sampled_from([*map(json.dumps, PLAIN * 9), *ODD]), min_size=1, max_size=25),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(30, 900),
    st.booleans(),
)
def test_any_mixture_is_read_alike(lines, end, block, skip):
    data = end.join(lines).encode(errors="surrogateescape")
    options = {"skip_invalid": skip, "format": "jsonl", "encoding": "utf-8"}
    earlier = end.join(lines[::-2]).encode(errors="surrogateescape") + end.encode()
    with patch.object(jsonl_blocks, "_BLOCK_BYTES", block):
        assert outcome(data, 0, **options) == (expected := outcome(data, inf, **options))
        (store := store_for(data)).upload(earlier, 0, **options)
        assert store.upload(data, 0, **options) == expected


def generated_block(rng, most_tokens):
    """Records of one shape, as a parser writes them, so that most blocks are read in columns."""
    words = ["a", "b", "é", "it's", "猫", "x" * 40]
    statuses = rng.sample(["parsed", "failed", "FAIL", "error", "crash", "timeout", "skipped"], 3)
    messages = ["", "segfault", "time limit reached", 'unknown word "b"', "no lexicon entry for a"]
    shape = {name for name in ("id", "source", "message") if rng.random() < 0.6}
    shape |= set(rng.choice([["tokens"], ["text"], ["tokens", "text"]]))
    for number in range(rng.randint(1, 8)):
        tokens = rng.choices(words, k=rng.choice([1, 2, 3] * 8 + [most_tokens, most_tokens + 1]))
        fields = {
            "id": f"s{number}",
            "tokens": tokens,
            "text": " ".join(tokens),
            "source": rng.choice(["news", "web", None]),
            "message": rng.choice(messages),
        }
        yield {"status": rng.choice(statuses), **{name: fields[name] for name in sorted(shape)}}


@pytest.mark.parametrize("skip_invalid", [False, True])
def test_generated_records_are_read_alike(skip_invalid):
    rng, options = random.Random(1), {"skip_invalid": skip_invalid, "format": "jsonl"}
    line_reader, in_columns = jsonl.records, 0
    for _ in range(80):
        records = generated_block(rng, product_settings().max_tokens)
        data = "\n".join(map(json.dumps, records)).encode()
        expected = outcome(data, inf, **options)
        with patch.object(jsonl, "records", side_effect=line_reader) as fallback:
            assert outcome(data, 0, **options) == expected
        in_columns += not fallback.called
    assert 25 < in_columns < 75, "both ways of reading must have been tried"


def generated_tree(rng, depth=0):
    label, space = rng.choice(["S", "NP", "é"]), rng.choice([" ", "  ", "\n"])
    children = [
        generated_tree(rng, depth + 1) if rng.random() < 0.6 - depth / 8 else rng.choice("abc")
        for _ in range(rng.choice([0, 1, 1, 1, 2, 3]))
    ]
    if children and children[0].startswith("(") and rng.random() < 0.2:
        label = ""
    return f"({label}{space}{' '.join(children)}{rng.choice(['', ' '])})"


def test_generated_trees_are_read_alike_and_in_columns_unless_a_bracket_may_be_a_word():
    rng = random.Random(2)
    trees = list(filter(re.compile("[abc]").search, (generated_tree(rng) for _ in range(600))))
    doubtful = [tree for tree in trees if re.search(r".\(\s", tree, re.DOTALL)]
    records = ({"tree": tree, "status": "parsed"} for tree in trees if tree not in doubtful)
    data = "\n".join(map(json.dumps, [*records, PLAIN[0]])).encode()
    expected = outcome(data, inf)
    with patch.object(jsonl, "records", side_effect=AssertionError):
        assert outcome(data, 0) == expected
    assert len(expected[0]) > 250 and len(doubtful) > 20
    for tree in doubtful:
        data = json.dumps({"tree": tree, "status": "parsed"}).encode()
        assert outcome(data, 0) == outcome(data, inf)


@pytest.mark.parametrize("key", sorted(jsonl.KEYS))
def test_null_or_a_wrong_type_in_any_key_is_read_or_refused_alike(key):
    values = (
        None,
        True,
        False,
        0,
        1,
        1.5,
        "",
        "1",
        "a",
        [],
        [None],
        [1],
        ["a", "b"],
        [{}],
        {},
        {"a": 1},
    )
    for plain, value in product([PLAIN[0], PLAIN[5], PLAIN[7]], values):
        data = "\n".join(map(json.dumps, [plain, plain | {key: value}])).encode()
        assert outcome(data, 0, encoding="utf-8") == outcome(data, inf, encoding="utf-8"), value


def numbered_lines(*numbers, **more):
    records = ({"id": n, "text": f"w{n}, x", "status": "parsed", "rules": ["r"]} for n in numbers)
    return "".join(json.dumps(record | more) + "\n" for record in records).encode()


@pytest.mark.parametrize("more", [{}, {"forms": ["w", ["x", "y"]]}], ids=["columns", "records"])
def test_only_the_lines_that_changed_are_read_again(more):
    (store := Store()).upload(numbered_lines(*range(50), **more), 0)
    data = numbered_lines(60, *range(49, 20, -1), 61, 62, 3, **more)
    assert store.upload(data, 0) == Store().upload(data, inf)
    assert store.sentences_read == 3
    store.upload(data, 0)
    assert store.sentences_read == 0


def test_a_line_is_read_again_under_other_options():
    (store := Store()).upload(data := numbered_lines(1, 2), 0)
    assert store.upload(data, 0, tokenizer="words") == Store().upload(data, inf, tokenizer="words")
    assert store.sentences_read == 2


def test_a_known_line_still_clashes_with_another_of_its_id():
    (store := Store()).upload(numbered_lines(*range(30)), 0)
    refusal = store.upload(numbered_lines(*range(30)) + numbered_lines(4, text="other"), 0)
    assert refusal.startswith("r.jsonl:31: has the same id as line 5, with a different text")


def test_a_key_that_is_not_wanted_gets_no_column():
    lines = ({"tokens": ["a"], "status": "parsed", "pos": {f"w{n}": "N"}} for n in range(2000))
    table = jsonl_table.read("\n".join(map(json.dumps, lines)).encode())
    assert (len(table), "pos" in table.column_names) == (2000, False)
