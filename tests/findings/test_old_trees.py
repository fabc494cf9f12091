"""Findings from the place of an error in the other build's parse."""

import random

import pytest

from parsemine.choices import Change
from tests.support.memory_corpus import explained

CALL = [("call", 0, 4), ("arguments", 1, 4)]


def parsed(text, rules=CALL, types=("name", "(", "name", ")")):
    spans = [{"name": name, "start": start, "end": end} for name, start, end in rules]
    return {"tokens": text.split(), "status": "parsed", "rules": spans, "types": list(types)}


def builds(*changes, names="f_{}"):
    """Each change has a sentence's old record, and its new tokens and error."""
    old = [parsed(f"{names.format(n)} ( a_{n % 7} )") for n in range(200)] + [c[0] for c in changes]
    failed = [
        {"tokens": text.split(), "status": "failed", "error_at": at} for _, text, at in changes
    ]
    return [[record | {"id": n} for n, record in enumerate(b)] for b in (old[:200] + failed, old)]


def labels(*arguments, **how):
    return {finding.label: finding.marked for finding in explained(*arguments, **how).findings}


SPREAD = parsed(
    "f ( * a )", [("call", 0, 5), ("arguments", 1, 5), ("spread", 2, 4)], ["n", "(", "*", "n", ")"]
)
PAIR = parsed("g ( a , b )", [("call", 0, 6), ("arguments", 1, 6)], ["n", "(", "n", ",", "n", ")"])


def test_even_one_failure_is_named_by_the_node_that_the_parser_could_not_take():
    new, old = builds((SPREAD, "f ( * a )", 2), (PAIR, "g ( a , b )", 3))
    assert labels(new, old) == {
        "the parser gives up where it used to find spread in arguments": ["*"],
        "the parser gives up where it used to find “,” in arguments": [","],
    }
    assert "the parser gave up where it used to find spread in arguments" in labels(
        old, new, Change.IMPROVEMENT
    )


def test_a_token_that_is_split_otherwise_goes_before_the_word_that_falls_out_of_it():
    paths = [f"a{n}/b" for n in range(9)]
    changes = [
        (parsed(f"f ( {p} )", types=["n", "(", "path", ")"]), f"f ( {p.replace('/', ' / ')} )", 3)
        for p in paths
    ]
    assert labels(*builds(*changes)) == {
        "the token path is no longer cut as before": [p[:2] for p in paths]
    }


def test_with_no_spans_the_types_at_the_error_name_it():
    bare = {"tokens": ["a", "is", "b"], "status": "parsed", "types": ["VAR", "IS", "VAR"]}
    assert list(labels(*builds((bare, "a is b", 1)))) == [
        "the parser gives up where it used to find IS after VAR"
    ]


def test_errors_that_lie_far_from_a_known_cause_are_not_used():
    tail = " ".join("vwxyz")
    long = parsed(
        f"f ( * a ) {tail}",
        [("call", 0, 10), ("spread", 2, 4)],
        ["n", "(", "*", "n", ")", "n", "n", "n", "n", "n"],
    )
    found = labels(*builds(*[(long, f"f ( * a ) {tail}", 9)] * 8, (PAIR, "g ( a , b )", 3)))
    assert len(found) == 1 and "gives up" not in next(iter(found))


@pytest.mark.parametrize(("stem", "has_ending"), [("walk{}", True), ("max_{}", False)])
def test_an_ending_is_no_candidate_among_names_that_programmers_made_up(stem, has_ending):
    draw = random.Random(1)

    def record(number, ending, status):
        word = stem.format("".join(draw.choices("abcdefgh", k=5))) + ending
        return {"id": number, "tokens": ["use", word], "status": status}

    records = [
        record(n, "ing", "failed") if n < 30 else record(n, "", "parsed") for n in range(400)
    ]
    assert any("a word in -" in label for label in labels(records)) is has_ending


def test_with_no_baseline_nothing_was_parsed_before():
    records = [parsed(f"f_{n} ( a )") | {"id": n} for n in range(200)]
    records += [parsed(f"f_{n} ( glorp )") | {"id": n, "status": "failed"} for n in range(200, 220)]
    assert list(labels(records)) == ["the word “glorp”, read as name"]
