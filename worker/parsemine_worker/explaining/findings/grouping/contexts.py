"""Describes the words at a candidate's places by their neighbours, so that sets of words can be compared.

For example, “is” and “was” have similar neighbours throughout the sample, and so count as alike.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.explaining.findings.inputs.cases import CaseRole
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.sample import Sample

# As neighbours, this many of the most frequent words stand for themselves. That is about the number of
# function words in a language.
_FREQUENT_WORDS = 100
# Any other neighbour is reduced to this many last letters, which hint at its class.
_ENDING_LETTERS = 2
# A slot is open if at least this many different words fill it,
_OPEN_WORDS = 5
# and none of them fills this share of it.
_DOMINANT_SHARE = 0.5
# Empty places at either end of the text, since a slot may lie two tokens from a hit.
_PADDING = 2


@dataclass(frozen=True)
class Slot:
    """The words at one offset from a candidate's places, described by their neighbours in the whole sample.

    `before` and `after` are unit vectors. So the dot product of two slots' `before`, or of their `after`,
    is a cosine.
    """

    before: Floats  # (neighbours,)
    after: Floats  # (neighbours,)
    is_open: bool  # many words fill it, so a class of them is at fault


@dataclass(frozen=True)
class Contexts:
    """The sample as one text of words without case, with a 0 between sentences."""

    text: Ints
    # The class at each place of `text`: a frequent word is its own class, and any other word has the class
    # of its ending.
    classes: Ints
    by_case: arrays.Index  # finds the sentence of a case
    sentence_starts: Ints  # (sentences,): places in the text
    before: sparse.csr_array  # (words, neighbours): the shares of what stands before each word
    after: sparse.csr_array  # (words, neighbours)
    usual: Floats  # (neighbours,): the square root of each neighbour's share of the text

    def places(self, case_rows: Ints, tokens: Ints) -> Ints:
        """Where these tokens of these cases lie in `text`. Cases that are not in the sample are skipped."""
        given, sentences = self.by_case.matches(case_rows)
        places: Ints = self.sentence_starts[sentences] + tokens[given]
        return places

    def slot(self, places: Ints) -> Slot:
        words, counts = np.unique(self.text[places], return_counts=True)
        shares = counts / max(len(places), 1)
        return Slot(
            before=self._unusual(shares @ self.before[words]),
            after=self._unusual(shares @ self.after[words]),
            is_open=len(words) >= _OPEN_WORDS and shares.max() < _DOMINANT_SHARE,
        )

    def _unusual(self, shares: Floats) -> Floats:
        """What is unusual about these shares of neighbours, as a unit vector.

        It is the square roots of the shares, with their component along `usual` removed.
        """
        roots = np.sqrt(shares)
        roots -= (roots @ self.usual) * self.usual
        unit: Floats = roots / (np.linalg.norm(roots) or 1)
        return unit


def gather_contexts(corpus: SentenceSource, sample: Sample) -> Contexts:
    once = np.flatnonzero(sample.roles != CaseRole.OLD)
    tokens = sample.layers["tokens"].words.take(once)
    ids, token_ids = np.unique(tokens.values, return_inverse=True)
    folded = {word: text for word, _, text in corpus.spell(ids)}
    words = ["", *sorted(set(folded.values()))]
    numbers = {word: number for number, word in enumerate(words)}
    numbers_by_id = np.array([numbers[folded[word]] for word in ids.tolist()], np.int64)
    sentence_starts = tokens.starts + np.arange(len(once)) + _PADDING
    text = np.zeros(len(token_ids) + len(once) + 2 * _PADDING, np.int64)
    text[arrays.spans(sentence_starts, tokens.lengths)] = numbers_by_id[token_ids]

    frequent = set(np.argsort(-np.bincount(text), kind="stable")[:_FREQUENT_WORDS].tolist())
    as_neighbours = [
        word if number in frequent else f" {word[-_ENDING_LETTERS:]}"
        for number, word in enumerate(words)
    ]
    neighbours = np.unique(np.array(as_neighbours, object), return_inverse=True)[1][text]
    usual = np.sqrt(np.bincount(neighbours) / len(neighbours))
    shape = len(words), len(usual)
    return Contexts(
        text=text,
        classes=neighbours,
        by_case=arrays.Index(sample.rows[once]),
        sentence_starts=sentence_starts,
        before=_shares(text[1:], neighbours[:-1], shape),
        after=_shares(text[:-1], neighbours[1:], shape),
        usual=usual,
    )


def _shares(words: Ints, neighbours: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    weights = 1 / np.bincount(words)[words]
    return sparse.csr_array((weights, (words, neighbours)), shape)
