"""The whole method, on generated builds whose faults are known."""

import random
import string

import numpy as np
import pytest

from parsemine.choices import Change
from parsemine_worker.explaining.findings.choosing import selection
from parsemine_worker.explaining.findings.explanation import explain
from parsemine_worker.explaining.findings.inputs import sample
from parsemine_worker.explaining.findings.inputs.cases import CaseRole
from tests.support.findings import corpus, failing, ids, renamed, uses
from tests.support.memory_corpus import explained, load

BEFORE = corpus()


def bare(records):
    return [{name: record[name] for name in ("id", "tokens", "status")} for record in records]


def having(*causes):
    return lambda record: any(uses(record, cause) for cause in causes)


def groups(result, left_out=frozenset()):
    return sorted(sorted(set(finding.ids) - left_out) for finding in result.findings)


@pytest.mark.parametrize("seed", range(8))
def test_a_planted_cause_is_found_among_failures_by_chance(seed):
    rng, before = random.Random(seed), corpus(seed=seed)
    victim = rng.choice(before)
    rule, verb_type, word = victim["rules"][0]["name"], victim["types"][1], victim["tokens"][0]
    keys = {rule: f'[rule="{rule}"]', verb_type: f'[type="{verb_type}"]', word: word}
    cause = list(keys)[seed % 3]
    after = failing(before, lambda record: uses(record, cause) or rng.random() < 0.03)
    result = explained(after, before)
    assert result.keys == [keys[cause]]
    planted, given = set(ids(before, having(cause))), set(result.findings[0].ids)
    assert planted <= given
    assert len(given - planted) <= 5  # by way of minor candidates


@pytest.mark.parametrize("seed", range(4))
def test_failures_by_chance_have_no_finding(seed):
    rng = random.Random(seed)
    after = failing(BEFORE, lambda _: rng.random() < 0.03 * (1 + 3 * seed))
    result = explained(after, BEFORE)
    assert result.findings == []
    lengths = {record["id"]: len(record["tokens"]) for record in after}
    assert result.unexplained == sorted(
        ids(after, lambda r: r["status"] == "failed"), key=lengths.get
    )


@pytest.mark.parametrize("seed", range(3))
def test_shuffling_the_sentences_changes_nothing(seed):
    before = corpus(seed=seed)
    after = failing(before, having("passive_long", "verb3", "kan"))
    order = random.Random(seed).sample(range(len(before)), len(before))
    result = explained(after, before)
    shuffled = explained([after[row] for row in order], [before[row] for row in order])
    assert len(result.findings) == 3
    assert (shuffled.keys, groups(shuffled)) == (result.keys, groups(result))
    assert [finding.label for finding in shuffled.findings] == [f.label for f in result.findings]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("view", [list, bare])
def test_renaming_every_word_changes_nothing(seed, view):
    before, causes = corpus(seed=seed), ("verb3", "kan", "lom")
    after = failing(before, having(*causes))
    letters = string.ascii_lowercase
    cipher = str.maketrans(letters, "".join(random.Random(seed).sample(letters, len(letters))))

    def respelled(records):
        return [r | {"tokens": [word.translate(cipher) for word in r["tokens"]]} for r in records]

    # Between two causes that are equally certain, the order of their keys decides.
    tied = set(ids(before, lambda r: sum(uses(r, cause) for cause in causes) > 1))
    result = groups(explained(view(after), view(before)), tied)
    assert len(result) >= 3
    assert groups(explained(view(respelled(after)), view(respelled(before))), tied) == result


def test_a_finding_counts_every_sentence_that_has_it():
    def sentences(count, text, before, after):
        return [(text.split(), before, after)] * count

    table = [
        *((f"a{number} glorp b{number}".split(), "parsed", "failed") for number in range(39)),
        *sentences(1, "glorp f", "parsed", "failed"),
        *sentences(2, "glorp", "failed", "failed"),
        *sentences(1, "glorp g", "failed", "parsed"),
        *sentences(4, "h i j k glorp", "parsed", "parsed"),
        *sentences(1, "l glorp", "parsed", "parsed"),
        *sentences(300, "a b", "parsed", "parsed"),
        *((f"a{number} or b{number}".split(), "parsed", "parsed") for number in range(39)),
    ]
    before, after = (
        [{"id": number, "tokens": row[0], "status": row[build]} for number, row in enumerate(table)]
        for build in (1, 2)
    )
    (finding,) = explained(after, before).findings
    assert (finding.key, finding.words, finding.explains) == ("glorp", ["glorp"], 40)
    assert (finding.failed, finding.parsed) == (42, 6)
    assert (finding.baseline_failed, finding.baseline_parsed) == (3, 45)
    assert (finding.ids, set(finding.marked)) == ([39, *range(39)], {"glorp"})
    assert [(record["id"], *place) for record, *place in finding.contrast] == [
        *[(47, 1, 2), (43, 4, 5), (44, 4, 5)]
    ]
    (alone,) = explained(after).findings
    assert (alone.explains, alone.parsed, alone.baseline_failed, alone.baseline_parsed) == (
        42,
        6,
        None,
        None,
    )


def test_a_rule_shows_the_words_at_its_place_the_most_frequent_first():
    texts = ["a b c d e"] * 4 + ["f g h"] * 6 + ["i"] * 5
    before = [
        {"id": number, "tokens": ["so", *text.split()], "status": "parsed"}
        | {
            "rules": [
                {
                    "name": "good" if number >= 15 else "bad",
                    "start": 1,
                    "end": 1 + len(text.split()),
                }
            ]
        }
        for number, text in enumerate(texts * 10)
    ]
    (finding,) = explained(failing(before, lambda record: record["id"] < 15), before).findings
    assert (finding.key, finding.words) == ('[rule="bad"]', ["f g h", "i", "a … e"])
    assert [pattern.sentences for pattern in finding.patterns] == [15]


