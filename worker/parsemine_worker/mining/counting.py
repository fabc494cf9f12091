"""Counts the forms of a corpus, a bounded number of occurrences at a time."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, fields
from functools import partial
from itertools import pairwise

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.bags import Bags, Occurrences, keys

BANDS = (100_000, 10_000, 1000, 100, 10)  # of the paper's Table 2
EXAMPLES, _EXAMPLE_LENGTH = 4, 7
_AT_A_TIME, _WORDS_AT_A_TIME = 300_000, 100_000
_BEST = 1 << 62


@dataclass(frozen=True)
class Forms:
    """Some forms of one length: any word, and the n-grams that a failed sentence has."""

    units: Ints
    occurrences: Floats
    failed_occurrences: Floats
    sentences: Ints
    failed_sentences: Ints
    examples: Ints  # the positions of parsed sentences, as near as can be to seven words, or 0
    home: Ints  # a failed sentence that has it; -1 if none does, or if one has it as an alternative

    def take(self, rows: Ints | Flags | slice) -> "Forms":
        return Forms(*(getattr(self, field.name)[rows] for field in fields(self)))


@dataclass(frozen=True)
class Blamed:
    """Occurrences in failed sentences."""

    forms: Ints  # the ids of words, or the rows of n-grams in their batch
    sentences: Ints
    weights: Floats | None


class _Tally:
    """Its arrays start as zeros, which take no memory until a form is seen."""

    def __init__(self, bags: Bags, size: int) -> None:
        self._corpus = bags.corpus
        self._counts_paths = bags.longest > 1
        self._occurrences = np.zeros(2 * size)  # parsed and failed, in turn
        self._sentences = np.zeros(2 * size, np.int32)
        self._examples = np.zeros(EXAMPLES * size, np.int64)
        self._home = np.zeros(size, np.int32)
        self._is_alternative = np.zeros(size, bool)

    def add(self, forms: Ints, found: Occurrences) -> Blamed:
        selection, weights = self._corpus.selection, found.weights
        failed = selection.failed.take(found.sentences)
        np.add.at(self._occurrences, 2 * forms + failed, 1.0 if weights is None else weights)
        blamed = Blamed(
            forms[failed], found.sentences[failed], None if weights is None else weights[failed]
        )
        self._home[blamed.forms] = blamed.sentences
        if blamed.weights is not None:
            self._is_alternative[blamed.forms[blamed.weights != 1]] = True

        sentences, forms = arrays.unpacked(arrays.distinct(arrays.packed(found.sentences, forms)))
        failed = selection.failed.take(sentences)
        np.add.at(self._sentences, 2 * forms + failed, np.int32(1))
        sentences, forms = sentences[~failed], forms[~failed]
        positions = selection.positions.take(sentences)
        lengths = self._corpus.lengths.take(sentences)
        if self._counts_paths:
            lengths -= self._corpus.parallels.take(sentences)
        flaws = arrays.packed(abs(lengths - _EXAMPLE_LENGTH), positions)
        np.maximum.at(self._examples, EXAMPLES * forms + positions % EXAMPLES, _BEST - flaws)
        return blamed

    def forms(self, rows: Ints, units: Ints) -> Forms:
        occurrences = self._occurrences.reshape(-1, 2)[rows]
        sentences = self._sentences.reshape(-1, 2)[rows]
        has_home = (sentences[:, 1] > 0) & ~self._is_alternative[rows]
        return Forms(
            units=units,
            occurrences=_rounded(occurrences.sum(axis=1)),
            failed_occurrences=_rounded(occurrences[:, 1]),
            sentences=sentences.sum(axis=1, dtype=np.int32),
            failed_sentences=sentences[:, 1],
            examples=(_BEST - self._examples.reshape(-1, EXAMPLES)[rows]).astype(np.int32),
            home=np.where(has_home, self._home[rows], -1),
        )


def _rounded(sums: Floats) -> Floats:
    """So that weights which add up to a whole number give one."""
    near = np.where(sums == np.rint(sums), sums, np.rint(sums * 1e11) / 1e11)
    return np.where(near > 0, near, sums)


class Counted:
    """Counts when it is made. Forms lie on disk in batches, the words first."""

    def __init__(self, work: Workspace, bags: Bags, more: Ints | None = None) -> None:
        """`more`: by word, its occurrences in parsed sentences that the corpus leaves out."""
        self.corpus, self._spool = bags.corpus, bags.corpus.spool
        self.forms, self.occurrences = 0, 0.0
        self.bands: Counter[int] = Counter()  # how many forms have more occurrences than each
        self.lengths: list[int] = []  # of each batch's forms
        self._count_words(work, bags, more)
        for length in range(2, bags.longest + 1):
            parts = self._partitioned(work, bags, length)
            for forms, blamed, unblamed in work.map(
                partial(self._count_grams, bags, length), parts
            ):
                self._spool.put((self, "blamed", len(self.lengths)), blamed)
                self._add(forms)
                if bags.counts_every_gram:
                    self._add_totals(unblamed)

    def batch(self, number: int) -> Forms:
        forms: Forms = self._spool.one((self, "forms", number))
        return forms

    def batches(self) -> Iterator[Forms]:
        return map(self.batch, range(len(self.lengths)))

    def blamed(self, number: int) -> Iterator[Blamed]:
        """Those of all words come with their last batch."""
        return self._spool.all((self, "blamed", number))

    def _add(self, forms: Forms) -> None:
        self._spool.put((self, "forms", len(self.lengths)), forms)
        self.lengths.append(forms.units.shape[1])
        self._add_totals(forms.occurrences)

    def _add_totals(self, occurrences: Floats) -> None:
        self.forms += len(occurrences)
        self.occurrences += float(occurrences.sum())
        self.bands.update({band: int((occurrences > band).sum()) for band in BANDS})

    def _count_words(self, work: Workspace, bags: Bags, more: Ints | None) -> None:
        words = self.corpus.used.ids()
        batches = np.array_split(words, len(words) // _WORDS_AT_A_TIME + 1)
        tally = _Tally(bags, int(words.max(initial=0)) + 1)
        for found in bags.occurrences(1):
            work.attempt.check()
            self._spool.put((self, "blamed", len(batches) - 1), tally.add(found.units[:, 0], found))
        if more is not None:
            more = np.pad(more, (0, max(words.max(initial=0) + 1 - len(more), 0)))
            self.occurrences += float(more.sum() - more[words].sum())
        for some in batches:
            forms = tally.forms(some, some[:, None].astype(np.int32))
            if more is not None:
                forms.occurrences[:] += more[some]
            # Expansion can leave a word that stands only within chosen grams.
            self._add(forms.take(forms.sentences > 0))

    def _partitioned(self, work: Workspace, bags: Bags, length: int) -> range:
        """Put all occurrences of an n-gram into the same part."""
        count = min(bags.size(length) // _AT_A_TIME + 1, 1 << 15)

        def divide(found: Occurrences) -> None:
            parts = (keys(found.units) % count).astype(np.int16)
            order = parts.argsort(kind="stable")
            found = found.take(order)
            for part, ends in enumerate(pairwise(parts[order].searchsorted(np.arange(count + 1)))):
                self._spool.put((self, "grams", length, part), found.take(slice(*ends)))

        pieces = sum(1 for _ in work.map(divide, bags.occurrences(length)))
        return range(count if pieces else 0)

    def _count_grams(self, bags: Bags, length: int, part: int) -> tuple[Forms, Blamed, Floats]:
        """Also returns the occurrences of the n-grams that no failed sentence has."""
        found = Occurrences.joined(list(self._spool.all((self, "grams", length, part))))
        groups, rows = arrays.grouped(keys(found.units))
        tally = _Tally(bags, len(rows))
        blamed = tally.add(groups, found)
        forms = tally.forms(np.arange(len(rows)), found.units[rows])
        kept = forms.failed_sentences > 0
        renumbered = (np.cumsum(kept, dtype=np.int32) - 1)[blamed.forms]
        blamed = Blamed(renumbered, blamed.sentences, blamed.weights)
        return forms.take(kept), blamed, forms.occurrences[~kept]
