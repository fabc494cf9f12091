"""Trees are read from rules, and a finding names the production that was edited."""

import numpy as np
import pytest

from parsemine_worker.explaining.findings.candidates.pieces import cut, names_in, pieces
from parsemine_worker.explaining.findings.inputs import layers
from parsemine_worker.explaining.findings.inputs.trees import Production, Symbol
from tests.support.findings import renamed
from tests.support.grammars import GRAMMAR, failed_ids, sentences, without
from tests.support.memory_corpus import explained, load

BEFORE = sentences()


def productions(text, *rules, types=()):
    """The whole ones and the parts, each with the tokens that its children cover."""
    record = {"tokens": text.split(), "status": "parsed", "types": list(types)}
    record["rules"] = [dict(zip(("name", "start", "end"), rule, strict=False)) for rule in rules]
    corpus, cases = load([record])
    layer = layers.read(corpus, cases, np.arange(1), ["productions"])["productions"]
    distinct = list(layer.productions)
    listed = {True: set(), False: set()}
    for number, start, stop in zip(layer.words.values, layer.starts, layer.stops, strict=True):
        parent, children, is_whole = distinct[number]
        listed[is_whole].add((parent, " ".join(child.name for child in children), start, stop))
    return listed[True], listed[False]


def test_a_node_stands_with_all_its_children_with_each_and_with_each_two_neighbours():
    whole, parts = productions(
        "The cat sleeps now", ("S", 0, 4), ("NP", 0, 2), types=["", "N", "V", "Adv"]
    )
    assert whole == {("S", "NP V Adv", 0, 4), ("NP", "'the' N", 0, 2)}
    assert parts == {
        *[("S", "NP", 0, 2), ("S", "V", 2, 3), ("S", "Adv", 3, 4)],
        *[("S", "NP V", 0, 3), ("S", "V Adv", 2, 4)],
        *[("NP", "'the'", 0, 1), ("NP", "N", 1, 2), ("NP", "'the' N", 0, 2)],
    }


def test_of_two_rules_with_one_span_the_earlier_is_the_parent_unless_children_come_first():
    rules = ("S", 0, 2), ("NP", 0, 1), ("Nom", 0, 1), ("VP", 1, 2)
    wanted = {("S", "NP VP", 0, 2), ("NP", "Nom", 0, 1), ("Nom", "'a'", 0, 1), ("VP", "'b'", 1, 2)}
    assert productions("a b", *rules)[0] == wanted
    assert productions("a b", rules[2], rules[1], rules[3], rules[0])[0] == wanted


def test_rules_that_cross_are_no_tree_and_a_rule_with_no_place_is_no_node():
    assert productions("a b c", ("X", 0, 2), ("Y", 1, 3)) == (set(), set())
    assert productions("a", ("X", 0, 1), ("Y",))[0] == {("X", "'a'", 0, 1)}


@pytest.mark.parametrize(("count", "is_listed"), [(6, True), (7, False)])
def test_a_long_list_is_no_whole_production(count, is_listed):
    assert bool(productions("a " * count, ("X", 0, count))[0]) == is_listed


@pytest.mark.parametrize(
    ("name", "stem", "two_parts"),
    [
        ("NP_sg_nom", "NP", "NP_sg"),
        ("NP-SBJ-1", "NP", "NP-SBJ-1"),
        ("NP[sg][nom]", "NP", "NP[sg]"),
        ("head-comp", "head-comp", "head-comp"),
        ("__list", "__list", "__list"),
    ],
)
def test_a_name_is_cut_at_its_features(name, stem, two_parts):
    assert (cut(name, 1), cut(name, 2)) == (stem, two_parts)


def test_a_production_stands_for_itself_and_for_its_variants():
    children = (Symbol("N_pl", is_leaf=True),)
    assert pieces(Production("NP_pl", children, is_whole=True)) == (
        *("NP -> N", "NP_pl -> N", "NP -> N_pl", "NP_pl -> N_pl"),
    )
    assert pieces(Production("NP", children, is_whole=False))[0] == "NP -> ... N ..."


@pytest.mark.parametrize(
    ("deleted", "label"),
    [
        ("S -> PP NP VP", "the rule S → … PP …"),
        ("NP -> Det Nom PP", "the rule NP → … PP …"),
        ("VP -> V", "the rule VP → V"),
        ("VP -> V PP", "the rule VP → … PP …"),
        ("NP -> Pair", "the rule NP → Pair"),
    ],
)
def test_a_deleted_production_is_named_by_its_parent(deleted, label):
    after = without(BEFORE, deleted)
    result = explained(after, BEFORE)
    assert [(f.label, set(f.ids)) for f in result.findings] == [(label, failed_ids(after))]
    assert "productions" in result.evidence


