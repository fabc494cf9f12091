"""Where the sample has only a part of the corpus, its counts and costs are scaled to the whole."""

from math import log

import numpy as np
import pytest
from scipy.stats import binom

from parsemine.choices import Change
from parsemine_worker.explaining.findings.candidates.hits import incidence
from parsemine_worker.explaining.findings.choosing import conjunctions, screening, selection
from parsemine_worker.explaining.findings.choosing.census import KindSize, take_census
from parsemine_worker.explaining.findings.choosing.costs import weigh
from parsemine_worker.explaining.findings.choosing.productions import count_pieces
from parsemine_worker.explaining.findings.inputs import sample as sampling
from parsemine_worker.explaining.findings.inputs.cases import CaseRole, paired
from tests.support.choices import candidate
from tests.support.memory_corpus import explained, load


def drawn(monkeypatch, failed, parsed, sizes, **parse):
    monkeypatch.setattr(sampling, "_FAILURE_CASES", sizes[0])
    monkeypatch.setattr(sampling, "_CONTROL_CASES", sizes[1])
    before = [{"tokens": text.split(), "status": "parsed", **parse} for text in (*failed, *parsed)]
    after = [record | {"status": "failed"} for record in before[: len(failed)]]
    corpus, cases = load(after + before[len(failed) :], before)
    return corpus, sampling.draw(corpus, cases), cases.failures(Change.REGRESSION)


def test_controls_stand_to_the_sampled_failures_as_in_the_corpus(monkeypatch):
    corpus, sample, failures = drawn(monkeypatch, ["a b"] * 200, ["a c"] * 400, (100, 50))
    monkeypatch.setattr(screening, "_failure_rate", lambda *_: 0.1)
    candidates, counted = screening.promising_candidates(
        corpus, take_census(corpus, sample), failures, [], {}
    )
    assert counted.parsed[candidates.index(candidate("word=a"))] == counted.controls.sum() == 200


def test_a_cost_is_of_the_competitors_that_the_counted_share_of_the_corpus_has(monkeypatch):
    corpus, sample, failures = drawn(monkeypatch, ["abcd bcde"] * 200, ["c d"] * 400, (100, 50))
    census, ending, extra = (
        take_census(corpus, sample),
        candidate("ending=d"),
        candidate("production=A -> B"),
    )
    census.atoms_by_kind["ending"] = 10**6
    has, parsed = incidence([np.arange(4)] * 2, 100), np.array([6.0, 6.0])
    how = {
        "parsed": parsed,
        "parsed_otherwise": parsed,
        "failure_rows": failures.rows[:100],
        "share": 0.5,
    }
    counted = weigh(
        corpus, census, [ending, extra], has, kind_sizes={extra: KindSize(10**6, 700)}, **how
    )
    # The sample is a quarter of the corpus. Its 300 tokens have three endings each, by its failures.
    assert counted.costs == pytest.approx([3.5 + log(2 * 900 / 10), 3.5 + log(2 * 700 / 10)])


@pytest.mark.parametrize(("failed", "is_wanted"), [(136, True), (130, False)])
def test_a_word_is_looked_for_everywhere_if_it_fails_far_more_than_sentences_do(
    monkeypatch, failed, is_wanted
):
    """A fifth of the sentences fail, so the word must in two fifths."""
    monkeypatch.setattr(screening, "_FREQUENT_WORDS", 1)
    texts = ["word"] * failed + ["rarer"] * (200 - failed)
    corpus, sample, failures = drawn(monkeypatch, texts, ["word z"] * 800, (10, 400))
    tokens = sample.layers["tokens"].words.values
    tokens[-600:] = tokens[-1]  # so a quarter of the sampled controls have it
    words = screening.promising_words(corpus, sample, failures)
    assert [(word.key, word.first.occurrences) for word in words] == [
        ("word", pytest.approx(failed + 200.2))
    ] * is_wanted


