"""Each part of the learner decides one case here, so that none can be switched off unnoticed."""

from itertools import product

import pytest

from parsemine.errors import Invalid
from parsemine.formats.files import File
from parsemine.formats.lexicons import lexicon
from parsemine_worker.repairs.lexicon.classes import Classes
from parsemine_worker.repairs.lexicon.classifier import Classifier
from parsemine_worker.repairs.lexicon.knowledge import Knowledge
from parsemine_worker.repairs.lexicon.plan import Plan
from tests.support.service import data

STEMS = ["".join(each) for each in product("bdfgklm", "aeiou", "lmnp")]
NOUNS, ADJECTIVES = [f"{s}ness" for s in STEMS[:30]], [f"{s}ish" for s in STEMS[30:60]]
ENTRIES = [
    *((word, "n", None) for word in NOUNS),
    *((word, "a", None) for word in ADJECTIVES),
    *((f"{stem}t".title(), "name", None) for stem in STEMS[:30]),
    *(
        (stem + ending, f"v.{frame}.{slot}", None)
        for frame, stems in (("plain", STEMS[60:100]), ("rare", STEMS[100:]))
        for stem, (slot, ending) in product(stems, (("base", "o"), ("past", "odda")))
    ),
]


def proposed(word, parses, corpus=(), training=()):
    knowledge = Knowledge(ENTRIES, {})
    plan = Plan(
        **{"words": [], "unknown_words": [], "failed": {}, "parsed": {}},
        training=list(training),
        paradigms={each: knowledge.paradigms(each, corpus) for each in (word, *training)},
    )
    tied = {each: [["a", "n"]] * 3 for each in training}
    return list(Classifier(knowledge, plan, {word: parses, **tied}).propose(word))


@pytest.mark.parametrize(("word", "kind"), [("zapness", "n"), ("zapish", "a")])
def test_the_classifier_outvotes_the_parses_by_the_words_shape(word, kind):
    parses = [[kind]] * 2 + [["a" if kind == "n" else "n"]] * 3
    assert proposed(word, parses)[0] != kind
    assert proposed(word, parses, training=NOUNS + ADJECTIVES)[0] == kind


def test_a_verb_needs_an_attested_paradigm():
    parses = [["v.plain.base"]] * 3
    assert proposed("zapo", parses, corpus={"zapodda"}) == ["v.plain.base"]
    assert proposed("zapo", parses) == []


def test_a_rare_verb_frame_is_dropped_though_it_is_likely():
    common = [["v.plain.base"]] * 20
    rare = [["v.rare.base"]] * 2
    knowledge = Knowledge(ENTRIES, {})
    paradigms = {"zapo": knowledge.paradigms("zapo", {"zapodda"})}
    plan = Plan(words=[], unknown_words=[], failed={}, parsed={}, training=[], paradigms=paradigms)

    def kinds(past):
        parses = {"zapo": common + rare, "zapodda": past}
        return list(Classifier(knowledge, plan, parses).propose("zapo"))

    assert kinds([]) == ["v.plain.base", "v.rare.base"]
    assert kinds([["v.plain.past"]] * 30) == ["v.plain.base"]


def test_the_last_of_the_probability_is_dropped():
    assert proposed("zap", [["n"]] * 9 + [["a"]]) == ["n", "a"]
    assert proposed("zap", [["n"]] * 29 + [["a"]]) == ["n"]


def test_a_type_is_given_only_to_words_written_as_its_own_are():
    parses = [["n"], ["name"]]
    assert (proposed("zap", parses), proposed("Zap", parses)) == (["n"], ["name"])


def test_open_classes_come_from_sizes_and_not_from_names():
    entries = (
        [(w, "kvk") for w in NOUNS] + [(w, "lo") for w in ADJECTIVES] + [("og", "st"), ("ox", "n")]
    )
    classes = Classes(entries, {})
    assert classes.open == {"kvk": "other", "lo": "other"}
    assert [classes.is_closed(kind) for kind in ("st", "n", "lo")] == [True, False, False]
    assert not Classes(entries, {"kvk": "noun"}).is_closed("lo")
    with pytest.raises(Invalid, match='no type "noun"; its largest are "kvk", "lo"'):
        Classes(entries, {"noun": "noun"})
    with pytest.raises(Invalid, match="--open-types"):
        Classes(entries[-2:], {})


@pytest.mark.slow
def test_real_open_classes():
    entries = lexicon.local_entries([File(data("tdl/indra-lexicon.tdl.gz"))])
    found = Classes(((each.form, each.type) for each in entries), {}).open
    assert (found["inanimate-noun-lex"], found["human-noun-lex"], found["tr-verb-lex"]) == (
        "noun",
        "noun",
        "verb",
    )
    assert not any("adposition" in kind or "conj" in kind for kind in found)


def test_a_word_is_found_to_fill_the_gap_in_a_paradigm():
    cells = {"so + inf": "a", "so + past": "aði", "so + plural": "uðu"}
    entries = [(s + ending, kind, f"{s}a") for s in STEMS for kind, ending in cells.items()]
    entries.remove(("balaði", "so + past", "bala"))
    lemmas = Knowledge(entries, {}).lemmas
    assert {kind: gap.lemma for kind, gap in lemmas.gaps("balaði").items()} == {"so + past": "bala"}
    assert lemmas.gaps("bamaði") == lemmas.gaps("balur") == {}
    assert lemmas.guesses("zapaði", ["so + past"]) == {"so + past": "zapa"}
