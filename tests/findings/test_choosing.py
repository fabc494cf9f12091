"""From counts to a shortlist, and from that to the most telling of the candidates that fit."""

from dataclasses import replace
from itertools import pairwise
from math import log

import numpy as np
import pytest

from parsemine.choices import Change
from parsemine_worker.explaining.findings.candidates.atoms import Atom, Doubt
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.choosing import shortlist as shortlist_module
from parsemine_worker.explaining.findings.choosing.census import take_census
from parsemine_worker.explaining.findings.choosing.conjunctions import count_conjunctions
from parsemine_worker.explaining.findings.choosing.model import Model
from parsemine_worker.explaining.findings.choosing.productions import count_pieces
from parsemine_worker.explaining.findings.choosing.screening import (
    most_promising,
    promising_candidates,
)
from parsemine_worker.explaining.findings.choosing.selection import choose
from parsemine_worker.explaining.findings.choosing.shortlist import make_shortlist
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.choices import candidate, evidence, hits
from tests.support.memory_corpus import load


def choices(table, failed=100):
    """`table` has each candidate's failures and the number of its controls."""
    rows, parsed = zip(*table.values(), strict=True)
    counted = evidence(rows, parsed, failed=failed, controls=5000)
    return choose(list(table), [hits(own) for own in rows], counted)


def keys(*arguments, **options):
    return [choice.candidate.key for choice in choices(*arguments, **options)]


WORD, TAG, ENDING = candidate("word=cat"), candidate("tag=N"), candidate("ending=at")


def test_of_candidates_that_fit_alike_the_most_telling_is_chosen_and_the_other_kept():
    (choice,) = choices({TAG: (range(40), 0), WORD: (range(40), 0)})
    assert (choice.candidate, choice.number, choice.is_minor) == (WORD, 1, False)
    assert [other for other, _ in choice.alternatives] == [TAG]


def test_a_telling_candidate_that_fits_worse_stays_an_alternative():
    assert keys({TAG: (range(40), 0), WORD: (range(39), 0)}) == [TAG.key]
    assert keys({TAG: (range(40), 0), WORD: (range(40), 1)}) == [TAG.key]


def test_an_ending_that_is_nearly_always_one_word_is_said_as_that_word():
    assert keys({ENDING: (range(40), 0), WORD: (range(36), 0)}) == ["cat"]
    assert keys({ENDING: (range(40), 0), WORD: (range(35), 0)}) == [ENDING.key]


@pytest.mark.parametrize(("controls", "is_offered"), [(16, True), (17, False)])
def test_an_alternative_must_not_parse_much_more_often(controls, is_offered):
    (choice,) = choices({WORD: (range(40), 2), TAG: (range(40), controls)}, failed=41)
    assert bool(choice.alternatives) == is_offered


def test_one_failure_is_never_a_cause():
    counted = evidence([[0], [1, 2]], [0, 0], failed=3, controls=10**6, cost=1)
    assert [
        choice.number for choice in choose([WORD, TAG], [hits([0]), hits([1, 2])], counted)
    ] == [1]


def test_only_a_candidate_on_the_surface_can_be_minor():
    table = {candidate("rule=r"): (range(2), 0), WORD: (range(2, 4), 0), TAG: (range(4, 40), 0)}
    minor = {choice.candidate: choice.is_minor for choice in choices(table, failed=300)}
    assert minor == {TAG: False, WORD: True}


def shortlisted(rows, parsed, occurrences=10, scale=1):
    words = [candidate(f"word={number}").first for number in range(len(rows))]
    candidates = [AtomPattern(replace(word, occurrences=occurrences)) for word in words]
    counted = evidence(rows, parsed, failed=300, controls=5000)
    return [int(listed.key) for listed in make_shortlist(candidates, counted, scale)]


def test_the_shortlist_has_the_chosen_then_rivals_then_those_that_nearly_paid():
    rows = [range(200, 202), range(60, 62), range(35), range(40), range(100, 102)]
    assert shortlisted(rows, [900, 0, 0, 0, 5]) == [3, 2, 1, 4]


def test_spares_that_would_take_long_to_search_for_are_left_out():
    table = [range(40), range(38), range(36)], [0, 0, 0]
    assert shortlisted(*table, occurrences=100_000) == [0, 1, 2]
    assert shortlisted(*table, occurrences=100_000, scale=4) == [0, 1]
    assert shortlisted(*table, occurrences=10**6) == [0]


