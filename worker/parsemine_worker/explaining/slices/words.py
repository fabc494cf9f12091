"""The gold words, their features, and what a parser did with each word."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.formats.record import NO_HEAD
from parsemine_worker.explaining.names import Names

# The most telling features come first. If two slices fit equally well, the slice with the earlier features
# is shown.
FEATURES = (
    "relation",
    "universal_relation",
    "tag",
    "lemma",
    "form",
    "side",
    "head_tag",
    "head_relation",
    "head_lemma",
    "previous_relation",
    "next_relation",
)

_MULTIPLIER = np.int64(0x1E3779B97F4A7C15)  # odd, with its bits well mixed


class WordOutcome(IntEnum):
    """What the parser did with a gold word.

    A value of RELABELLED or more means a wrong relation. Such a value also encodes the parser's relation,
    and whether the head is wrong too. `relabelling` decodes it.
    """

    RIGHT = 0
    SPLIT = 1  # the parser has no such word
    # In these five the head is wrong. They say what the parser's head is to the word, in the gold tree.
    # The relation is right, except that OUTSIDE (the head is no word of the sentence) takes any relation.
    GRANDPARENT = 2
    SIBLING = 3
    DEPENDENT = 4
    OUTSIDE = 5
    ELSEWHERE = 6
    RELABELLED = 7


def relabelling(outcome: int) -> tuple[int, bool]:
    """Decodes an outcome of RELABELLED or more: the parser's relation, and whether the head is wrong too."""
    relation, is_moved = divmod(outcome - WordOutcome.RELABELLED, 2)
    return relation, bool(is_moved)


@dataclass(frozen=True)
class ArcColumns:
    """The gold arcs and the parser's arcs of many sentences, end to end.

    Each array except `lengths` has the shape (words,). Relations are numbers from `Names`.
    """

    lengths: Ints  # (sentences,), in words
    gold_heads: Ints  # as in `formats.record.Arcs`
    gold_relations: Ints
    heads: Ints
    relations: Ints

    def sentences(self) -> Ints:
        """The sentence of each word."""
        return np.repeat(np.arange(len(self.lengths), dtype=np.int32), self.lengths)

    def numbers(self) -> Ints:
        """Each word's ID, from 1."""
        return arrays.spans(np.ones(len(self.lengths), np.int32), self.lengths)

    def are_right(self) -> Flags:
        are_right: Flags = (self.heads == self.gold_heads) & (self.relations == self.gold_relations)
        return are_right

    def at(self, column: Ints, numbers: Ints, otherwise: int) -> Ints:
        """For each word, the column's value at another word of the same sentence, whose ID is in `numbers`.

        Where the sentence has no such word, the value is `otherwise`. For example, `at(tags, gold_heads,
        0)` gives the tag of each word's head, and 0 for the root.
        """
        is_word = (numbers > 0) & (numbers <= np.repeat(self.lengths, self.lengths))
        places = np.arange(len(numbers)) + (numbers - self.numbers()) * is_word
        return np.where(is_word, column[places], otherwise)

    def outcomes(self) -> Ints:
        is_moved = self.heads != self.gold_heads
        head_of_given = self.at(self.gold_heads, self.heads, NO_HEAD)
        relabelled = WordOutcome.RELABELLED + 2 * self.relations + is_moved
        cases = [
            (self.relations == 0, WordOutcome.SPLIT),
            (self.heads == NO_HEAD, WordOutcome.OUTSIDE),
            (self.relations != self.gold_relations, relabelled),
            (~is_moved, WordOutcome.RIGHT),
            (
                self.heads == self.at(self.gold_heads, self.gold_heads, NO_HEAD),
                WordOutcome.GRANDPARENT,
            ),
            (head_of_given == self.gold_heads, WordOutcome.SIBLING),
            (head_of_given == self.numbers(), WordOutcome.DEPENDENT),
        ]
        conditions, values = zip(*cases, strict=True)
        outcomes: Ints = np.select(conditions, values, WordOutcome.ELSEWHERE).astype(np.int32)
        return outcomes


@dataclass(frozen=True)
class Words:
    """Each array has the shape (words,). A feature's value 0 means unknown, and no slice is made of it."""

    names: Names
    features: dict[str, Ints]
    sentences: Ints
    phrases: Ints  # equal for the occurrences of a word in one recurring name or set phrase
    # Whether an earlier copy of the word's sentence had the same outcomes. A repeat is no new evidence.
    is_repeat: Flags


def described(
    names: Names, arcs: ArcColumns, *, forms: Ints, lemmas: Ints, tags: Ints, is_repeat: Flags
) -> Words:
    """Gives gold words their features. `is_repeat` has one entry per sentence. `forms` are case-folded."""
    numbers, heads, relations = arcs.numbers(), arcs.gold_heads, arcs.gold_relations
    universal = np.zeros(len(names.texts), np.int32)
    for relation in arrays.distinct(relations).tolist():
        universal[relation] = names.of(names.texts[relation].partition(":")[0])
    features = {
        "relation": relations,
        "universal_relation": universal[relations],
        "tag": tags,
        "lemma": lemmas,
        "form": forms,
        "side": np.where(numbers < heads, names.of("before"), names.of("after")) * (heads > 0),
        "head_tag": arcs.at(tags, heads, 0),
        "head_relation": arcs.at(relations, heads, 0),
        "head_lemma": arcs.at(np.where(lemmas, lemmas, forms), heads, 0),
        "previous_relation": arcs.at(relations, numbers - 1, names.of("start")),
        "next_relation": arcs.at(relations, numbers + 1, names.of("end")),
    }
    columns = {name: features[name].astype(np.int32) for name in FEATURES}
    is_name = (tags == names.of("PROPN")) | (columns["head_tag"] == names.of("PROPN"))
    around = [arcs.at(forms, numbers + offset, 0) * ~is_name for offset in (-1, 1, 2)]
    phrases = hashed([forms, columns["head_lemma"], *around])
    return Words(names, columns, arcs.sentences(), phrases, np.repeat(is_repeat, arcs.lengths))


def hashed(columns: list[Ints]) -> Ints:
    hashes = columns[0].astype(np.int64)
    for column in columns[1:]:
        hashes = hashes * _MULTIPLIER + column
    return hashes
