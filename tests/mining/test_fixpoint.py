import csv
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import reference
from tests.support.checks import assert_agrees
from tests.support.service import data, jsonl

# Up to 70 words, to cross the width of a work table's row.
sentences = st.lists(st.sampled_from("abcdefg"), max_size=6) | st.lists(
    st.sampled_from("abxyz"), min_size=30, max_size=70
)
corpora = st.lists(st.tuples(sentences, st.booleans()), min_size=1, max_size=40)


def body(corpus):
    return jsonl(records=[{"tokens": tokens, "parsed": not failed} for tokens, failed in corpus])


@settings(max_examples=20)
@given(corpus=corpora, iterations=st.integers(1, 8))
def test_the_sql_agrees_with_the_paper(team, corpus, iterations):
    run = team.mine(body(corpus), iterations=iterations)
    assert_agrees(team, run, reference.plain(corpus), iterations)


@pytest.mark.slow
@settings(max_examples=12)
@given(corpus=corpora, iterations=st.sampled_from([8, None]))
def test_blame_is_conserved_and_the_likelihood_never_falls(team, corpus, iterations):
    run = team.mine(body(corpus), **({"iterations": iterations} if iterations else {}))
    corpus = reference.plain(corpus)
    counts = reference.occurrences(corpus)
    histories = {
        form: team.get(f"/runs/{run['id']}/suspect", form=form)["history"]
        for form in team.forms(run)
    }
    steps = [
        {form: point["suspicion"] for form, point in zip(histories, points, strict=True)}
        for points in zip(*histories.values(), strict=True)
    ]
    blamed = sum(failed and bool(sentence) for sentence, failed in corpus)

    assert bool(steps) == bool(blamed)
    for rates in steps:
        assert sum(counts[f] * rate for f, rate in rates.items()) == pytest.approx(blamed, rel=1e-5)
    likelihoods = [reference.likelihood(corpus, rates) for rates in steps]
    if iterations:
        assert all(later >= earlier - 1e-4 for earlier, later in pairwise(likelihoods))
    elif steps:
        limit = reference.likelihood(corpus, reference.suspicions(corpus, 500))
        assert likelihoods[-1] == pytest.approx(limit, abs=0.02)


def test_a_word_that_also_parses_elsewhere_is_cleared(team):
    found = team.forms(team.mine(jsonl(failed=["the glorp sleeps"], parsed=["the cat sleeps"])))
    assert found["glorp"]["suspicion"] > 0.99
    assert found["the"]["suspicion"] < 0.01


def test_no_failures(team):
    run = team.mine(jsonl(parsed=["a b", "c"]))
    assert (run["global_suspicion"], run["occurrences"], team.forms(run)) == (0, 3, {})
    assert [warning["code"] for warning in run["warnings"]] == ["no-failed"]


def test_no_successes(team):
    run = team.mine(jsonl(failed=["a b", "c d"]))
    assert [s["suspicion"] for s in team.forms(run).values()] == [0.5] * 4
    assert [warning["code"] for warning in run["warnings"]] == ["no-parsed"]


def test_an_empty_sentence_is_skipped_and_blames_nothing(team):
    run = team.mine(jsonl(failed=["", "a"], parsed=["b b b"]))
    assert (run["failed"], run["skipped"], run["global_suspicion"]) == (1, 1, 0.25)
    assert team.get(f"/runs/{run['id']}/sentences/1")["main_suspect"] is None


def test_a_repeated_word_counts_twice_but_its_sentence_once(team):
    found = team.forms(team.mine(jsonl(failed=["a a"], parsed=["a"])))["a"]
    assert (found["occurrences"], found["failed_occurrences"], found["error_rate"]) == (3, 2, 0.5)


def test_excluded_sentences_count_nowhere(team):
    others = [{"text": "a x", "status": status} for status in ("timeout", "error", "skipped")]
    run = team.mine(jsonl(failed=["a"], parsed=["b"], records=others))
    assert (run["sentences"], run["excluded"], run["occurrences"]) == (5, 3, 2)
    assert team.forms(run)["a"]["occurrences"] == 1


def test_a_token_of_ten_thousand_characters(team):
    token = "".join(chr(0x61 + i * i % 23) + str(i * 7919 % 1000) for i in range(4000))[:10_000]
    run = team.mine(jsonl(failed=[f"see {token}"], parsed=["see"]))
    assert team.get(f"/runs/{run['id']}/suspect", form=token)["suspicion"] > 0.99


@pytest.mark.slow
def test_two_thousand_iterations_do_not_underflow(team):
    run = team.mine(jsonl(failed=["the glorp"], parsed=["the"] * 1000), iterations=2000)
    assert run["analysis"]["summary"]["iterations"] == 2000
    assert {f: s["suspicion"] for f, s in team.forms(run).items()} == {"glorp": 1, "the": 0}
    history = team.get(f"/runs/{run['id']}/suspect", form="the")["history"]
    assert history[-1]["iteration"] == 2000


@pytest.mark.parametrize(
    ("name", "max_n", "mean"), [("forms", 1, 0.0180222552216), ("bigrams", 2, 0.00929239387906)]
)
def test_real_results_give_the_known_suspects(team, name, max_n, mean):
    with data(f"link-grammar/build-2.{name}.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    expected = {row.pop("form"): {key: float(v) for key, v in row.items()} for row in rows}
    run = team.mine(data("link-grammar/build-2.jsonl.gz").read_bytes(), iterations=50, max_n=max_n)
    found = team.all(f"/runs/{run['id']}/suspects")

    assert run["global_suspicion"] == pytest.approx(mean)
    assert {suspect["form"] for suspect in found} == set(expected)
    for suspect in found:
        values = expected[suspect["form"]]
        assert {key: suspect[key] for key in values} == pytest.approx(values, abs=1e-6)
