"""The noisy-OR, on tables whose answers can be worked out on paper."""

import random
from math import log

import pytest

from parsemine_worker.explaining.findings.choosing import model as model_module
from parsemine_worker.explaining.findings.choosing.model import Model
from tests.support.choices import evidence


def selected(*arguments, most=10, **options):
    model = Model(evidence(*arguments, **options))
    model.select(most)
    return model


def test_the_first_gain_is_the_rise_of_the_log_likelihood_less_the_cost():
    model = Model(evidence([range(10)], [10], failed=20, controls=980, cost=3))
    leak = (20 + 10 * 20.5 / 1001) / 1010

    def gain(rate):
        return 10 * log((1 - (1 - leak) * (1 - rate)) / leak) + 10 * log(1 - rate)

    assert model.net_gains() == pytest.approx([gain(0.45) - 3])


def test_a_rate_is_the_share_of_its_sentences_that_fail():
    model = selected([range(30), range(30, 50)], [10, 0], failed=50, controls=5000)
    assert model.rates == pytest.approx({0: 0.75, 1: 0.999}, abs=0.001)


def test_a_rate_leaves_out_what_would_have_failed_anyway():
    # A fifth of all sentences fail, so 60 of 100 is a rate of one half: 1 − 0.8 · 0.5 = 0.6.
    model = selected([range(60)], [40], failed=2060, controls=8040)
    assert model.rates == pytest.approx({0: 0.5}, abs=0.002)


def test_the_rates_of_causes_that_overlap_multiply():
    # Each spares one half, so of the 100 sentences with both, 75 fail.
    rows = [[*range(50), *range(100, 175)], range(50, 175)]
    model = selected(rows, [75, 75], failed=175, controls=100_000)
    assert model.rates == pytest.approx({0: 0.5, 1: 0.5}, abs=0.002)


def test_a_bystander_is_explained_away():
    assert list(selected([range(25), range(40)], [3, 0], failed=40, controls=1000).rates) == [1]


def test_a_candidate_must_pay_its_cost():
    table = {"failed": 100, "controls": 900}
    gain = Model(evidence([range(4)], [0], cost=0, **table)).net_gains()[0]
    assert selected([range(4)], [0], cost=gain - 0.01, **table).rates
    assert not selected([range(4)], [0], cost=gain + 0.01, **table).rates


def test_an_early_choice_is_dropped_once_others_explain_its_failures():
    table = [range(10, 50), range(30), range(30, 60)], [3, 0, 0]
    assert list(selected(*table, failed=60, controls=2000, most=1).rates) == [0]
    assert sorted(selected(*table, failed=60, controls=2000).rates) == [1, 2]


def test_no_more_are_chosen_than_were_asked_for():
    rows = [range(30), range(30, 50), range(50, 60)]
    assert sorted(selected(rows, [0, 0, 0], failed=60, controls=2000, most=2).rates) == [0, 1]


def test_what_only_marks_long_sentences_is_no_cause():
    table = [range(100)], [100]
    assert selected(*table, failed=220, controls=2100).rates
    bands = [1] * 200 + [0] * 20
    assert not selected(*table, failed=220, controls=[1900, 200], bands=bands).rates


def test_a_weak_rate_counts_only_if_the_candidate_is_not_vague_and_little_fails():
    rare = {"failed": 400, "controls": 9600}
    assert selected([range(130)], [870], **rare).rates
    assert not selected([range(130)], [870], vague=[0], **rare).rates
    assert selected([range(130)], [130], vague=[0], **rare).rates
    assert not selected([range(410)], [590], failed=3000, controls=7000).rates
    assert selected([range(600)], [400], failed=3000, controls=7000).rates


def test_a_rule_that_is_merely_gone_is_no_cause():
    # None of the new parses has either rule. The old sentences of the first fail like any others.
    rows, table = [range(50), range(50, 70)], {"failed": 120, "controls": 1200}
    model = selected(rows, [0, 0], otherwise=[600, 5], **table)
    assert list(model.rates) == [1]
    assert model.strengths() == pytest.approx({1: 0.78}, abs=0.01)


def test_rivals_explain_the_same_failures_and_the_best_comes_first():
    rows = [range(40), range(30), range(40), range(10), range(40, 60)]
    model = selected(rows, [0, 0, 1, 0, 0], failed=160, controls=5000)
    rates = dict(model.rates)
    (best, best_fit), (second, second_fit) = model.rivals(0)
    assert (best, second) == (2, 1)
    assert (best_fit, second_fit) == pytest.approx((0.97, 0.75), abs=0.01)
    assert model.rates == rates


def test_a_minor_candidate_pays_a_part_of_its_cost():
    rows = [range(30), range(30, 33), range(33, 36)]
    model = selected(rows, [0, 0, 0], failed=130, controls=900, cost=[10, 15, 25])
    assert list(model.rates) == [0]
    assert model.add_minor(10) == [1]
    assert model.net_gains()[:2].tolist() == [float("-inf")] * 2


def test_a_candidate_that_gains_as_much_beside_the_chosen_is_no_rival():
    model = Model(
        evidence([range(40), range(40, 52)], [0, 0], failed=60, controls=5000, cost=[8, 500])
    )
    model.select(9)
    assert model.rivals(0) == []


def test_a_rule_that_is_gone_must_pay_half_its_cost_by_the_old_parses():
    # 20 of its 100 old sentences fail, and the best rate for that is 0.2.
    table = {"failed": 20, "controls": 980, "otherwise": [80]}
    leak = (20 + 10 * 20.5 / 1001) / 1010
    gain = 20 * log((1 - (1 - leak) * 0.8) / leak) + 80 * log(0.8)
    assert selected([range(20)], [0], cost=2 * gain - 0.1, **table).rates
    assert not selected([range(20)], [0], cost=2 * gain + 0.1, **table).rates


def test_choosing_goes_on_while_a_pass_changes_the_choice(monkeypatch):
    def choices():
        for rng in map(random.Random, range(60)):
            starts = [rng.randrange(90) for _ in range(25)]
            rows = [range(start, min(start + rng.randint(4, 40), 100)) for start in starts]
            parsed = [rng.randrange(30) for _ in rows]
            yield set(selected(rows, parsed, failed=100, controls=3000, cost=4).rates)

    settled = list(choices())
    monkeypatch.setattr(model_module, "_PASSES", 1)
    assert list(choices()) != settled


def test_the_rates_are_refitted_ever_more_rarely():
    assert [n for n in range(1, 20) if model_module._is_power_of_two(n)] == [1, 2, 4, 8, 16]