def test_surprise_is_the_log_likelihood_ratio():
    rng = np.random.default_rng(1)
    failed, parsed = rng.integers(20, 60, 200).astype(float), rng.integers(0, 40, 200).astype(float)
    own = binom.logpmf(failed, failed + parsed, failed / (failed + parsed))
    surprise = own - binom.logpmf(failed, failed + parsed, 0.3)
    order = screening.most_promising(
        failed, parsed, np.arange(200), usual_rate=0.3, lowest_rate=0.3
    )
    assert len(order) == 200
    assert (np.diff(surprise[order]) < 1e-6).all()


def test_a_piece_occurs_as_often_as_the_sample_suggests(monkeypatch):
    tree = {"rules": [{"name": "S", "start": 0, "end": 1}]}
    _, sample, failures = drawn(monkeypatch, ["a"] * 40, ["b"] * 40, (10, 10), **tree)
    assert {piece.first.occurrences for piece in count_pieces(sample, failures).candidates} == {40}


def test_the_commonest_words_are_paired_with_a_rule_at_the_cost_of_all(monkeypatch):
    monkeypatch.setattr(conjunctions, "_WORDS", 1)
    corpus, sample, failures = drawn(
        monkeypatch, ["a . ."] * 9 + ["b ."], ["c"] * 10, (99, 99), rules=[{"name": "r"}]
    )
    pairs = conjunctions.count_conjunctions(corpus, take_census(corpus, sample), failures)
    assert [pair.second.name for pair in pairs.candidates] == ["."]
    assert pairs.kind_size == (4, 39)


def test_where_every_second_failure_is_fitted_so_is_half_of_everything(monkeypatch):
    corpus, sample, failures = drawn(monkeypatch, ["a b"] * 8, ["a"] * 2 + ["c"] * 98, (99, 999))
    fitted = []
    monkeypatch.setattr(selection, "_MOST_FITTED", 5)
    monkeypatch.setattr(selection, "choose", lambda *given: fitted.extend(given))
    selection.select(corpus, sample, [failures], ())
    shortlist, _, counted = fitted
    word = shortlist.index(candidate("word=a"))
    assert (counted.failures_of(word).tolist(), counted.parsed[word]) == ([0, 1, 2, 3], 1)
    assert counted.controls.sum() == 50


def test_two_failures_are_enough_for_a_finding():
    records = [
        {"id": n, "tokens": ["b" if n > 1 else "a"], "status": "parsed" if n > 1 else "failed"}
        for n in range(999)
    ]
    assert explained(records).keys == ["a"]


def test_a_failure_has_its_old_parse_and_a_control_the_only_one_that_it_has():
    flags, ids = np.array([[False, True], [True, True]]), np.array([[1, 0], [2, 3]])
    _, roles, parses = paired(np.array([1, 2]), tuple(flags), tuple(ids))
    assert (roles.tolist(), parses.tolist()) == ([CaseRole.REGRESSION, CaseRole.CONTROL], [2, 3])


@pytest.mark.parametrize(("broken", "is_candidate"), [(1, False), (2, True)])
def test_a_candidate_needs_two_failures_of_the_one_change(broken, is_candidate):
    def records(status, text, count):
        return [{"tokens": text.split(), "status": status, "rules": [{"name": "r"}]}] * count

    controls = records("parsed", "c", 20)
    after = [*records("failed", "x", broken), *records("parsed", "x", 1), *controls]
    before = [*records("parsed", "x", broken), *records("failed", "x", 1), *controls]
    corpus, cases = load(after, before)
    census = take_census(corpus, sampling.draw(corpus, cases))
    failures = cases.failures(Change.REGRESSION)
    candidates, _ = screening.promising_candidates(corpus, census, failures, [], {})
    assert (candidate("word=x") in candidates) is is_candidate
    assert len(conjunctions.count_conjunctions(corpus, census, failures).candidates) == is_candidate


def test_what_both_builds_fail_on_does_not_speak_for_a_word():
    def records(status, word, count):
        return [{"id": word, "tokens": [word], "status": status}] * count

    rest = [*records("failed", "a", 500), *records("parsed", "b", 500)]
    result = explained(records("failed", "a", 10) + rest, records("parsed", "a", 10) + rest)
    assert result.keys == ["a"]
