"""What replaced what, between two parses of the same sentences."""

import random

import numpy as np
import pytest

from parsemine_worker.explaining.replacements import differences, renamings
from parsemine_worker.explaining.replacements.explanation import explain
from tests.support.findings import renamed
from tests.support.grammars import sentences
from tests.support.memory_corpus import MemoryCorpus

TREES = sentences(200)


def parse(*rules, types=None, length=6):
    listed = [dict(zip(("name", "start", "end"), rule, strict=False)) for rule in rules]
    return {"tokens": ["w"] * length, "rules": listed, **({"types": types} if types else {})}


HIGH = parse(("s", 0, 6), ("vp-pp", 1, 6), ("v-np", 1, 3), ("pp", 3, 6))
LOW = parse(("s", 0, 6), ("v-np", 1, 6), ("np-pp", 2, 6), ("pp", 3, 6))


def compared(after, before):
    corpus = MemoryCorpus()
    parses = tuple(np.array(list(map(corpus.add_parse, own)), np.int32) for own in (after, before))
    return explain(corpus, parses, parses)


def outline(result):
    return [(own.content.label, own.hits.rows.tolist()) for own in result.findings]


def test_a_finding_says_what_replaced_what():
    result = compared([LOW, LOW, HIGH, LOW], [HIGH, HIGH, HIGH, LOW])
    assert (outline(result), result.changed.tolist()) == ([("vp-pp became np-pp", [0, 1])], [0, 1])
    (finding,) = result.findings
    assert finding.keys == ['[rule="vp-pp"] became [rule="np-pp"]']
    assert (finding.hits.starts.tolist(), finding.hits.stops.tolist()) == ([1, 1], [6, 6])


@pytest.mark.parametrize(
    ("before", "after", "label"),
    [
        (parse(("a", 0, 2), ("b", 0, 1)), parse(("a", 0, 2)), "the rule b is no longer used"),
        (parse(("a", 0, 2)), parse(("a", 0, 2), ("b", 0, 1)), "the rule b is newly used"),
        (parse(("a", 0, 2)), parse(("a", 0, 2), ("a", 0, 2)), "the rule a is newly used"),
        (parse(("a", 0, 2)), parse(("a", 1, 3)), "a covers other words"),
        (parse(["a"]), parse(["b"]), "a became b"),
        (parse(("a", 0, 2)), parse(("b", 0, 3), length=7), "a became b"),
        (parse(types=list("nvnnnn")), parse(types=list("nnnnnn")), "the type v became n"),
    ],
)
def test_each_kind_of_difference_has_its_label(before, after, label):
    assert outline(compared([after], [before])) == [(label, [0])]


@pytest.mark.parametrize(
    "after",
    [
        HIGH | {"rules": HIGH["rules"][::-1]},
        HIGH | {"types": list("nvnpdn")},
        HIGH | {"rules": [{"name": rule["name"]} for rule in HIGH["rules"]]},
        parse(("s", 0, 7), ("vp-pp", 1, 7), ("v-np", 1, 4), ("pp", 4, 7), length=7),
        parse(types=list("nvnpdn")),
    ],
)
def test_what_only_one_build_says_is_no_change(after):
    assert not len(compared([after], [HIGH]).changed)
    assert not len(compared([HIGH], [after]).changed)


def test_a_rule_that_was_renamed_everywhere_is_said_once_and_hides_no_other_change():
    result = compared([*renamed(TREES, "NP", "DP"), LOW, LOW, HIGH], [*TREES, HIGH, LOW, HIGH])
    assert [dict(own) for own in result.renamed] == [
        {"kind": "rule", "old": "NP", "new": "DP", "sentences": len(TREES)}
    ]
    assert outline(result) == [("vp-pp became np-pp", [len(TREES)])]


