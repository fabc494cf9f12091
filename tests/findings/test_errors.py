"""What the parser says of a failure helps the findings, and never harms them."""

import random

import pytest

from parsemine_worker.explaining.findings.errors.gaps import find_gaps
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.grammars import NOUNS, failed_ids, sentences, stopped_at, without
from tests.support.memory_corpus import explained, load

BEFORE = sentences()


def telling(records, say):
    """With what `say` gives for each failure."""
    return [r | say(r) if r["status"] == "failed" else r for r in records]


def outline(result):
    return [(finding.key, sorted(finding.ids)) for finding in result.findings]


@pytest.mark.parametrize("before", [BEFORE, None])
@pytest.mark.parametrize(
    "wording",
    ["no parse", "no parse at token {place} ('{word}')", 'syntax error at or near "{word}"'],
)
def test_a_message_that_every_failure_has_changes_nothing(wording, before):
    after, rng = without(BEFORE, "NP -> Pair", "Nom -> Adj N"), random.Random(0)

    def say(record):
        place = rng.randrange(len(record["tokens"]))
        return {
            "message": wording.format(place=place, word=record["tokens"][place]),
            "error_at": place,
        }

    plain = outline(explained(after, before))
    assert len(plain) > 1
    assert outline(explained(telling(after, say), before)) == plain


def with_new_words(wording, count=16):
    """Failures that each have a word of their own, and always after "very"."""
    failures = [
        {
            "id": f"gap{number}",
            "tokens": ["the", NOUNS[number % 9], "very", f"{number}new{number}"],
            "status": "failed",
        }
        | {"message": wording.format(word=f"{number}new{number}")}
        for number in range(count)
    ]
    return [*BEFORE, *failures, {"id": "sound", "tokens": ["very", "old"], "status": "parsed"}]


@pytest.mark.parametrize("wording", ["lexical gap", 'no entry for "{word}"'])
def test_a_gap_that_the_parser_names_is_not_blamed_on_a_neighbour(wording):
    result = explained(with_new_words(wording))
    (finding,) = result.findings
    assert (finding.kind, finding.explains, result.unexplained) == ("message", 16, [])
    assert all("new" in word for word in finding.marked)


def test_a_word_that_stands_in_many_gaps_is_a_finding_of_its_own():
    records = with_new_words("lexical gap")
    for number, noun in enumerate(NOUNS):
        tokens = [["the", noun, "sees", "glorp"], ["glorp", "takes", "a", noun]][number % 2]
        records.append({"id": noun, "tokens": tokens, "status": "failed", "message": "lexical gap"})
    assert [(f.key, f.explains) for f in explained(records).findings] == [
        *[('[message="lexical gap"]', 16), ("glorp", 12)]
    ]


def test_a_syntax_error_that_is_always_at_one_unknown_word_is_said_as_that_word():
    after = telling(without(BEFORE, "NP -> Pair"), lambda _: {"message": 'error near "and"'})
    assert explained(after).keys == ["and"]


def test_a_word_that_a_build_lost_is_named_though_the_parser_calls_it_a_gap():
    after = [
        {"id": r["id"], "tokens": r["tokens"], "status": "failed", "message": 'no entry for "wet"'}
        if "wet" in r["tokens"]
        else r
        for r in BEFORE
    ]
    (finding,) = explained(after, BEFORE).findings
    assert (finding.label, set(finding.ids)) == (
        "the word “wet”, parsed before as Adj",
        failed_ids(after),
    )


def causes(result):
    return {f.label: {sentence.split()[0] for sentence in f.ids} for f in result.findings}


@pytest.mark.parametrize(("typed", "numbers"), [(True, "of the type NUM"), (False, "like 9")])
def test_errors_that_prove_to_be_at_the_cause_group_the_other_failures(typed, numbers):
    result = explained(stopped_at(lambda place, _: place, typed=typed))
    assert causes(result) == {
        "the word “zap”": {"zap"},
        f"the parser gives up at a word {numbers}": {"number"},
        "the parser gives up at “:”": {"colon"},
    }
    assert (result.unexplained, result.evidence[-1]) == ([], "errors")
    assert {word for f in result.findings if f.key == '[error_at=":"]' for word in f.marked} == {
        ":"
    }


@pytest.mark.parametrize(
    "error_of", [lambda _, tokens: len(tokens), lambda _, tokens: len(tokens) - 1, lambda *_: 0]
)
def test_errors_far_from_the_cause_are_not_used(error_of):
    result = explained(stopped_at(error_of))
    assert "zap" in result.keys
    assert "errors" not in result.evidence


@pytest.mark.parametrize(("parsed", "is_gap"), [("a a a a b c d", True), ("a a a b c d e", False)])
def test_an_unseen_word_shows_no_gap_where_half_of_all_words_would_be_unseen(parsed, is_gap):
    """By Laplace's rule, the next word is new in 4 of 9 cases, or in 5 of 9."""
    failures = [
        {"tokens": [f"new{number}"], "status": "failed", "message": f'no entry for "new{number}"'}
        for number in range(20)
    ]
    corpus, cases = load([{"tokens": parsed.split(), "status": "parsed"}, *failures])
    assert find_gaps(corpus, draw(corpus, cases)).is_gap[1:].tolist() == [is_gap] * 20
