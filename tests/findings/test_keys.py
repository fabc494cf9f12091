"""A finding keeps its key from build to build, and an annotated key finds its finding."""

import numpy as np
import pytest

from parsemine.choices import FindingKind
from parsemine.schemas.findings import Content
from parsemine_worker.explaining.findings.candidates.candidate import ANYWHERE
from parsemine_worker.explaining.findings.candidates.notation import read_key
from parsemine_worker.explaining.findings.naming.finding import DraftFinding
from parsemine_worker.explaining.findings.naming.keys import Meaning, rows_of, settle_keys
from tests.support.choices import candidate, hits
from tests.support.findings import corpus, failing, renamed, uses
from tests.support.memory_corpus import explained


@pytest.mark.parametrize(
    "written",
    [
        candidate('rule=a"] [b\\'),
        candidate("production=A -> 'é' ..."),
        candidate("rule_end=r", "type=t", distance=0),
        candidate("tag=N", "any_case=]"),
        candidate("any_case=a", "ending=s", distance=2),
        candidate("rule=r", "any_case=.", distance=ANYWHERE),
    ],
)
def test_a_key_is_read_back(written):
    assert read_key(written.key) == read_key(f"{written.key} | …") == written


@pytest.mark.parametrize("text", ["cat", "[", '[colour="red"]', '[rule="\\q"]', '[rule="a"] x'])
def test_other_text_is_no_key(text):
    assert read_key(text) is None


def finding(key, kind="pattern", rows=range(10), controls=0, word=None, **sentences):
    content = Content.model_construct(
        kind=FindingKind(kind),
        patterns=[candidate(f"word={own}").pattern(count) for own, count in sentences.items()],
        alternatives=[],
        explains=len(rows),
        parsed=controls,
        baseline_parsed=None,
    )
    return DraftFinding([key], content, hits(rows), [], word)


def test_a_finding_keeps_its_key_while_most_of_it_is_made_of_the_same_patterns():
    def settled(*findings):
        return settle_keys(list(findings), (), {}, {"a": "old", "b": "old"}, {})

    assert settled(finding("new", a=3, b=3, c=5)) == ["old"]
    assert settled(finding("new", a=3, b=2, c=5)) == ["new"]
    assert settled(finding("a", "word", a=3)) == ["a"]
    assert settled(finding("one", a=3), finding("other", b=3)) == ["old", "other"]
    assert settled(finding("one", a=3), finding("old", c=3)) == ["one", "old"]


def test_an_annotated_word_names_the_finding_that_is_mostly_that_word():
    assert settle_keys([finding("own", a=6)], {"a"}, {}, {}, {}) == ["a"]
    assert settle_keys([finding("own", a=6)], {"a | …"}, {}, {}, {}) == ["a | …"]
    assert settle_keys([finding("own", a=5)], {"a"}, {}, {}, {}) == ["own"]
    assert settle_keys([finding("own", word="a")], {"a"}, {}, {}, {}) == ["a"]


@pytest.mark.parametrize(
    ("key", "rows", "controls", "is_taken"),
    [
        ("old", range(6), 0, True),
        ("old", range(5), 0, False),  # only half of the finding
        ("old | …", range(2), 0, True),
        ("old | …", range(1), 0, False),
        ("old", range(19), 0, True),
        ("old", range(20), 0, False),  # half of it is something else
        ("old", range(10), 10, True),
        ("old", range(10), 11, False),  # it mostly parses
    ],
)
def test_an_annotated_key_is_taken_over_where_it_means_the_same_failures(
    key, rows, controls, is_taken
):
    meanings = {key: Meaning(np.array(rows), controls)}
    assert settle_keys([finding("own")], {key}, meanings, {}, {}) == [key if is_taken else "own"]


def test_of_two_annotated_keys_the_closer_is_taken():
    meanings = {
        "a": Meaning(np.arange(14), 0),
        "b": Meaning(np.arange(9), 0),
        "c": Meaning(np.arange(8), 0),
    }
    assert settle_keys([finding("own")], set(meanings), meanings, {}, {}) == ["b"]


@pytest.mark.parametrize(
    "key", ['[family="Pa"]', '[family="P"]', '[family_start="Pa"]', '[message="no parse at #"]']
)
def test_a_key_that_an_earlier_release_gave_still_finds_its_finding(key):
    before = renamed(corpus(), "passive_long", "PassiveLong")
    broken = failing(before, lambda record: uses(record, "PassiveLong"))
    after = [r | {"message": "no parse at 3"} if r["status"] == "failed" else r for r in broken]
    (plain,) = explained(after, before).findings
    (annotated,) = explained(after, before, annotated={key, '[rule="object"]', "[x"}).findings
    assert (plain.key, annotated.key) == ('[rule="PassiveLong"]', key)
    assert (annotated.label, annotated.ids) == (plain.label, plain.ids)


def test_a_key_that_parses_often_may_still_name_a_finding_that_does_too():
    for controls, key in (30, "old"), (31, "own"):
        meanings = {"old": Meaning(np.arange(10), controls)}
        assert settle_keys([finding("own", controls=10)], {"old"}, meanings, {}, {}) == [key]


def test_the_closer_key_is_the_one_with_less_that_only_one_of_the_two_has():
    meanings = {"a": Meaning(np.arange(4, 10), 0), "b": Meaning(np.arange(16), 0)}
    assert settle_keys([finding("own")], set(meanings), meanings, {}, {}) == ["b"]


@pytest.mark.parametrize(
    ("rows", "key"),
    [
        (range(6), "old"),
        (range(5), "own"),
        (range(19), "old"),
        (range(20), "own"),
        (range(5, 15), "own"),
    ],
)
def test_a_finding_keeps_the_key_of_the_build_before_while_its_sentences_are_mostly_the_same(
    rows, key
):
    before = {"old": Meaning(np.array(rows), 0)}
    assert settle_keys([finding("own")], (), {}, {}, before) == [key]
    assert settle_keys([finding("own", "word")], (), {}, {}, before) == ["own"]


def test_a_finding_keeps_the_key_that_its_sentences_had_in_the_build_before():
    before = rows_of(
        {"old": np.array([52, 51, 99, 50]), "other": np.array([53])}, np.arange(50, 60)
    )
    assert sorted(before["old"].failures) == [0, 1, 2]
    assert settle_keys([finding("new", rows=range(4))], (), {}, {}, before) == ["old"]


def test_of_two_annotated_keys_the_one_that_overlaps_most_is_taken():
    meanings = {
        "a": Meaning(np.arange(4, 10), 0),
        "b": Meaning(np.arange(16), 0),
        "c": Meaning(np.arange(3, 10), 0),
    }
    assert settle_keys([finding("new")], meanings, meanings, {}, {}) == ["c"]