def test_of_two_rules_that_always_come_together_one_is_an_alternative():
    twin = {"name": "twin", "start": 0, "end": 2}
    before = [r | {"rules": [*r["rules"], twin]} if uses(r, "passive_long") else r for r in BEFORE]
    after = failing(before, having("twin"))
    (finding,) = explained(after, before).findings
    assert finding.key == '[rule="passive_long"]'
    of_twin = {other.sentences for other in finding.alternatives if "twin" in other.key}
    assert of_twin == {finding.explains}
    assert explained(after, before, annotated={'[rule="twin"]'}).keys == ['[rule="twin"]']


def test_what_was_fixed_is_explained_as_if_the_builds_were_swapped():
    broken = failing(BEFORE, having("passive_long"))
    assert explained(BEFORE, broken).findings == []
    (finding,) = explained(BEFORE, broken, Change.IMPROVEMENT).findings
    count = len(ids(BEFORE, having("passive_long")))
    assert (finding.key, finding.failed, finding.parsed) == ('[rule="passive_long"]', 0, count)
    assert (finding.baseline_failed, finding.baseline_parsed) == (count, 0)


def test_a_renamed_rule_is_not_blamed():
    after = renamed(failing(BEFORE, having("verb3")), "object", "complement")
    assert explained(after, BEFORE).keys == ['[type="verb3"]']


def test_a_layer_that_only_the_failures_have_is_no_evidence():
    after = failing(BEFORE, having("kan"))
    assert explained(after, BEFORE).evidence == ["tokens", "types", "rules"]
    assert explained(after).evidence == ["tokens"]
    tagged = [
        r | {"tags": ["X"] * len(r["tokens"])} if r["status"] == "failed" else r for r in after
    ]
    result = explained(tagged)
    assert (result.evidence, result.keys) == (["tokens"], ["kan"])


def test_an_old_parse_of_other_tokens_keeps_its_rules_and_has_no_places():
    stopped = [r | {"tokens": [*r["tokens"], "."], "types": [*r["types"], None]} for r in BEFORE]
    after = failing(stopped, having("passive_long"))
    (finding,) = explained(after, BEFORE).findings
    assert (finding.key, set(finding.marked), finding.words) == ('[rule="passive_long"]', {""}, [])


def test_messages_group_the_failures_that_are_left():
    after = failing(BEFORE, having("kan"))
    others = [row for row, record in enumerate(after) if record["status"] == "parsed"][1:]
    for row, message in zip(
        others[::50], ["stack 1", "stack 22", "stack 3", "disk", None], strict=False
    ):
        after[row] = after[row] | {"status": "failed", "message": message}
    result = explained(after)
    assert result.keys == ["kan", '[message="stack #"]']
    assert (result.findings[1].explains, result.findings[1].failed, len(result.unexplained)) == (
        3,
        3,
        2,
    )


def test_a_message_that_quotes_a_word_marks_it():
    after = [
        {"id": r["id"], "tokens": [*r["tokens"], f"new{number}"], "status": "failed"}
        | {"message": f'no entry for "new{number}"'}
        if number % 20 == 0
        else r
        for number, r in enumerate(bare(BEFORE))
    ]
    (finding,) = explained(after).findings
    assert (finding.key, finding.explains) == ('[message="no entry for “…”"]', 30)
    assert all(word.startswith("new") for word in finding.marked)


@pytest.mark.parametrize("status", ["parsed", "failed"])
def test_with_one_verdict_for_all_there_is_nothing_to_find(status):
    result = explained([record | {"status": status} for record in BEFORE])
    assert (result.findings, len(result.unexplained)) == ([], len(BEFORE) * (status == "failed"))


def test_a_thin_sample_gives_exact_counts_and_still_finds_a_rare_word(monkeypatch):
    before = corpus(3000)
    for record in before[::200]:
        record["tokens"][2] = "glorp"
    after = failing(before, having("passive_long", "glorp"))
    whole = explained(after, before)
    assert whole.keys == ['[rule="passive_long"]', "glorp"]
    monkeypatch.setattr(sample, "_FAILURE_CASES", 30)
    monkeypatch.setattr(sample, "_CONTROL_CASES", 300)
    monkeypatch.setattr(selection, "_MOST_FITTED", 400)
    thin = explained(after, before)
    assert (thin.keys, groups(thin)) == (whole.keys, groups(whole))
    assert [finding.failed for finding in thin.findings] == [f.failed for f in whole.findings]


def findings_of(corpus, cases):
    explanation, *_ = explain(
        corpus, cases, annotated_keys=(), earlier_keys={}, earlier_findings={}
    )
    return list(explanation.findings)


def test_in_a_run_alone_what_an_open_fault_has_counts_as_parsed():
    # Most sentences with “kan” are the fault's. Left out, they would make it seem to fail always.
    rng = random.Random(1)
    records = failing(BEFORE, lambda record: uses(record, "kan") or rng.random() < 0.15)
    stored, cases = load(bare(records))
    assert findings_of(stored, cases) == ["kan"]
    cases.roles[np.flatnonzero([uses(record, "kan") for record in BEFORE])[10:]] = CaseRole.FAILING
    assert findings_of(stored, cases) == []


def test_in_a_comparison_what_failed_before_speaks_for_nothing():
    old = set(ids(BEFORE, having("zun"))[4:])
    before = bare(failing(BEFORE, lambda record: record["id"] in old))
    assert findings_of(*load(bare(failing(BEFORE, having("zun"))), before)) == ["zun"]
