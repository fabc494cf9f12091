"""Trials and places, with a parser whose gaps are known."""

import re

import pytest

from parsemine.experiments.mending import places, trials
from parsemine.experiments.mending.edits import Splice
from tests.support.mending import CLAUSES, LANGUAGE, asker, blamed, failure
from tests.support.projects import VERBS

GNUS = [f"the gnu {verb}{end}" for verb in VERBS for end in (".", " today.")]


def tried(texts, word, language=LANGUAGE, total=None, coverage=lambda length: 1):
    asking, asked = asker(language)
    trial = trials.run(asking, blamed(texts, word), total or len(texts), coverage)
    assert asking.calls == len(asked) <= trials.MOST_CALLS
    for pair in trial.pairs:
        assert language.fullmatch(pair.parses) and not language.fullmatch(pair.fails)
    return trial


def test_a_word_that_the_grammar_lacks_is_confirmed():
    trial = tried(GNUS, "gnu", total=40)
    assert (trial.confirmed, trial.tried, trial.mended, trial.control, trial.gain) == (
        True,
        10,
        10,
        0,
        40,
    )
    assert trial.repair.startswith("parses once “gnu” is replaced by")


def test_its_innocent_neighbour_is_not():
    trial = tried(GNUS, "the")
    assert (trial.confirmed, trial.mended, trial.gain, trial.pairs) == (False, 0, None, [])


def test_a_missing_comma_is_named_though_a_deletion_mends_too():
    trial = tried([f"no {clause}." for clause in CLAUSES], "no")
    assert trial.added_to("no") == "no: parses once a comma is put before “the”"
    assert trial.pairs[0].in_parts()[1][:2] == [("no", False), (",", True)]


def test_a_word_in_an_unusual_case_is_given_its_usual_one():
    trial = tried([f"{clause} TODAY." for clause in CLAUSES], "TODAY")
    assert trial.repair == "parses once “TODAY” is replaced by “today”"


def test_a_word_that_fails_only_for_its_brackets_is_not_the_cause():
    trial = tried(["(applause)"] * 30, "applause")
    assert (trial.outcome, trial.repair) == (
        "not the cause",
        "parses once the brackets “(” and “)” are removed",
    )


def test_a_smaller_edit_elsewhere_that_does_as_well_clears_the_word():
    language = re.compile(rf"{LANGUAGE.pattern}|no the \w+ \w+\.|no, the \w+ \w+ today\.")
    trial = tried([f"no {clause} today." for clause in CLAUSES], "today", language)
    assert (trial.outcome, trial.mended, trial.elsewhere) == ("not the cause", 10, 10)
    assert "a comma is put" in trial.repair


def test_where_any_edit_mends_the_control_does_as_well():
    texts = [f"{clause} today now" for clause in CLAUSES]
    trial = tried(texts, "today", re.compile(r"\w+( \w+){3}"))
    assert (trial.outcome, trial.mended, trial.control) == ("not confirmed", 10, 10)


def test_a_missing_construction_goes_with_its_phrase_or_stays_undecided():
    relatives = tried(
        [f"the cat who {first} {second}." for first in VERBS for second in VERBS], "who"
    )
    assert (relatives.outcome, relatives.mended) == ("confirmed", 10)
    assert (
        tried([f"please let {clause} now" for clause in CLAUSES], "please").outcome == "undecided"
    )


def test_one_sentence_confirms_nothing():
    assert tried(GNUS[:1], "gnu").outcome == "not confirmed"


def test_the_gain_is_lower_where_the_other_failures_are_long():
    long = [f"the gnu {'runs ' * 30}{number}" for number in range(12)]
    trial = tried(GNUS + long, "gnu", coverage=lambda length: 0.8 if length < 20 else 0.2)
    assert trial.gain == 15  # 12 short ones, and a quarter of the 12 long ones


def test_the_sample_is_the_same_in_any_order_and_has_no_copies():
    drawn = [
        [one.failure.text for one in trials.sample(blamed(texts, "gnu"))]
        for texts in (GNUS * 2, GNUS[::-1])
    ]
    assert drawn[0] == drawn[1] and len(set(drawn[0])) == trials.SAMPLE


def test_places_are_where_edits_mend_and_copies_share_a_search():
    texts = ["the gnu runs.", "the cat big runs.", "the gnu gnaws big.", "the gnu runs."]
    asking, asked = asker()
    found = places.find(asking, [failure(text, n) for n, text in enumerate(texts, 1)], 1000)
    assert {place.position: place.tokens for place in found} == {1: [1], 4: [1], 2: [2]}
    assert asked.count("the runs.") == 1


@pytest.mark.parametrize("calls", [0, 9, 40])
def test_places_keep_to_their_budget(calls):
    asking, asked = asker()
    found = places.find(asking, [failure(text, n) for n, text in enumerate(GNUS, 1)], calls)
    assert calls - 12 <= len(asked) <= calls and bool(found) == bool(calls)


def test_an_insertion_votes_for_both_its_neighbours_and_a_rare_vote_is_dropped():
    assert places.voted([(Splice(2, 2, ","),)], 5) == [1, 2]
    assert places.voted([(Splice(0, 1),), *[(Splice(3, 4, word),) for word in "abc"]], 5) == [3]
