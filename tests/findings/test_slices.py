"""Findings about words, against gold trees."""

import random

import numpy as np
import pytest

from parsemine.choices import Change
from parsemine_worker.explaining.slices import wording
from parsemine_worker.explaining.slices.words import ArcColumns, WordOutcome, relabelling
from tests.support.gold import (
    explained,
    is_object_pronoun,
    treebank,
    with_fault,
    with_noise,
    word,
    word_ids,
)

GOLD = treebank(600)
PRONOUNS = '[gold_relation="obj" & gold_tag="PRON"]'


def labels(findings):
    return [content.label for _, content, _ in findings]


def is_adjective(own):
    return own["relation"] == "amod"


@pytest.mark.parametrize(
    ("head", "relation", "outcome"),
    [
        (3, 1, WordOutcome.RIGHT),
        (4, 1, WordOutcome.GRANDPARENT),
        (5, 1, WordOutcome.SIBLING),
        (1, 1, WordOutcome.DEPENDENT),
        (6, 1, WordOutcome.ELSEWHERE),
        (0, 1, WordOutcome.ELSEWHERE),
        (-1, 1, WordOutcome.OUTSIDE),
        (-1, 0, WordOutcome.SPLIT),
        (3, 9, (9, False)),
        (4, 9, (9, True)),
    ],
)
def test_what_a_parser_did_with_a_word(head, relation, outcome):
    """It is the second word of the second sentence."""
    gold_heads, heads, relations = np.array([[0, 2, 3, 4, 0, 3, 4]] * 2 + [[1] * 7])
    heads[2], relations[2] = head, relation
    outcomes = ArcColumns(
        np.array([1, 6]), gold_heads, np.ones(7, int), heads, relations
    ).outcomes()
    assert (relabelling(outcomes[2]) if isinstance(outcome, tuple) else outcomes[2]) == outcome
    assert not np.delete(outcomes, 2).any()


def test_a_planted_fault_is_found_and_says_what_the_parser_gives_instead():
    ((key, content, ids),) = explained(
        GOLD, with_fault(GOLD, is_object_pronoun, relation="iobj"), GOLD
    )
    assert (key, content.label) == (PRONOUNS, "object pronouns (obj) now get iobj")
    assert ids == word_ids(GOLD, is_object_pronoun)
    counts = content.failed, content.parsed, content.baseline_failed, content.baseline_parsed
    assert (content.unit, content.explains, counts) == (
        "words",
        len(ids),
        (len(ids), 0, 0, len(ids)),
    )


@pytest.mark.parametrize("seed", range(5))
def test_another_seed_has_no_finding_and_hides_no_fault(seed):
    before, after = with_noise(GOLD, seed), with_noise(GOLD, seed + 100)
    assert explained(GOLD, after, before) == []
    after = with_fault(with_fault(after, is_object_pronoun, relation="iobj"), is_adjective, head=5)
    assert labels(explained(GOLD, after, before)) == [
        "adjectival modifiers (amod) now attach to their head's head",
        "object pronouns (obj) now get iobj",
    ]


def test_a_fault_that_leaves_most_of_its_words_right_is_found_by_its_new_mistake():
    after = with_fault(with_noise(GOLD, 1), is_adjective, share=0.3, relation="advmod")
    assert labels(explained(GOLD, after, with_noise(GOLD, 2))) == [
        "adjectival modifiers (amod) now get advmod"
    ]


def test_a_known_confusion_that_only_grows_is_no_finding():
    before, after = (
        with_fault(with_noise(GOLD, seed), is_adjective, share, relation="advmod")
        for seed, share in ((1, 0.3), (2, 0.55))
    )
    assert explained(GOLD, after, before) == []


def test_one_fault_is_not_split_between_two_lemmas():
    after = with_fault(GOLD, lambda own: own["form"] in ("aux0", "aux2"), relation="cop")
    assert labels(explained(GOLD, after, GOLD)) == ["the words “aux0” or “aux2” as aux now get cop"]


def test_two_faults_of_one_relation_stay_apart():
    after = with_fault(GOLD, lambda own: own["form"] == "aux0", relation="cop")
    after = with_fault(after, lambda own: own["form"] == "det0", relation="cop")
    assert len(explained(GOLD, after, GOLD)) == 2


def test_a_model_that_is_worse_everywhere_has_a_finding():
    after, before = with_noise(GOLD, 1, share=0.3), with_noise(GOLD, 2, share=0.02)
    assert labels(explained(GOLD, after, before))[0].startswith("words of every kind now get ")


def with_marks(sentences):
    return [[*sentence, word(",", 5, "punct", "PUNCT")] for sentence in sentences]