def test_the_most_promising_fail_often_and_surprisingly():
    failed, parsed = np.array([[5.0, 50, 5, 20, 0, 12], [0, 50, 0, 80, 0, 0]])
    ties = np.array([2, 0, 1, 0, 0, 0])
    best = most_promising(failed, parsed, ties, usual_rate=0.1, lowest_rate=0.2)
    assert best.tolist() == [1, 5, 2, 0]


def screened(failed, parsed):
    records = [{"tokens": text.split(), "status": "failed"} for text in failed]
    corpus, cases = load(
        records + [{"tokens": text.split(), "status": "parsed"} for text in parsed]
    )
    census = take_census(corpus, draw(corpus, cases))
    candidates, counted = promising_candidates(
        corpus, census, cases.failures(Change.REGRESSION), [], {}
    )
    return {listed: number for number, listed in enumerate(candidates)}, counted


def test_a_candidate_is_what_two_failures_have_and_is_counted_in_the_controls():
    numbers, counted = screened(["a x b", "A y b", "c c"], ["a b", "b", "z", "z", "z", "z", "z"])
    table = {
        listed.key: (counted.failures_of(number).tolist(), counted.parsed[number])
        for listed, number in numbers.items()
    }
    assert table == {
        "a": ([0, 1], 1),
        "b": ([0, 1], 2),
        '[any_case="a"] [] [any_case="b"]': ([0, 1], 0),
        '[edge="start"] [any_case="a"]': ([0, 1], 1),
        '[any_case="b"] [edge="end"]': ([0, 1], 2),
    }
    assert counted.controls[0] == counted.controls.sum() == 7


def test_a_candidate_costs_more_the_more_like_it_chance_could_pick_from():
    failed = [f"w{number} v{number} u{number}" for number in range(50)] * 2
    numbers, counted = screened(failed, ["z z z"] * 100)
    word, pair = numbers[candidate("word=w7")], numbers[candidate("any_case=w7", "any_case=v7")]
    # There are 151 words; and of 600 tokens, at most 300 pairs can stand in two sentences each.
    assert counted.costs[[word, pair]] == pytest.approx([3.5 + log(151), 3.5 + log(300)])
    assert counted.is_vague[numbers[candidate("ending=7")]]
    assert not counted.is_vague[word]


def production(piece, doubt=Doubt.NONE):
    return AtomPattern(Atom("production", piece, doubt=doubt))


def test_among_rivals_a_production_leads_unless_its_parent_is_gone():
    rule, part = candidate("rule=r"), production("A -> ... B ...")
    order = [
        (production("A -> B C"), 1.0),
        (production("A -> B"), 0.95),
        (part, 0.951),
        (production("A -> B D"), 0.952),
        (production("A -> G", Doubt.CHILD_GONE), 1.0),
        (rule, 0.9),
        (WORD, 1.0),
        (production("G -> B", Doubt.PARENT_GONE), 1.0),
        (production("G -> H", Doubt.BOTH_GONE), 1.0),
        (candidate("tag=A", "tag=B"), 1.0),
    ]
    preferences = [rival.preference(fit) for rival, fit in order]
    assert all(earlier < later for earlier, later in pairwise(preferences))


@pytest.mark.parametrize(
    ("best", "count", "is_shown"),
    [("type=t", 92, True), ("type=t", 86, False), ("rule=r", 99, True), ("rule=r", 96, False)],
)
def test_a_production_is_shown_if_it_fits_nearly_as_well(best, count, is_shown):
    table = {candidate(best): (range(100), 0), production("A -> B"): (range(count), 0)}
    assert choices(table, failed=200)[0].candidate.is_production == is_shown


@pytest.mark.parametrize(
    ("rule", "key"), [("A", '[rule="A"]'), ("B", '[rule="B"]'), ("C", '[production="A -> B"]')]
)
def test_a_production_is_keyed_by_one_of_its_rules_that_says_as_much(rule, key):
    table = dict.fromkeys([candidate(f"rule={rule}"), production("A -> B")], (range(40), 0))
    (choice,) = choices(table)
    assert (choice.candidate.label, choice.key) == ("the rule A → B", key)


@pytest.mark.parametrize(
    ("around", "doubt", "controls", "leads"),
    [
        ("rule=r", Doubt.NONE, 0, True),
        ("rule=r", Doubt.CHILD_GONE, 0, False),
        ("rule=r", Doubt.NONE, 1, False),
        ("family=r", Doubt.NONE, 0, False),
    ],
)
def test_a_rule_that_is_gone_leads_a_production_of_sound_rules_within_it(
    around, doubt, controls, leads
):
    shortlist = [production("A -> B", doubt), candidate(around)]
    counted = evidence([range(40)] * 2, [controls] * 2, failed=100, controls=5000)
    (choice,) = choose(shortlist, [hits(range(40), 1, 2), hits(range(40), 0, 3)], counted)
    assert choice.number == leads


