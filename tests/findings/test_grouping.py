"""Which chosen candidates are one fault, and whose each failure is."""

import random
from dataclasses import replace

import pytest

from parsemine.choices import Change
from parsemine_worker.explaining.findings.grouping import merging
from parsemine_worker.explaining.findings.grouping.attribution import attribute
from parsemine_worker.explaining.findings.grouping.contexts import gather_contexts
from parsemine_worker.explaining.findings.grouping.merging import merge
from parsemine_worker.explaining.findings.inputs.sample import draw
from tests.support.choices import chosen, failures, hits
from tests.support.memory_corpus import load


def places(groups, choices):
    numbers = {id(choice): number for number, choice in enumerate(choices)}
    return sorted([numbers[id(choice)] for choice in group] for group in groups)


def merged(*choices, failed=1000):
    """Without a pair of words among them, nothing asks for contexts."""
    return places(merge(list(choices), failures(failed), contexts=None), choices)


def test_a_candidate_that_lies_within_another_joins_it():
    wide = chosen("type=verb", rows=range(40))
    assert merged(wide, chosen("word=go", rows=range(35, 45))) == [[0, 1]]
    assert merged(wide, chosen("word=go", rows=range(36, 46))) == [[0], [1]]
    assert merged(wide, chosen("word=go", rows=range(10), at=1)) == [[0], [1]]
    assert merged(wide, chosen("word=go", rows=range(40))) == [[0, 1]]


def test_candidates_join_through_one_that_holds_both():
    inner = chosen("word=go", rows=range(5)), chosen("word=run", rows=range(5, 10))
    assert merged(*inner) == [[0], [1]]
    assert merged(*inner, chosen("type=verb", rows=range(40))) == [[0, 1, 2]]


def test_words_that_fail_in_the_same_sentences_join_unless_chance_explains_it():
    either = chosen("word=either", rows=range(40))
    assert merged(either, chosen("word=or", rows=range(28, 48), at=3)) == [[0, 1]]
    assert merged(either, chosen("word=or", rows=range(29, 49), at=3)) == [[0], [1]]
    assert merged(either, chosen("word=or", rows=range(28, 48), at=3), failed=80) == [[0], [1]]


def test_a_mark_joins_the_words_that_start_with_it():
    words = "'", "'s", "a", "as"
    choices = [chosen(f"word={word}", rows=[2 * n, 2 * n + 1]) for n, word in enumerate(words)]
    assert merged(*choices) == [[0, 1], [2], [3]]


def test_a_minor_candidate_stays_only_within_a_group():
    word = chosen("word=go", rows=range(10))
    assert merged(word, chosen("word=Go", rows=range(3), minor=True)) == [[0, 1]]
    assert merged(word, chosen("word=run", rows=range(20, 23), minor=True)) == [[0]]
    # A wide minor candidate neither joins a word within it, nor ties two words together.
    other, wide = (
        chosen("word=run", rows=range(10, 20)),
        chosen("tag=V", rows=range(30), minor=True),
    )
    assert merged(word, other, wide) == [[0], [1]]


class Language:
    """Passives, and nouns with articles. Each word of a class has the neighbours of its class."""

    def __init__(self):
        rng = random.Random(1)
        verbs, nouns = (
            [f"{letter}ed" for letter in "bcdfgh"],
            [f"{letter}on" for letter in "bcdfgh"],
        )
        self.texts = [
            *(
                f"it {rng.choice(['is', 'was'])} {rng.choice([*verbs, 'made'])} now"
                for _ in range(300)
            ),
            *(f"see {rng.choice(['a', 'the'])} {rng.choice(nouns)} there" for _ in range(300)),
        ]
        corpus, cases = load([{"tokens": text.split(), "status": "failed"} for text in self.texts])
        self.contexts = gather_contexts(corpus, draw(corpus, cases))
        self.failures = cases.failures(Change.REGRESSION)

    def chosen(self, *atoms, at=1, **how):
        def has(words):
            named = (atom.split("=") for atom in atoms)
            return all(
                word.endswith(name) if kind == "ending" else word == name
                for word, (kind, name) in zip(words[at:], named, strict=False)
            )

        rows = [row for row, text in enumerate(self.texts) if has(text.split())]
        return chosen(*atoms, rows=rows, at=at, **how)

    def merged(self, *choices):
        return places(merge(list(choices), self.failures, lambda: self.contexts), choices)


@pytest.fixture(scope="module")
def language():
    return Language()


def test_pairs_that_fill_one_frame_are_one_fault(language):
    pairs = ("is", "ed"), ("a", "on"), ("was", "ed"), ("the", "on")
    choices = [language.chosen(f"any_case={word}", f"ending={ending}") for word, ending in pairs]
    assert language.merged(*choices) == [[0, 2], [1, 3]]


def test_pairs_of_fixed_words_are_not_joined_for_being_alike(language):
    choices = [language.chosen(f"any_case={word}", "any_case=made") for word in ("is", "was")]
    assert language.merged(*choices) == [[0], [1]]


def test_a_word_that_could_fill_the_open_slot_joins_the_pair(language):
    passive = language.chosen("any_case=is", "ending=ed")
    assert language.merged(language.chosen("word=made", at=2), passive) == [[0, 1]]
    assert language.merged(passive, language.chosen("word=made", at=2, minor=True)) == [[0, 1]]
    assert language.merged(passive, language.chosen("word=bon", at=2)) == [[0], [1]]


