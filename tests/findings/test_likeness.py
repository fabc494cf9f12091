"""How alike the words at two places behave."""

from math import sqrt
from types import SimpleNamespace

import numpy as np
import pytest

from parsemine_worker.explaining.findings.grouping import contexts as contexts_module
from parsemine_worker.explaining.findings.grouping.contexts import Slot, gather_contexts
from parsemine_worker.explaining.findings.grouping.likeness import alike
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.choices import chosen, failures
from tests.support.memory_corpus import load


def contexts_of(*texts):
    corpus, cases = load([{"tokens": text.split(), "status": "failed"} for text in texts])
    return gather_contexts(corpus, draw(corpus, cases))


def slot_at(contexts, rows, token):
    return contexts.slot(contexts.places(np.array(rows), np.full(len(rows), token)))


def test_the_text_has_each_sentence_without_case_between_empty_places():
    contexts = contexts_of("b A", "a", "c b")
    assert contexts.text.tolist() == [0, 0, 2, 1, 0, 1, 0, 3, 2, 0, 0, 0]
    assert contexts.places(np.array([2, 0]), np.array([1, 1])).tolist() == [8, 3]
    # Before "b" stands the start of a sentence once, and "c" once.
    assert sorted(contexts.before[[2]].toarray()[0]) == [0, 0, 0.5, 0.5]


def test_a_slot_is_a_unit_vector_with_nothing_of_what_is_usual():
    contexts = contexts_of("the cat sleeps", "the dog sleeps", "a cat eats", "dog eats cat")
    slot = slot_at(contexts, [0, 1, 2], 1)
    for side in slot.before, slot.after:
        assert (side @ side, side @ contexts.usual) == pytest.approx((1, 0))


@pytest.mark.parametrize(
    ("words", "is_open"), [("abcde", True), ("abcd", False), ("aaabcde", True), ("aaaabcde", False)]
)
def test_a_slot_is_open_if_many_words_share_it(words, is_open):
    assert slot_at(contexts_of(*words), range(len(words)), 0).is_open == is_open


def test_frequent_neighbours_stand_for_themselves_and_the_others_for_their_endings(monkeypatch):
    monkeypatch.setattr(contexts_module, "_FREQUENT_WORDS", 2)
    contexts = contexts_of("walked a", "hated b", "walks c", "red d", "red red red")
    a, b, c, d = (slot_at(contexts, [row], 1).before for row in range(4))
    assert a @ b == pytest.approx(1)
    assert max(a @ c, a @ d) < 0.1


def direction(cosine):
    return np.array([cosine, sqrt(1 - cosine**2)])


def slot(before=1.0, after=1.0, *, is_open=True):
    """With these cosines to a plain `slot()`."""
    return Slot(direction(before), direction(after), is_open)


def margins(one, other, slots):
    """The first stands at token 10 and the other at 20. `slots` has those that are not plain."""
    choices = [
        chosen(*atoms.split(), rows=[0], at=at, distance=1 + atoms.count("  "))
        for atoms, at in ((one, 10), (other, 20))
    ]
    contexts = SimpleNamespace(
        places=lambda _, tokens: tokens.copy(), slot=lambda at: slots.get(at[0], slot())
    )
    return [round(margin, 6) for margin, _, _ in alike(choices, failures(1), lambda: contexts)]


@pytest.mark.parametrize(
    ("other", "margin"),
    [
        ("any_case=was tag=V", 0.05),
        ("any_case=is tag=V", 0.2),
        ("any_case=was ending=d", 0.2),
        ("any_case=was ending=ted", 0.2),
        ("any_case=was ending=s", 0.05),
        ("any_case=this any_case=ed", 0.05),
    ],
)
def test_pairs_are_as_alike_as_their_inner_sides_and_need_less_if_they_share_an_atom(other, margin):
    for first, second in (0.6, 0.9), (0.9, 0.6):
        slots = {20: slot(0, first), 21: slot(second, 0)}
        assert margins("any_case=is ending=ed", other, slots) == [margin]


def test_pairs_must_have_one_distance_an_open_slot_and_a_margin():
    pair, closed = "any_case=a tag=N", dict.fromkeys((10, 11, 20, 21), slot(is_open=False))
    assert margins(pair, "any_case=b  tag=V", {}) == []
    assert margins(pair, "any_case=b tag=V", closed) == []
    assert margins(pair, "any_case=b tag=V", closed | {21: slot()}) == [0.45]
    assert margins(pair, "any_case=b tag=V", {20: slot(1, 0.55)}) == []


def test_a_pair_at_an_edge_is_compared_on_both_sides_of_its_slots():
    slots = {19: slot(0.5, 0.7), 20: slot(0.9, 0.9)}
    assert margins("any_case=a tag=N", "edge=start tag=N", slots) == [0.05]


def test_a_word_is_like_an_open_slot_if_its_neighbour_is_like_the_other_slot():
    pair, only_second_open = "any_case=is ending=ed", {10: slot(is_open=False)}
    assert margins(pair, "word=made", only_second_open | {20: slot(0.3, 0.5)}) == [0.1]
    assert margins(pair, "word=made", only_second_open | {19: slot(0, 0.7), 21: slot(0, 0)}) == [
        0.2
    ]
    only_first_open = {11: slot(is_open=False)}
    assert margins(pair, "word=made", only_first_open | {21: slot(0.6, 0), 19: slot(0, 0)}) == [0.1]
    assert margins(pair, "word=made", only_first_open | only_second_open) == []
    assert margins("any_case=is  ending=ed", "word=made", {}) == []
    assert margins(pair, "rule=r", {}) == []
