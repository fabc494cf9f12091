"""Lists the slices that the lost words share, and finds any words' memberships in all slices at once."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine_worker.explaining.slices.words import FEATURES, Words, hashed

Conditions = dict[str, list[int]]  # a slice: each feature with the values that it may have

# A longer description is no help to a reader, and fits chance better.
_MOST_CONDITIONS = 3
# No slice is listed with both features of such a pair, since the second adds nothing to the first.
_IMPLIED = ({"relation", "universal_relation"}, {"form", "lemma"})
_WORDS_AT_A_TIME = 5_000  # this only bounds memory: each word is in some hundred slices

_FEATURE_SETS = [
    chosen
    for size in range(1, _MOST_CONDITIONS + 1)
    for chosen in combinations(FEATURES, size)
    if not any(pair.issubset(chosen) for pair in _IMPLIED)
]


def members(words: Words, conditions: Conditions) -> Flags:
    is_member = np.ones(len(words.sentences), bool)
    for feature, values in conditions.items():
        is_member &= np.isin(words.features[feature], values, kind="sort")
    return is_member


@dataclass(frozen=True)
class Slices:
    """The listed slices, numbered from 0 with the simplest first. Each array has the shape (slices,)."""

    words: Words
    feature_sets: Ints  # places in _FEATURE_SETS
    examples: Ints  # one word of each slice, from which the slice's values can be read
    indexes: list[arrays.Index]  # for each set of features, the hashes of its slices

    def __len__(self) -> int:
        return len(self.examples)

    def conditions(self, number: int) -> Conditions:
        features, example = _FEATURE_SETS[self.feature_sets[number]], self.examples[number]
        return {name: [int(self.words.features[name][example])] for name in features}

    def sizes(self, *, free: str) -> Ints:
        """How many conditions each slice has, not counting a condition on the feature `free`."""
        return np.array([len(set(features) - {free}) for features in _FEATURE_SETS])[
            self.feature_sets
        ]

    def memberships(self, wanted: Ints) -> Iterator[tuple[Ints, Ints]]:
        """Yields, in batches, every pair of a slice and a `wanted` word that is in the slice.

        A batch is two arrays of one length: the slices' numbers, and the words' places in `wanted`.
        """
        firsts = self.feature_sets.searchsorted(np.arange(len(_FEATURE_SETS)))
        for start in range(0, len(wanted), _WORDS_AT_A_TIME):
            all_hashes = _hashes(self.words, wanted[start : start + _WORDS_AT_A_TIME])
            places, numbers = zip(*map(arrays.Index.matches, self.indexes, all_hashes), strict=True)
            sizes = list(map(len, numbers))
            yield np.concatenate(numbers) + np.repeat(firsts, sizes), np.concatenate(places) + start


def list_slices(words: Words, lost: Ints, fewest: int) -> Slices:
    """The slices that hold at least `fewest` of the lost words."""
    feature_sets, examples, indexes = [], [], []
    for number, hashes in enumerate(_hashes(words, lost)):
        groups, firsts = arrays.grouped(hashes)
        firsts = firsts[np.bincount(groups) >= fewest]
        for name in _FEATURE_SETS[number]:
            firsts = firsts[words.features[name][lost[firsts]] != 0]
        feature_sets.append(np.full(len(firsts), number))
        examples.append(lost[firsts])
        indexes.append(arrays.Index(hashes[firsts]))
    return Slices(words, np.concatenate(feature_sets), np.concatenate(examples), indexes)


def _hashes(words: Words, wanted: Ints) -> Iterator[Ints]:
    """For each set of features, a hash of the values that each of these words has."""
    columns = {name: column[wanted] for name, column in words.features.items()}
    return (hashed([columns[name] for name in features]) for features in _FEATURE_SETS)