@pytest.mark.parametrize("kept", [parse(("NP", 0, 1)), parse(("DP", 0, 1))])
def test_a_name_that_both_builds_use_was_not_renamed(kept):
    result = compared([*renamed(TREES, "NP", "DP"), kept], [*TREES, kept])
    assert (result.renamed, outline(result)) == ([], [("NP became DP", list(range(len(TREES))))])


@pytest.mark.parametrize("seed", range(3))
def test_renaming_every_rule_and_type_changes_no_analysis(seed, monkeypatch):
    monkeypatch.setattr(differences, "_USUAL_ITEMS", 5_000)  # so there are several chunks
    before = sentences(150, seed)
    after = [
        record
        | {"rules": [rule | {"name": f"{rule['name']}'"} for rule in record["rules"]]}
        | {"types": [kind.lower() for kind in record["types"]]}
        for record in before
    ]
    result = compared(after, before)
    assert not len(result.changed)
    assert all(own.new in (f"{own.old}'", own.old.lower()) for own in result.renamed)
    assert len(result.renamed) == 13


@pytest.mark.parametrize(
    ("after", "before", "only_before"),
    [
        pytest.param(
            [parse(("s", 0, 7), ("mark", 6, 7), length=7)] * 40,
            [parse(("s", 0, 6), ("suffix", 1, 2))] * 4 + [parse(("s", 0, 6))] * 36,
            [],
            id="the new name is in many more places",
        ),
        pytest.param(
            [parse(("Qa", 0, 2))] * 3 + [HIGH] * 50,
            [parse(("Qw", 0, 2))] * 3 + [HIGH] * 50,
            [parse(("Qw", 0, 2))] * 9,
            id="most sentences of the old name now fail",
        ),
        pytest.param([parse(("b", 0, 2))] * 2, [parse(("a", 0, 2))] * 2, [], id="two sentences"),
        pytest.param(
            [parse(("b", 0, 4), ("x", 0, 1))] * 9,
            [parse(("a", 0, 4), ("x", 0, 3))] * 9,
            [],
            id="the rest of the parse changed with it",
        ),
    ],
)
def test_a_renaming_needs_better_evidence_than_this(after, before, only_before):
    corpus = MemoryCorpus()
    new, old, lost = (
        np.array(list(map(corpus.add_parse, side)), np.int32)
        for side in (after, before, only_before)
    )
    result = explain(corpus, (new, old), (new, np.append(old, lost)))
    assert result.renamed == []
    assert 0 in result.changed


def test_the_variants_of_a_rule_go_by_their_stem():
    before = [parse((f"NP_{case}", 0, 2)) for case in ("nom", "acc", "dat")]
    after = [parse((f"PP_{case}", 0, 2)) for case in ("nom", "acc", "dat")]
    assert outline(compared(after + before, before * 2)) == [("NP became PP", [0, 1, 2])]


def test_the_order_of_the_sentences_changes_nothing():
    rng, others = random.Random(0), sentences(400, seed=1)
    pairs = [
        (own, other)
        for own in TREES
        for other in others
        if len(own["tokens"]) == len(other["tokens"])
    ]
    pairs = rng.sample(pairs, 100)

    def sizes():
        result = compared(*zip(*pairs, strict=True))
        assert sorted(row for _, rows in outline(result) for row in rows) == result.changed.tolist()
        return [(label, len(rows)) for label, rows in outline(result)]

    first = sizes()
    rng.shuffle(pairs)
    assert len(first) > 5
    assert sizes() == first


def test_the_rules_of_a_crowded_place_are_not_each_paired_with_all(monkeypatch):
    pairs = []
    real = renamings._in_one_place
    monkeypatch.setattr(
        renamings,
        "_in_one_place",
        lambda *items: pairs.extend(found := list(real(*items))) or found,
    )
    after, before = ([parse(*((f"{build}{n}",) for n in range(500)))] for build in ("new", "old"))
    result = compared(after, before)
    assert (result.renamed, result.changed.tolist(), pairs) == ([], [0], [])
