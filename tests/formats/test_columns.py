"""Reading in columns must give just what reading line by line does."""

import json
import random
from collections import Counter
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parsemine.corpus import batches
from parsemine.errors import Problem
from parsemine.formats.decoding.sources import Source, Upload
from parsemine.formats.known import Listing
from parsemine.formats.native import jsonl_columns
from parsemine.schemas.formats import ReadOptions
from parsemine.settings import settings as product_settings

KNOWN = Listing(
    np.array([7, 8, 9, 10, 11]),
    np.array([2, 3, 1, 4, 4]),
    np.array([False, False, True, False, False]),
    b'[["k1", "k2", "k3", "twice", "twice"]]',
    b'[["news", null, null, null, null]]',
    [5],
)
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
            {"tokens": ["a"], "error_at": 0},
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


def outcome(data, columns_from, **options):
    rows, words = [], [None]
    with TemporaryDirectory() as folder:
        (path := Path(folder, "r.jsonl")).write_bytes(data)
        upload = Upload([Source("r.jsonl", path)], b"", Path(folder))
        try:
            *read, report = batches.made(
                upload, ReadOptions(**options), True, [KNOWN], columns_from
            )
        except Problem as error:
            return error.detail
    tallies = sum((batch.tally for batch in read), start=Counter())
    for batch in read:
        words += batch.new_words
        tokens = ([words[n] for n in each] for each in np.split(batch.tokens, batch.ends))
        full = zip(batch.digests, batch.texts, tokens, strict=False)
        sentences = [each or next(full) for each in batch.stored or [0] * len(batch.keys)]
        rows += zip(
            sentences, batch.outcomes, batch.keys, batch.sources, batch.messages, strict=True
        )
    return rows, tallies, report


@pytest.mark.parametrize("record", PLAIN)
def test_plain_lines_are_read_in_columns(record):
    data = f"{json.dumps(record)}\r\n".encode() * 3
    expected = outcome(data, inf)
    with patch.object(jsonl_columns.jsonl, "records", side_effect=AssertionError):
        assert outcome(data, 0) == expected
    assert len(expected[0]) == 3


@pytest.mark.parametrize("odd", ODD, ids=range(len(ODD)))
def test_an_odd_line_is_read_or_refused_alike(odd):
    for plain in PLAIN[0], PLAIN[5], PLAIN[7]:
        lines = [json.dumps(plain)] * 9
        data = "\n".join([*lines, odd, *lines]).encode(errors="surrogateescape")
        for size in 1, 100:
            with patch.object(jsonl_columns, "_BLOCK_BYTES", size * len(lines[0]) + 1):
                assert outcome(data, 0, encoding="utf-8") == outcome(data, inf, encoding="utf-8")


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
    with patch.object(jsonl_columns, "_BLOCK_BYTES", block):
        assert outcome(data, 0, **options) == outcome(data, inf, **options)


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
    line_reader, in_columns = jsonl_columns.jsonl.records, 0
    for _ in range(80):
        records = generated_block(rng, product_settings().max_tokens)
        data = "\n".join(map(json.dumps, records)).encode()
        expected = outcome(data, inf, **options)
        with patch.object(jsonl_columns.jsonl, "records", side_effect=line_reader) as fallback:
            assert outcome(data, 0, **options) == expected
        in_columns += not fallback.called
    assert 25 < in_columns < 75, "both ways of reading must have been tried"


def test_a_key_that_is_not_wanted_gets_no_column():
    lines = ({"tokens": ["a"], "status": "parsed", "pos": {f"w{n}": "N"}} for n in range(2000))
    table = jsonl_columns._table("\n".join(map(json.dumps, lines)).encode())
    assert (len(table), "pos" in table.column_names) == (2000, False)
