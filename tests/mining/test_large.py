"""A corpus that is read by a process of its own, is counted in pieces, and has rare n-grams."""

import json
from collections import Counter
from functools import cache
from itertools import pairwise
from math import exp

import numpy as np
import pytest

from tests.support import reference
from tests.support.builds import annotate, compared
from tests.support.service import eventually, jsonl, timeless


@cache
def sentences():
    rng = np.random.default_rng(1)
    frequency = 1 / np.arange(1, 3001)
    drawn = rng.choice(3000, (22_000, 16), p=frequency / frequency.sum()).tolist()
    luck = rng.random(len(drawn)) < 0.08
    return [
        ([f"W{n}" for n in row], bool(unlucky) or 90 in row or (0, 3) in pairwise(row))
        for row, unlucky in zip(drawn, luck, strict=True)
    ]


@pytest.fixture(scope="module")
def large(service):
    team = service.team()
    rows = (
        {"id": n, "tokens": tokens, "status": "failed" if failed else "parsed", "pad": "." * 230}
        for n, (tokens, failed) in enumerate(sentences())
    )
    body = jsonl(records=rows)
    assert len(body) > 8 << 20
    assert team.upload(body + b'{"tokens": ["a"]}\n', 422)["line"] == 22_001
    return team, team.mine(body, max_n=2, iterations=3, beta=0.5)


def every_form(team, run, **params):
    params |= {"format": "jsonl", "ratio_above": 0, "occurrences_above": 0}
    lines = team.request("GET", f"/runs/{run['id']}/suspects/export", 200, params=params).text
    return {each["form"]: each for each in map(json.loads, lines.splitlines())}


def assert_rates(found, corpus, **how):
    counts = reference.occurrences(corpus)
    expected = reference.suspicions(corpus, **how)
    assert found.keys() == expected.keys()
    assert max(abs(found[form]["suspicion"] - rate) for form, rate in expected.items()) < 1e-9
    assert all(each["occurrences"] == counts[form] for form, each in found.items())


@pytest.mark.slow
def test_expansion_in_pieces_is_expansion(large):
    def grams(tokens, n):
        return zip(*(tokens[k:] for k in range(n)), strict=False)

    @cache
    def counts(n):
        return Counter(
            (gram, failed) for tokens, failed in sentences() for gram in grams(tokens, n)
        )

    def ratio(gram):
        failures = counts(len(gram))[gram, True]
        return failures / (failures + counts(len(gram))[gram, False])

    def grow(gram, rest):
        longer = (*gram, *rest[:1])
        bar = max(ratio(gram), ratio(longer[1:])) if rest else 1
        grows = ratio(longer) > bar * (1 + exp(-counts(len(longer))[longer, True]))
        return grow(longer, rest[1:]) if grows else gram

    team, run = large
    analysis = team.post(f"/runs/{run['id']}/analyses", 202, json={"expand": True, "iterations": 2})
    chosen = [
        [grow((w,), t[n + 1 :]) for n, w in enumerate(t)] for t, failed in sentences() if failed
    ]
    corpus = [([(" ".join(gram), 1) for gram in each], True) for each in chosen]
    wanted = {gram for each in chosen for gram in each}
    corpus.append(([(" ".join(gram), counts(len(gram))[gram, False]) for gram in wanted], False))
    team.wait(f"/analyses/{analysis['id']}")
    assert_rates(every_form(team, run, analysis=analysis["id"]), corpus, iterations=2)


def test_rare_n_grams_answer_like_any_form_until_they_are_pruned(large):
    team, run = large
    corpus = reference.plain(([*t, *map(" ".join, pairwise(t))], f) for t, f in sentences())
    found, path = every_form(team, run), f"/runs/{run['id']}"
    assert_rates(found, corpus, iterations=3, beta=0.5)
    assert run["forms"] == len(reference.occurrences(corpus))
    own = "analysis = (SELECT number FROM analyses WHERE id = %s)"
    packs = team.service.sql(f"SELECT forms FROM rare_forms WHERE {own}", run["analysis"]["id"])
    rare = [form for (forms,) in packs for form in forms]
    assert len(rare) > len(found) / 3 and len(packs) < len(rare) / 20

    for form in rare[:: len(rare) // 10]:
        detail = team.get(f"{path}/suspect", form=form, ratio_above=0, occurrences_above=0)
        assert detail.items() >= found[form].items() and detail["failed_sentences"] == 1
        assert team.get(f"{path}/suspect/sentences", form=form)["items"] == []
        (point,) = team.get(f"{team.parser()}/trend/forms", form=form)["items"]
        assert point["suspicion"] == detail["suspicion"]
    assert form in team.forms(run, search=form.lower())
    assert team.get(f"{path}/suspect", 404, form="W1 absent")
    for sentence in team.get(f"{path}/sentences", verdict="failed", limit=20)["items"]:
        rates = [found[each["form"]]["suspicion"] for each in sentence["occurrences"]]
        shares = [each["suspicion"] for each in sentence["occurrences"]]
        assert shares == pytest.approx([rate / sum(rates) for rate in rates])
        blamed = team.all(f"{path}/suspect/sentences", form=sentence["main_suspect"])
        assert sentence["position"] in [each["position"] for each in blamed]

    annotate(team, form, state="confirmed")
    team.cli("parsers", "set", "p", "--keep-runs", "1")
    team.service.sql("UPDATE runs SET baseline_rule = 'off' WHERE id = %s", run["id"])
    team.mine(jsonl(["a"], ["b"]))
    eventually(lambda: team.get(path)["pruned_at"])
    assert team.get(f"{path}/suspect", form=form)["suspicion"] == found[form]["suspicion"]
    assert not team.service.sql(f"SELECT FROM rare_forms WHERE {own}", run["analysis"]["id"])


def test_a_comparison_takes_its_counts_from_the_baseline(team):
    def rows(changed):
        for n, (tokens, failed) in enumerate(sentences()[:600]):
            status = "failed" if (failed and not (changed and n % 3)) else "parsed"
            if changed and (n % 50 == 0 or "W40" in tokens):
                status = "timeout" if n % 50 == 0 else "failed"
            if not (changed and n % 70 == 1):
                yield {
                    "id": n,
                    "tokens": tokens + ["edited"] * (changed and n % 90 == 2),
                    "status": status,
                }

    def forms():
        run = team.mine(jsonl(records=rows(True)), baseline=first["id"], iterations=4)
        path = f"/comparisons/{compared(team, run)['id']}/forms"
        return [timeless(team.all(path, change=change)) for change in ("regression", "improvement")]

    first = team.mine(jsonl(records=rows(False)), iterations=1)
    derived = forms()
    assert derived[0][0]["form"] == "W40" and derived[1]
    wrong = "UPDATE word_counts SET counts = set_byte(counts, 1, 99) WHERE run_id = %s"
    team.service.sql(wrong, first["id"])
    assert forms() != derived
    team.service.sql("DELETE FROM word_counts WHERE run_id = %s", first["id"])
    assert forms() == derived