def test_a_production_whose_child_is_gone_has_that_child_as_its_key():
    (finding,) = explained(without(BEFORE, "NP -> Pair"), BEFORE).findings
    assert finding.key == '[rule="Pair"]'
    assert "mostly lack Pair" in finding.detail


def test_two_edits_are_two_findings():
    result = explained(without(BEFORE, "S -> PP NP VP", "VP -> V"), BEFORE)
    assert sorted(f.label for f in result.findings) == ["the rule S → … PP …", "the rule VP → V"]


def with_variants(*endings):
    """A grammar that has its VP in these variants."""
    clauses = [f"NP VP_{ending}" for ending in endings]
    return sentences(grammar=GRAMMAR | {"S": clauses} | {f"VP_{e}": GRAMMAR["VP"] for e in endings})


def test_the_variants_of_a_rule_are_one_finding_where_they_broke_together():
    before = with_variants("sg", "du", "pl")
    after = without(before, "VP_sg -> V PP", "VP_du -> V PP", "VP_pl -> V PP")
    (finding,) = explained(after, before).findings
    assert (finding.label, set(finding.ids)) == ("the rule VP → … PP …", failed_ids(after))
    (finding,) = explained(without(before, "VP_du -> V PP"), before).findings
    assert finding.label == "the rule VP_du → … PP …"


def test_a_rule_that_is_gone_is_named_and_not_the_sound_rules_that_only_it_combined():
    """As a parser does that shows a template by one name, whatever it was filled with."""
    grammar = GRAMMAR | {"Quote": ["P Nom_odd P"], "Nom_odd": ["Det Det"]}
    grammar |= {name: [*GRAMMAR[name], "Quote"] for name in ("NP", "VP", "S")}
    before = renamed(sentences(grammar=grammar), "Nom_odd", "Nom")
    (finding,) = explained(without(before, "Quote -> P Nom_odd P"), before).findings
    assert finding.label == "the rule Quote"


@pytest.mark.parametrize(("old", "new"), [("root", "top"), ("VP", "Predicate"), ("PP", "Place")])
def test_a_renamed_rule_is_not_blamed_however_much_broke(old, new):
    after = renamed(without(BEFORE, "NP -> Det Nom PP", "Nom -> Adj N"), old, new)
    labels = {finding.label.replace(new, old) for finding in explained(after, BEFORE).findings}
    assert labels == {"the rule NP → … PP …", "the rule Nom → … Adj …"}


def test_links_are_not_read_as_trees():
    def links(record):
        spans = [(start, start + 2) for start in range(len(record["tokens"]) - 1)]
        return [
            {"name": record["types"][start], "start": start, "end": end} for start, end in spans
        ]

    before = [record | {"rules": links(record)} for record in BEFORE]
    assert "productions" not in explained(without(before, "VP -> V"), before).evidence


def test_a_rule_that_breaks_in_one_kind_of_sentence_is_named_with_the_word_that_marks_it():
    before = [
        record
        | {"tokens": [*record["tokens"], ".?"[number % 2]], "types": [*record["types"], None]}
        | {"rules": [{"name": rule["name"]} for rule in record["rules"]]}
        for number, record in enumerate(BEFORE)
    ]
    after = [
        broken if broken["tokens"][-1] == "." else record
        for record, broken in zip(before, without(before, "NP -> Pair"), strict=True)
    ]
    (finding,) = explained(after, before).findings
    assert finding.label == "the rule Pair, in a sentence with “.”"
    assert (set(finding.ids), finding.parsed) == (failed_ids(after), 0)


def test_productions_that_differ_only_in_their_last_child_are_told_apart():
    rules = ("X", 0, 3), ("X", 3, 6), ("X", 6, 9)
    whole = productions("a b c a b c a b d", *rules)[0]
    assert whole == {
        ("X", "'a' 'b' 'c'", 0, 3),
        ("X", "'a' 'b' 'c'", 3, 6),
        ("X", "'a' 'b' 'd'", 6, 9),
    }


def test_a_childs_features_may_have_spaces():
    piece = "S[] -> ... NP[CASE='nom', AGR=[NUM='sg', PER=3]] [ VP ..."
    assert names_in(piece) == ("S[]", ["NP[CASE='nom', AGR=[NUM='sg', PER=3]]", "[", "VP"])
