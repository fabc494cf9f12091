"""Atoms, and their counts in the sample."""

import numpy as np

from parsemine.arrays import Ragged
from parsemine_worker.explaining.findings.candidates.features import AtomTable
from parsemine_worker.explaining.findings.choosing.census import take_census
from parsemine_worker.explaining.findings.inputs import layers
from parsemine_worker.explaining.findings.inputs.cases import CaseRole
from parsemine_worker.explaining.findings.inputs.layers import Layer
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.memory_corpus import load


def sentence(text, status, *rules, **more):
    spans = [{"name": name, "start": 0, "end": 1} for name in rules]
    return {"tokens": text.split(), "status": status, "rules": spans, **more}


def counted(records, before=None):
    corpus, cases = load(records, before)
    return take_census(corpus, draw(corpus, cases))


def atoms(census, kind):
    return {atom.name: atom for atom in census.atoms.values() if atom.kind == kind}


def test_an_atom_has_its_occurrences_in_the_corpus_and_its_controls():
    records = [sentence("owl hoots", "failed")] * 3 + [sentence("owl sleeps", "parsed")] * 2
    census = counted(records)
    occurrences = {name: atom.occurrences for name, atom in atoms(census, "word").items()}
    assert occurrences == {"owl": 5, "hoots": 3}
    keys = [candidate.key for candidate in census.candidates(np.arange(len(census.codes)))]
    controls = census.in_controls[keys.index("owl")]
    assert (controls[CaseRole.CONTROL], controls.sum()) == (2, 2)


def test_a_family_of_one_rule_knows_that_rule():
    before = [sentence("a", "parsed", "hd_one", name) for name in ("sp_left", "sp_right") * 4]
    census = counted([sentence("a", "failed")] * 4 + before[4:], before)
    sole_rules = {name: atom.sole_rule for name, atom in atoms(census, "family").items()}
    assert (sole_rules["hd"], sole_rules["sp"]) == ("hd_one", None)


def test_words_with_negative_ids_are_learnt_too():
    class TwoTeams:
        def spell(self, ids, like=None):
            return [(word, f"t{word}", f"t{word}") for word in ids.tolist()]

    table = AtomTable(TwoTeams())
    features = table.features({"types": Layer(Ragged(np.array([2]), np.array([-3, 3])))})
    names = list(table.numbers)
    assert [names[atom] for atom in features.atoms] == [("type", "t-3"), ("type", "t3")]


def test_a_table_of_one_word_finds_it():
    corpus, cases = load([sentence("Owl owl Owl", "failed")])
    table = AtomTable(corpus, only=[("word", "Owl")])
    assert table.features(layers.read(corpus, cases, np.arange(1), ["tokens"])).places.tolist() == [
        0,
        2,
    ]


def test_a_sentence_with_no_lemmas_leaves_the_places_of_the_others_alone():
    split = {"forms": ["de", "le", "pain"], "word_starts": [0, 0, 1]}
    records = [
        sentence("du pain", "failed", **split, **more) for more in ({}, {"lemmas": list("abc")})
    ]
    corpus, cases = load(records)
    assert layers.read(corpus, cases, np.arange(2), ["lemmas"])["lemmas"].starts.tolist() == [
        0,
        0,
        1,
    ]


def test_in_a_crowded_parse_even_a_rule_that_stands_once_has_its_own_hash():
    """Thinning goes by the hashes. With equal ones it would go by the order of the sentences."""
    rules = [f"r{number}" for number in range(40)]
    before = [sentence("a", "parsed", *rules), sentence("b", "parsed", "other")]
    hashes = counted([sentence("a", "failed"), before[1]], before).atom_hashes
    assert len(set(hashes[hashes != 0].tolist())) > len(rules)
