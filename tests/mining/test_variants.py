"""Every setting of an analysis, held to the direct implementation."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import reference
from tests.support.builds import records
from tests.support.checks import assert_agrees
from tests.support.service import data, jsonl

TAGS = {"a": "X", "A": "X", "b": "X", "c": "Y", "d": "Y", "É": "Z", "é": "Z"}
LEXICON = {"a": ["la", "lb"], "b": ["lb"], "É": ["La", "la", "d"]}
words = st.lists(st.sampled_from(list(TAGS)), min_size=1, max_size=6)
corpora = st.lists(st.tuples(words, st.booleans()), min_size=1, max_size=25)
few = settings(max_examples=5)


def line(tokens, failed):
    return {
        "tokens": tokens,
        "forms": [["d", "e"] if token == "d" else token for token in tokens],
        "lemmas": [
            ["d", None] if t == "d" else {"p": 3, "q": 1} if t == "c" else f"l{t}" for t in tokens
        ],
        "tags": [["Y", "W"] if token == "d" else TAGS[token] for token in tokens],
        "parsed": not failed,
    }


def slots(token, unit, fold):
    spell = str.casefold if fold else str
    if unit == "lexicon-lemma":
        forms = ["d", "e"] if token == "d" else [token]
        lemmas = [
            set(map(spell, LEXICON.get(f) or LEXICON.get(f.casefold()) or [f])) for f in forms
        ]
        return [dict.fromkeys(each, 1 / len(each)) for each in lemmas]
    if unit == "lemma" and token == "c":
        return [{"p": 0.75, "q": 0.25}]
    split = {"token": ["d"], "couple": ["d", "d/e"], "lemma": ["d", "e"], "tag": ["Y", "W"]}
    whole = {"lemma": f"l{token}", "tag": TAGS[token]}.get(unit, token)
    return [{spell(name): 1} for name in (split[unit] if token == "d" else [whole])]


@pytest.mark.parametrize("unit", ["token", "couple", "lemma", "tag", "lexicon-lemma"])
@settings(max_examples=8)
@given(
    corpus=corpora, max_n=st.integers(1, 3), fold=st.booleans(), beta=st.sampled_from([None, 0.1])
)
def test_units_ngrams_folding_and_smoothing(team, unit, corpus, max_n, fold, beta):
    entries = (f"{form}\tn\t{lemma}\n" for form, lemmas in LEXICON.items() for lemma in lemmas)
    team.put(f"{team.parser()}/lexicon", content="".join(entries))
    how = {"unit": unit, "max_n": max_n, "fold_case": fold, **({"beta": beta} if beta else {})}
    run = team.mine(
        jsonl(records=[line(*each) for each in corpus]), iterations=4, baseline="none", **how
    )
    team.put(f"{team.parser()}/lexicon", content="replaced\tn\n")
    expected = [
        (reference.paths([slot for t in tokens for slot in slots(t, unit, fold)], max_n), failed)
        for tokens, failed in corpus
    ]
    assert_agrees(team, run, expected, 4, beta)


@pytest.mark.parametrize("patterns", [False, True])
@few
@given(seed=st.integers(0, 1000), length=st.integers(2, 5))
def test_expansion(team, patterns, seed, length):
    rng = random.Random(seed)
    fault = "".join(rng.choices("abcd", k=length))
    tagged = {"a": "X", "b": "X", "c": "Y", "d": "Y"}
    corpus = []
    for _ in range(150):
        text = "".join(rng.choices("abcd", k=rng.randint(0, 3)))
        text += rng.choice([fault, fault[1:], fault[:-1], ""]) + rng.choice("abcd")
        corpus.append((list(text), [tagged[c] for c in text], fault in text or rng.random() < 0.1))
    body = jsonl(
        records=[{"tokens": w, "tags": t, "parsed": not failed} for w, t, failed in corpus]
    )
    run = team.mine(body, iterations=3, expand=True, patterns=patterns, baseline="none")
    assert_agrees(team, run, reference.expansion(corpus, patterns), 3)


OUTCOMES = {
    "parsed": {"status": "parsed"},
    "failed": {"status": "failed"},
    "timeout": {"status": "timeout"},
    "rejected": {"status": "failed", "grammatical": False},
    "accepted": {"status": "parsed", "grammatical": False},
}
TARGETS = {
    "failures": ({"failed"}, {"parsed"}),
    "failures-and-timeouts": ({"failed", "timeout"}, {"parsed"}),
    "timeouts": ({"timeout"}, {"parsed", "failed"}),
    "overgeneration": ({"accepted"}, {"rejected"}),
}


@pytest.mark.parametrize("target", TARGETS)
@few
@given(seed=st.integers(0, 1000), unique=st.booleans(), source=st.sampled_from([None, "web"]))
def test_targets_sub_corpora_and_duplicates(team, target, seed, unique, source):
    rng = random.Random(seed)
    rows = [
        (tuple(rng.choices("abc", k=2)), rng.choice(list(OUTCOMES)), rng.choice(["web", "news"]))
        for _ in range(80)
    ]
    body = jsonl(
        records=[{"tokens": t, "source": s, **OUTCOMES[outcome]} for t, outcome, s in rows]
    )
    how = {"target": target, "unique": unique, **({"source": source} if source else {})}
    run = team.mine(body, iterations=3, baseline="none", **how)
    failures, successes = TARGETS[target]
    mined = [
        (t, o in failures) for t, o, s in rows if o in failures | successes and source in (None, s)
    ]
    assert_agrees(
        team, run, reference.plain(set(mined) if unique else mined), 3, every_sentence=False
    )


def test_a_word_lattice(team):
    edges = [
        {"form": "bien que", "start": 0, "end": 2, "weight": 0.8},
        {"form": "bien", "start": 0, "end": 1, "weight": 0.2},
        {"form": "que", "start": 1, "end": 2, "weight": 0.2},
        {"form": "x", "start": 2, "end": 3},
    ]
    body = jsonl(
        parsed=["bien x"], records=[{"text": "bien que x", "words": edges, "parsed": False}]
    )
    failed = [("bien que", 0.8), ("bien", 0.2), ("que", 0.2), ("x", 1)]
    assert_agrees(
        team,
        team.mine(body, iterations=3),
        [*reference.plain([(["bien", "x"], False)]), (failed, True)],
        3,
    )
    assert team.forms(team.mine(body, max_n=2))["que x"]["occurrences"] == pytest.approx(0.2)


def test_a_fault_spread_over_inflected_forms_shows_as_one_lemma(team):
    forms = ["sing", "sings", "sang", "sung"]
    team.put(f"{team.parser()}/lexicon", content="".join(f"{form}\tv\tsing\t\n" for form in forms))
    body = jsonl(failed=[f"we {form}" for form in forms] * 2, parsed=["we walk"] * 30)
    for unit, expected in ("couple", []), ("lexicon-lemma", ["sing"]):
        run = team.mine(body, unit=unit)
        assert [each["form"] for each in team.all(f"/runs/{run['id']}/suspects")] == expected


@pytest.mark.parametrize(
    ("how", "reason"), [({"unit": "tag"}, "no tags"), ({"source": "x"}, "sub-corpus")]
)
def test_an_analysis_that_cannot_be_made_says_why(team, how, reason):
    run = team.wait(f"/runs/{team.upload(jsonl(['a']), **how)['id']}", "failed")
    assert reason in run["analysis"]["job"]["error"]
    team.upload(jsonl(["a"]), expect=422, expand=True, max_n=2)


def test_neighbours_and_companions(team):
    failed = [f"we can Hong Kong {word}" for word in "abcdef"]
    parsed = [f"the Hong Kong {word}" for word in "abc"] + ["we can the"] * 30
    tagged = [{"text": "can Hong Kong", "tags": ["AUX", "X", "X"], "parsed": False}] * 2
    run = team.mine(jsonl(failed, parsed, tagged))
    found = team.get(f"/runs/{run['id']}/suspect/context", form="Hong")
    summary = {
        key: [(n["side"], n["kind"], n["form"]) for n in found[key]]
        for key in ("fails_most", "fails_least")
    }
    assert summary["fails_most"][:2] == [("before", "word", "can"), ("before", "tag", "AUX")]
    assert summary["fails_least"] == [("before", "word", "the")]
    assert [(each["form"], each["share"]) for each in found["companions"]] == [("Kong", 1)]


def test_the_rivals_and_their_evaluation(team):
    rows = records("cloud", "drum")
    rows[16]["parsed"], rows[0]["parsed"] = True, False
    run = team.mine(jsonl(records=rows))
    made = [
        team.wait("/analyses/" + team.post(f"/runs/{run['id']}/analyses", 202, json=how)["id"])
        for how in ({"method": "error-rate"}, {"method": "maxent"}, {"max_n": 2})
    ]
    assert all(
        f["suspicion"] == pytest.approx(f["error_rate"])
        for f in team.forms(run, analysis=made[0]["id"]).values()
    )
    evaluation = team.post(f"/runs/{run['id']}/evaluations", 202)
    results = team.wait(f"/evaluations/{evaluation['id']}")["results"]

    assert [[each["form"] for each in result["best"][:2]] for result in results[:3]] == [
        ["drum", "cloud"]
    ] * 3
    for result in results:
        for point in result["curve"][:10]:
            best = [each["form"] for each in result["best"][: point["top"]]]
            held = [
                not row["parsed"]
                for row in rows
                if any(f" {form} " in f" {row['text']} " for form in best)
            ]
            precision, recall = sum(held) / len(held), sum(held) / 16
            assert (point["precision"], point["recall"]) == pytest.approx((precision, recall))
            assert point["f_half"] == pytest.approx(
                5 * precision * recall / (precision + 4 * recall)
            )
    assert "method maxent" in team.cli("analyses", "evaluate", run["id"]).stdout


@pytest.mark.slow
def test_expansion_finds_constructions_in_real_results(team):
    run = team.mine(data("link-grammar/build-2.jsonl.gz").read_bytes(), expand=True)
    best = [each["form"] for each in team.get(f"/runs/{run['id']}/suspects", limit=30)["items"]]
    assert {"Thanks ,", "Regards ,", "the above"} <= set(best)
