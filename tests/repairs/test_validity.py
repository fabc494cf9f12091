"""No correction makes a sentence fail the validator of Universal Dependencies."""

import gzip
import random

import pytest

from parsemine.formats.trees import dependencies
from parsemine.formats.trees.dependencies import Arc
from parsemine.repairs.treebank import fragments, validity
from parsemine.repairs.treebank.kinds import Unsafe
from tests.support import treebanks
from tests.support.service import data
from tests.support.treebanks import accept_every_rule, exported, invalid_sentences, spoilt, upload

CLAUSE = treebanks.dependencies(
    "she/PRON/3/nsubj has/AUX/3/aux fed/VERB/0/root them/PRON/3/obj today/NOUN/3/obl"
    " hay/NOUN/3/obl ./PUNCT/3/punct"
)


def obstacle(text, arcs):
    tree = dependencies.read(text)
    try:
        validity.require_no_new_fault(tree, tree.changed(arcs))
    except Unsafe as error:
        return str(error).split()[-1]
    return None


@pytest.mark.parametrize(
    ("arcs", "fault"),
    [
        ({3: Arc("PRON", 2, "nsubj")}, "too-many-subjects"),
        ({0: Arc("PRON", 1, "nsubj")}, "leaf-aux-cop"),
        ({3: Arc("PRON", 2, "advmod")}, "rel-upos-advmod"),
        ({6: Arc("PUNCT", 3, "punct")}, "punct-is-nonproj"),
        ({3: Arc("PRON", 2, "iobj")}, None),
    ],
)
def test_a_new_fault_is_named(arcs, fault):
    assert obstacle(CLAUSE, arcs) == fault
    assert obstacle(CLAUSE.replace("\n", "\r\n"), arcs) == fault


def test_an_old_fault_and_other_guidelines_hinder_nothing():
    assert obstacle(CLAUSE.replace("AUX", "VERB"), {3: Arc("PRON", 2, "iobj")}) is None
    assert obstacle(CLAUSE.replace("obl", "pobj"), {3: Arc("PRON", 2, "nsubj")}) is None


def test_an_enhanced_edge_from_a_word_to_itself_is_a_fault():
    text = treebanks.dependencies("owls/NOUN/2/nsubj/2:nsubj hoot/VERB/0/root/0:root")
    looped = dependencies.read(text.replace("2:nsubj", "1:conj|2:nsubj"))
    with pytest.raises(Unsafe, match="deps-self-loop"):
        validity.require_no_new_fault(dependencies.read(text), looped)


def test_of_two_changes_that_are_valid_only_apart_the_first_is_made():
    text = CLAUSE.replace("\tobj", "\tiobj")
    kind = fragments.Fragments(frozenset(["NOUN\tobj"]))
    verb = None, "VERB", None, None
    sides = [(verb, (None, "NOUN", 0, relation)) for relation in ("obl", "obj")]
    uses = [([2, 5], *sides), ([2, 4], *sides)]
    assert [len(kind.preview(text, use)[1]) for use in uses] == [1, 1]
    arcs = dependencies.read(kind.corrected(text, uses)).arcs
    assert [arc.relation for arc in arcs[4:6]] == ["obl", "obj"]


def test_the_checks_that_are_spared_would_have_found_nothing():
    text = gzip.decompress(data("ud/en_ewt-r2.16.conllu.gz").read_bytes()).decode()
    rng, refused = random.Random(1), 0
    for sentence in rng.sample(text.strip().split("\n\n"), 400):
        tree = dependencies.read(sentence)
        word, model = (rng.randrange(len(tree.arcs)) for _ in range(2))
        arc = list(tree.arcs[word])
        part = rng.randrange(3)
        arc[part] = tree.arcs[model][part]
        changed = dependencies.write(sentence, tree.changed({word: Arc(*arc)}))
        if not invalid_sentences(f"{sentence}\n\n".encode()):
            is_refused = obstacle(sentence, {word: Arc(*arc)}) is not None
            assert is_refused == bool(invalid_sentences(f"{changed}\n\n".encode())), changed
            refused += is_refused
    assert 50 < refused < 300


@pytest.mark.slow
@pytest.mark.parametrize("name", ["en_ewt-r2.12", "fr_gsd-dev"])
def test_no_real_sentence_is_spoilt_by_the_best_applications_or_by_every_rule(team, name):
    sentences = gzip.decompress(data(f"ud/{name}.conllu.gz").read_bytes()).split(b"\n\n")
    text = b"\n\n".join([*sentences[:700], b""])
    path = upload(team, text)
    team.put(f"{path}/applications/decision", json={"decision": "accepted", "best": 100})
    changed, invalid = spoilt(text, exported(team, path))
    assert (changed > 20, invalid) == (True, {})
    accept_every_rule(team, path)
    changed, invalid = spoilt(text, exported(team, path))
    assert (changed > 300, invalid) == (True, {})