def sample_of(failed, parsed):
    """Each sentence is its tokens, and its rules as name:start:end or as names."""

    def record(text, rules):
        listed = (
            [name, *map(int, span)] for name, *span in (rule.split(":") for rule in rules.split())
        )
        named = [dict(zip(("name", "start", "end"), rule, strict=False)) for rule in listed]
        return {"tokens": text.split(), "status": "parsed", "rules": named}

    before = [record(*sentence) for sentence in (*failed, *parsed)]
    after = [{"tokens": r["tokens"], "status": "failed"} for r in before[: len(failed)]]
    corpus, cases = load(after + before[len(failed) :], before)
    return corpus, draw(corpus, cases), cases.failures(Change.REGRESSION)


def test_a_piece_stands_in_two_failures_and_is_doubted_by_what_the_controls_lack():
    chain = "a", "S:0:1 A:0:1 G:0:1 H:0:1 B:0:1"
    _, sample, failures = sample_of(
        [chain, chain, ("a", "Once:0:1")], [("a", "S:0:1 A:0:1 B:0:1")] * 3
    )
    pieces = count_pieces(sample, failures)
    whole = {
        piece.first.name: (piece.first.doubt, piece.first.occurrences, count)
        for piece, count in zip(pieces.candidates, pieces.has.sum(axis=1), strict=True)
        if "..." not in piece.first.name
    }
    assert whole == {
        "S -> A": (Doubt.NONE, 5, 5),
        "A -> G": (Doubt.CHILD_GONE, 2, 2),
        "G -> H": (Doubt.BOTH_GONE, 2, 2),
        "H -> B": (Doubt.PARENT_GONE, 2, 2),
        "B -> 'a'": (Doubt.NONE, 5, 5),
    }


@pytest.mark.parametrize(("rare", "doubt"), [(2, Doubt.NONE), (3, Doubt.PARENT_GONE)])
def test_a_parent_is_in_use_if_the_controls_have_half_of_its_variants_occurrences(rare, doubt):
    failed = [("a", "A_x:0:1")] * 2 + [("a", "A_y:0:1")] * rare
    _, sample, failures = sample_of(failed, [("b", "A_x:0:1")] * 5)
    doubts = {
        piece.first.name: piece.first.doubt for piece in count_pieces(sample, failures).candidates
    }
    assert doubts["A -> 'a'"] is doubt


@pytest.mark.parametrize(
    ("failed", "parsed", "is_paired"),
    [
        ("." * 9 + "?", "." + "?" * 9, True),
        ("." * 8 + "??", "?" * 10, False),
        ("." * 10, ".." + "?" * 8, False),
        (".", "?" * 10, False),
    ],
)
def test_a_rule_is_paired_with_a_word_that_its_failures_have_and_its_controls_lack(
    failed, parsed, is_paired
):
    others = [(".", "other")] * 2
    corpus, sample, failures = sample_of(
        [(mark, "r") for mark in failed] + others, [(mark, "r") for mark in parsed]
    )
    pairs = count_conjunctions(corpus, take_census(corpus, sample), failures)
    assert [pair.key for pair in pairs.candidates] == ['[rule="r"] ... [any_case="."]'] * is_paired
    assert pairs.has.sum() == 10 * is_paired


def test_the_runners_up_are_those_that_came_closest_and_within_half_their_cost(monkeypatch):
    monkeypatch.setattr(shortlist_module, "_RUNNERS_UP", 2)
    monkeypatch.setattr(Model, "add_minor", lambda *_: [])
    rows = [range(2), range(2, 4), range(4, 6), range(6, 8)]
    assert shortlisted(rows, [1, 0, 9, 40]) == [1]
    monkeypatch.setattr(shortlist_module, "_RUNNER_UP_SHORTFALL", 0.9)
    assert shortlisted(rows, [1, 0, 2, 40]) == [1, 0]


def test_a_spare_may_take_all_the_room_that_is_left():
    assert shortlisted([range(40), range(38)], [0, 0], occurrences=250_000) == [0, 1]


def test_an_alternative_may_have_just_its_share_of_controls():
    (choice,) = choices({WORD: (range(39), 2), TAG: (range(39), 16)}, failed=41)
    assert choice.alternatives
