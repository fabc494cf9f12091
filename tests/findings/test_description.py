"""What a finding says of its group: words, use, counts and alternatives."""

from dataclasses import replace

import numpy as np
import pytest

from parsemine.choices import Change
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.candidates.search import search
from parsemine_worker.explaining.findings.grouping.attribution import attribute
from parsemine_worker.explaining.findings.inputs.reading_ahead import reading_ahead
from parsemine_worker.explaining.findings.naming.description import describe
from parsemine_worker.explaining.findings.naming.labels import Surroundings
from parsemine_worker.explaining.findings.naming.places import read_places
from tests.support.choices import candidate, chosen, hits
from tests.support.memory_corpus import load


def place(words, *, placeless=0, parses=()):
    """Of "so WORD now". `parses` has what the baseline's first parses hold."""
    after = [{"tokens": ["so", word, "now"], "status": "failed"} for word in words]
    parses = [*parses, *[{}] * len(words)]
    before = [r | {"status": "parsed"} | parse for r, parse in zip(after, parses, strict=False)]
    corpus, cases = load(after, before)
    rows = np.arange(len(words))
    is_placed = rows >= placeless
    at = Hits(rows, 1 * is_placed, 2 * is_placed)
    return read_places(corpus, cases, cases.failures(Change.REGRESSION), [at])[0]


def test_a_place_has_a_main_word_if_most_are_that_and_a_sole_word_if_all_are():
    assert place("AAA") == Surroundings(["A"], "A", "A")
    assert place("AAa") == Surroundings(["A", "a"], "a", "a")
    assert place("baa") == Surroundings(["a", "b"], "a")
    assert place("aabc") == Surroundings(["a", "b", "c"])
    assert place("aaa", placeless=1) == Surroundings(["a"], "a")
    assert place("...") == Surroundings(["."])
    assert place("aa", placeless=2) == Surroundings([])


def test_the_use_of_a_word_is_the_type_that_most_parses_give_it():
    noun, verb = ({"types": ["x", kind, "y"]} for kind in ("noun", "verb"))
    assert place("aaaaa", parses=[verb, *[noun] * 4]).use == "as noun"
    assert place("aaaaa", parses=[verb, verb, *[noun] * 3]).use is None
    assert place("aaaaa", parses=[{"types": ["x", None, "y"]}] * 5).use is None


@pytest.mark.parametrize(
    "rules",
    [
        [("S", 0, 3), ("wanted", 1, 3), ("left", 0, 1), ("right", 2, 3)],
        [("S", 0, 3), ("above", 0, 2), ("wanted", 0, 2), ("nowhere",)],
    ],
)
def test_with_no_types_it_is_the_lowest_rule_over_it(rules):
    listed = [dict(zip(("name", "start", "end"), rule, strict=False)) for rule in rules]
    assert place("aa", parses=[{"rules": listed}] * 2).use == "in the rule wanted"


def described(failing, parsing, *atoms, minor=(), alternatives=()):
    """A run alone, whose tokens are written word/tag. The candidates are one group."""
    records = [
        {"status": status, "tokens": list(tokens), "tags": list(tags)}
        for status, texts in (("failed", failing), ("parsed", parsing))
        for text in texts
        for tokens, tags in [zip(*(token.split("/") for token in text.split()), strict=True)]
    ]
    corpus, cases = load(records)
    shortlist = [candidate(*own.split()) for own in atoms]
    with reading_ahead(corpus, cases, ["tokens", "tags"]) as read_all:
        searched = search(corpus, cases, shortlist, read_all)
    choices = [
        replace(chosen(*own.split(), rows=[], minor=own in minor), number=number, hits=in_failures)
        for number, (own, in_failures) in enumerate(
            zip(atoms, searched.in_failures(Change.REGRESSION), strict=True)
        )
    ]
    others = [(candidate(own), hits(range(2))) for own in alternatives]
    choices[0] = replace(choices[0], alternatives=others)
    (group,) = attribute([choices], len(failing))
    return describe(corpus, searched, cases.failures(Change.REGRESSION), [group])[0]


HOW, WHY = "how/W is/V", "why/W is/V"


def test_label_and_counts_cover_every_sentence_that_is_explained():
    atoms = "any_case=how tag=V", "tag=W tag=V"
    content = described([HOW] * 6 + [WHY] * 2, [HOW, WHY, WHY], *atoms, minor=atoms[1:]).content
    assert (
        content.label == "“how” before a word tagged V, or a word tagged W before a word tagged V"
    )
    assert (content.explains, content.failed, content.parsed) == (8, 8, 3)
    assert [pattern.sentences for pattern in content.patterns] == [8, 6]


def test_a_pattern_that_adds_no_sentence_is_not_counted():
    atoms = "any_case=how tag=V", "tag=W tag=V"
    finding = described([HOW] * 6, [HOW, WHY, WHY], *atoms, minor=atoms[1:])
    assert (finding.content.label, finding.content.parsed) == (
        "“how” before a word tagged V (how is)",
        1,
    )
    assert finding.keys == ['[any_case="how"] [tag="V"]']


def test_a_finding_of_several_words_is_keyed_by_the_main_one():
    finding = described([WHY] * 2 + [HOW] * 3, [], "word=why", "word=how")
    assert (finding.keys, finding.content.words) == (["how | …"], ["how", "why"])


def test_a_class_that_is_always_one_word_goes_by_that_word_first():
    assert described([HOW] * 2, [], "tag=W").keys == ["how", '[tag="W"]']
    assert described([HOW, WHY], [], "tag=W").keys == ['[tag="W"]']
    finding = described([HOW, HOW.title(), HOW.title()], [], "any_case=how")
    assert (finding.keys, finding.content.words) == (["how"], ["how"])


def test_five_alternatives_are_shown_and_none_that_is_only_another_spelling():
    others = ["any_case=HOW", "tag=a", "tag=A", *(f"tag={letter}" for letter in "bcdef")]
    content = described([HOW] * 3, [], "word=how", alternatives=others).content
    assert [(other.label[-1], other.sentences) for other in content.alternatives] == [
        (letter, 2) for letter in "abcde"
    ]