def test_two_words_are_not_joined_for_being_alike(language):
    nouns = [language.chosen(f"word={noun}", at=2) for noun in ("bon", "con")]
    passive = language.chosen("any_case=is", "ending=ed")
    assert language.merged(*nouns, passive) == [[0], [1], [2]]


def owned(*groups):
    return [
        {member.choice.candidate.key: member.owned.rows.tolist() for member in group}
        for group in attribute(list(groups), 10)
    ]


def test_a_failure_belongs_to_its_strongest_candidate():
    weak, strong = chosen("word=a", rows=range(6), strength=0.4), chosen("word=b", rows=[4, 5, 6])
    assert owned([weak], [strong]) == [{"a": [0, 1, 2, 3]}, {"b": [4, 5, 6]}]


def test_between_equal_strengths_the_order_of_the_groups_does_not_count():
    one, other = chosen("word=a", rows=range(4)), chosen("word=b", rows=range(2, 6))
    assert (
        owned([one], [other]) == owned([other], [one])[::-1] == [{"a": [0, 1, 2, 3]}, {"b": [4, 5]}]
    )


def test_a_candidate_that_is_left_one_failure_passes_it_on():
    strong, middle = chosen("word=a", rows=range(4)), chosen("word=b", rows=[3, 4], strength=0.6)
    assert owned([strong], [middle]) == [{"a": [0, 1, 2, 3]}]
    weak = chosen("word=c", rows=[4, 5], strength=0.2)
    assert owned([strong], [middle], [weak]) == [{"a": [0, 1, 2, 3]}, {"c": [4, 5]}]


def test_in_a_group_the_widest_candidate_gives_the_place():
    narrow, wide = chosen("word=a", rows=[0, 1, 7]), chosen("word=b", rows=range(5), strength=0.5)
    within, minor = chosen("word=c", rows=[2, 3]), chosen("word=d", rows=range(7), minor=True)
    needless = chosen("word=e", rows=[0, 1], minor=True)
    assert owned([narrow, minor, needless, within, wide]) == [
        {"b": [0, 1, 2, 3, 4], "a": [7], "c": [], "d": [5, 6]}
    ]


def test_productions_of_one_parent_with_a_child_in_common_are_one_fault():
    pieces = "A_x -> B C", "A_y -> ... C_z ...", "A -> D", "E -> B C"
    choices = [
        chosen(f"production={piece}", rows=[2 * n, 2 * n + 1]) for n, piece in enumerate(pieces)
    ]
    assert merged(*choices) == [[0, 1], [2], [3]]


def joined(monkeypatch, choices, *likenesses):
    monkeypatch.setattr(merging, "alike", lambda *_: likenesses)
    return places(merge(list(choices), failures(1000), contexts=dict), choices)


def test_a_word_joins_only_the_pair_that_it_is_most_like(monkeypatch):
    pairs = [chosen(f"any_case={n}", "tag=V", rows=[2 * n, 2 * n + 1]) for n in range(3)]
    choices = [*pairs, chosen("word=made", rows=[8, 9])]
    assert joined(monkeypatch, choices, (0.1, 0, 3), (0.3, 1, 3)) == [[0], [1, 3], [2]]
    assert joined(monkeypatch, choices, (0.1, 0, 1), (0.3, 1, 2), (0.2, 2, 3)) == [[0, 1, 2, 3]]


def test_a_pair_is_compared_with_all_others_whatever_stands_between(language):
    apart = language.chosen("any_case=is", "any_case=now", distance=2)
    apart = replace(apart, hits=hits([598, 599], 0, 3))
    passive, word = language.chosen("any_case=is", "ending=ed"), language.chosen("word=made", at=2)
    assert language.merged(apart, passive, word) == [[0], [1, 2]]


def test_a_rule_joins_another_that_nearly_all_its_failures_have_elsewhere():
    wide = chosen("rule=wide", rows=range(40))
    assert merged(wide, chosen("rule=r", rows=range(31, 41), at=3), failed=41) == [[0, 1]]
    assert merged(wide, chosen("rule=r", rows=range(32, 42), at=3)) == [[0], [1]]
    assert merged(wide, chosen("word=w", rows=range(31, 41), at=3)) == [[0], [1]]


def test_one_rule_at_a_tag_and_at_a_finer_one_is_one_fault():
    pairs = ("r", "tag=VB"), ("r", "tag=VBD"), ("r", "tag=N"), ("q", "tag=VBZ"), ("r", "type=VBX")
    choices = [
        chosen(f"rule_start={rule}", atom, rows=[2 * n, 2 * n + 1], distance=0)
        for n, (rule, atom) in enumerate(pairs)
    ]
    assert merged(*choices) == [[0, 1], [2], [3], [4]]


def test_the_chance_of_sharing_sentences_is_that_of_so_many_or_more():
    # All 8 have the larger, which a quarter of the failures have: 0.25 ** 8 is just over the limit.
    large = chosen("word=either", rows=range(250))
    assert merged(large, chosen("word=or", rows=range(8), at=3)) == [[0], [1]]
    assert merged(large, chosen("word=or", rows=range(9), at=3)) == [[0, 1]]