@pytest.mark.parametrize(("share", "count"), [(0.005, 0), (0.09, 1)])
def test_a_loss_that_is_spread_everywhere_is_a_finding_though_another_seed_wins_much(share, count):
    worse = with_fault(with_noise(GOLD, 1, share=0.2), lambda _: True, share=share, head=-1)
    found = labels(explained(GOLD, worse, with_noise(GOLD, 2, share=0.2)))
    assert [label[:19] for label in found] == ["words of every kind"] * count


@pytest.mark.parametrize(("head_form", "count"), [("verb1", 0), ("verb", 1)])
def test_a_few_commas_that_attach_elsewhere_are_no_finding(head_form, count):
    gold = with_marks(treebank(2000))
    for sentence in gold:  # so that a slice can single them out
        sentence[-1]["form"] = ";" if head_form in (sentence[4]["form"], "verb") else ","
    after = with_fault(gold, lambda mark: mark["form"] == ";", head=3)
    assert len(explained(gold, with_noise(after, 1), with_noise(gold, 2))) == count
    assert (
        "punct" in labels(explained(gold, after, gold))[0]
    )  # no seed is to blame if nothing else moved


@pytest.mark.parametrize(("tag", "count"), [("PROPN", 0), ("NOUN", 1)])
def test_the_mistakes_on_one_recurring_name_count_once(tag, count):
    name = [word("New", 8, "compound", tag), word("York", 5, "obl", tag)]
    gold = [sentence + name * (place < 60) for place, sentence in enumerate(GOLD)]
    gold = [[*own, word(f"w{place}", 5, "dep")] for place, own in enumerate(gold)]
    after = with_fault(with_noise(gold, 1), lambda own: own["form"] == "New", relation="amod")
    assert len(explained(gold, after, with_noise(gold, 2))) == count


def test_copies_of_the_corpus_add_words_and_no_evidence():
    before, after = with_noise(GOLD[:100], 1), with_noise(GOLD[:100], 2)
    assert explained(GOLD[:100] * 20, after * 20, before * 20) == []
    after = with_fault(after, is_object_pronoun, relation="iobj")
    ((_, once, _),) = explained(GOLD[:100], after, before)
    ((_, often, _),) = explained(GOLD[:100] * 20, after * 20, before * 20)
    assert (often.label, often.explains) == (once.label, 20 * once.explains)


def test_the_order_of_the_sentences_changes_nothing():
    after = with_fault(with_noise(GOLD, 1), is_object_pronoun, relation="iobj")
    rows = list(zip(GOLD, after, with_noise(GOLD, 2), strict=True))
    ((key, content, _),) = explained(*zip(*rows, strict=True))
    random.Random(0).shuffle(rows)
    ((other_key, other, _),) = explained(*zip(*rows, strict=True))
    assert (other_key, other.label, other.explains) == (key, content.label, content.explains)


def test_a_run_alone_and_a_mended_fault_are_said_as_such():
    broken = with_fault(GOLD, is_object_pronoun, relation="iobj")
    assert labels(explained(GOLD, broken)) == ["object pronouns (obj) get iobj"]
    assert explained(GOLD, GOLD, broken) == explained(GOLD, GOLD) == []
    mended = explained(GOLD, GOLD, broken, Change.IMPROVEMENT)
    assert labels(mended) == ["object pronouns (obj) no longer get iobj"]


@pytest.mark.parametrize(
    ("annotated", "is_taken"),
    [
        ('[gold_tag="PRON"]', True),
        ('[gold_form="pron1"]', False),
        ('[gold_colour="PRON"]', False),
        ('[gold_tag="PRON"] x', False),
        ('[gold_tag="\\q"]', False),
    ],
)
def test_an_annotated_key_goes_to_the_finding_that_has_its_words(annotated, is_taken):
    after = with_fault(GOLD, is_object_pronoun, relation="iobj")
    ((key, _, _),) = explained(GOLD, after, GOLD, annotated={annotated})
    assert key == (annotated if is_taken else PRONOUNS)


@pytest.mark.parametrize(
    ("spelled", "said"),
    [
        ({"relation": ["SB"]}, "SB words"),
        (
            {"relation": ["advcl"], "side": ["before"]},
            "adverbial clauses (advcl) before their head",
        ),
        ({"relation": ["amod"], "tag": ["VERB"]}, "verbs as amod"),
        ({"tag": ["NN"], "head_lemma": ["be"]}, "NN words under “be”"),
        ({"previous_relation": ["start"]}, "words after the start"),
    ],
)
def test_a_slice_is_said_in_plain_words(spelled, said):
    assert wording.of_slice(spelled) == said
