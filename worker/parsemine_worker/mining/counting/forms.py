"""Counts the forms of a corpus, a bounded number of occurrences at a time.

A *form* is a word or an n-gram. The counts lie on disk in *batches*, each of forms of one length,
and the batches of words come first.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import partial
from itertools import pairwise

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.counting.bags import Bags, Occurrences, keys
from parsemine_worker.mining.counting.units import SpooledCorpus

BANDS = (100_000, 10_000, 1000, 100, 10)  # of occurrences, as in the paper's Table 2
EXAMPLES = 4  # parsed sentences kept for each form, one for each remainder of their position
_EXAMPLE_LENGTH = 7  # in words: enough to show a use, and read at a glance
# These two only bound memory.
_OCCURRENCES_A_PART = 300_000
_WORDS_A_BATCH = 100_000
_MOST_PARTS = 1 << 15  # a part's number has 16 bits, which NumPy sorts by radix
# An example's score is this less its flaws, so that 0 can stand for no example.
_FLAWLESS = 1 << 62
# Sums of weights are rounded to this many parts, so that thirds add up to a whole number.
_WEIGHT_PRECISION = 1e11


@dataclass(frozen=True)
class Forms:
    """A batch: words, or n-grams that a failed sentence has. The first axis is always the forms."""

    units: Ints  # (forms, length): the ids of its words
    occurrences: Floats  # the paper's |O_f|
    failed_occurrences: Floats
    sentences: Ints
    failed_sentences: Ints
    examples: Ints  # (forms, EXAMPLES): the positions of parsed sentences, or 0
    home: Ints  # a failed sentence that has it; -1 if none does, or if one has it as an alternative

    def take(self, rows: Ints | Flags | slice) -> "Forms":
        return Forms(*(getattr(self, column.name)[rows] for column in fields(self)))


@dataclass(frozen=True)
class Blamed:
    """Occurrences in failed sentences. Each array has the shape (occurrences,)."""

    forms: Ints  # the ids of words, or the rows of n-grams in their batch
    sentences: Ints
    weights: Floats | None  # None where all are 1


@dataclass(eq=False)
class FormCounts:
    """The batches of a corpus, and the totals over all of its forms."""

    corpus: SpooledCorpus
    lengths: list[int] = field(default_factory=list)  # of each batch's forms
    forms: int = 0
    occurrences: float = 0.0
    bands: Counter[int] = field(
        default_factory=Counter
    )  # the forms with more occurrences than each

    def batch(self, number: int) -> Forms:
        forms: Forms = self.corpus.spool.one((self, "forms", number))
        return forms

    def batches(self) -> Iterator[Forms]:
        return map(self.batch, range(len(self.lengths)))

    def blamed(self, batch: int) -> Iterator[Blamed]:
        """The occurrences of all words come with the last batch of words."""
        return self.corpus.spool.all((self, "blamed", batch))

    def add_batch(self, forms: Forms) -> None:
        self.corpus.spool.put((self, "forms", len(self.lengths)), forms)
        self.lengths.append(forms.units.shape[1])
        self.add_to_totals(forms.occurrences)

    def add_blamed(self, batch: int, blamed: Blamed) -> None:
        self.corpus.spool.put((self, "blamed", batch), blamed)

    def add_to_totals(self, occurrences_by_form: Floats) -> None:
        self.forms += len(occurrences_by_form)
        self.occurrences += float(occurrences_by_form.sum())
        self.bands.update({band: int((occurrences_by_form > band).sum()) for band in BANDS})


def count_forms(work: Workspace, bags: Bags, *, parsed_elsewhere: Ints | None) -> FormCounts:
    """`parsed_elsewhere`: by word, its occurrences in parsed sentences that the corpus leaves out."""
    counts = FormCounts(bags.corpus)
    _count_words(work, bags, counts, parsed_elsewhere)
    for length in range(2, bags.longest + 1):
        parts = _partition_grams(work, bags, length)
        for forms, blamed, unblamed in work.map(partial(_count_grams, bags), parts):
            counts.add_blamed(len(counts.lengths), blamed)
            counts.add_batch(forms)
            if bags.counts_every_gram:
                counts.add_to_totals(unblamed)
    return counts


def _count_words(work: Workspace, bags: Bags, counts: FormCounts, elsewhere: Ints | None) -> None:
    """Words need no parts, since their ids index one tally."""
    words = bags.corpus.used.ids()
    batches = np.array_split(words, len(words) // _WORDS_A_BATCH + 1)
    id_count = int(words.max(initial=0)) + 1
    tally = _Tally(bags, id_count)
    for occurrences in bags.occurrences(1):
        work.attempt.check()
        counts.add_blamed(len(batches) - 1, tally.add(occurrences.units[:, 0], occurrences))
    if elsewhere is not None:
        elsewhere = np.pad(elsewhere, (0, max(id_count - len(elsewhere), 0)))
        # The words that stand only elsewhere get no batch, but they count in the total.
        counts.occurrences += float(elsewhere.sum() - elsewhere[words].sum())
    for batch in batches:
        forms = tally.forms(batch, batch[:, None].astype(np.int32))
        if elsewhere is not None:
            forms.occurrences[:] += elsewhere[batch]
        # Expansion can leave a word that stands only within chosen n-grams.
        counts.add_batch(forms.take(forms.sentences > 0))


def _partition_grams(work: Workspace, bags: Bags, length: int) -> list[object]:
    """Spool the n-grams so that all occurrences of one are in the same part. Returns the parts' keys."""
    part_count = min(bags.size(length) // _OCCURRENCES_A_PART + 1, _MOST_PARTS)
    spool_keys = [object() for _ in range(part_count)]

    def divide(occurrences: Occurrences) -> None:
        parts = (keys(occurrences.units) % part_count).astype(np.int16)
        order = parts.argsort(kind="stable")
        ordered, bounds = (
            occurrences.take(order),
            parts[order].searchsorted(np.arange(part_count + 1)),
        )
        for key, (start, stop) in zip(spool_keys, pairwise(bounds), strict=True):
            bags.corpus.spool.put(key, ordered.take(slice(start, stop)))

    chunks_divided = sum(1 for _ in work.map(divide, bags.occurrences(length)))
    return spool_keys if chunks_divided else []


def _count_grams(bags: Bags, part: object) -> tuple[Forms, Blamed, Floats]:
    """The n-grams of failed sentences, their occurrences there, and each other n-gram's |O_f|."""
    occurrences = Occurrences.joined(list(bags.corpus.spool.all(part)))
    grams, representatives = arrays.grouped(keys(occurrences.units))
    tally = _Tally(bags, len(representatives))
    blamed = tally.add(grams, occurrences)
    forms = tally.forms(np.arange(len(representatives)), occurrences.units[representatives])
    is_kept = forms.failed_sentences > 0
    rows_once_kept = np.cumsum(is_kept, dtype=np.int32) - 1
    blamed = Blamed(rows_once_kept[blamed.forms], blamed.sentences, blamed.weights)
    return forms.take(is_kept), blamed, forms.occurrences[~is_kept]


class _Tally:
    """Running counts by form. They start as zeros, which take no memory until a form is seen.

    Tables are flat, since `np.add.at` is quick only on one axis.
    """

    def __init__(self, bags: Bags, form_count: int) -> None:
        self._corpus = bags.corpus
        self._counts_paths = bags.longest > 1
        self._occurrences = np.zeros(2 * form_count)  # (forms, 2): parsed, and failed
        self._sentences = np.zeros(2 * form_count, np.int32)  # likewise
        self._example_scores = np.zeros(EXAMPLES * form_count, np.int64)  # (forms, EXAMPLES)
        self._home = np.zeros(form_count, np.int32)
        self._is_alternative = np.zeros(form_count, bool)

    def add(self, forms: Ints, occurrences: Occurrences) -> Blamed:
        """`forms` has the form of each occurrence. Returns those in failed sentences."""
        is_failed, weights = self._corpus.selection.failed, occurrences.weights
        failed = is_failed.take(occurrences.sentences)
        np.add.at(self._occurrences, 2 * forms + failed, 1.0 if weights is None else weights)
        blamed_weights = None if weights is None else weights[failed]
        blamed = Blamed(forms[failed], occurrences.sentences[failed], blamed_weights)
        self._home[blamed.forms] = blamed.sentences
        if blamed_weights is not None:
            self._is_alternative[blamed.forms[blamed_weights != 1]] = True

        once_a_sentence = arrays.distinct(arrays.packed(occurrences.sentences, forms))
        sentences, forms = arrays.unpacked(once_a_sentence)
        failed = is_failed.take(sentences)
        np.add.at(self._sentences, 2 * forms + failed, np.int32(1))
        self._offer_examples(forms[~failed], sentences[~failed])
        return blamed

    def _offer_examples(self, forms: Ints, sentences: Ints) -> None:
        """The best example is nearest to the wanted length, and of those the earliest."""
        positions = self._corpus.selection.positions.take(sentences)
        lengths = self._corpus.lengths.take(sentences)
        if self._counts_paths:
            lengths -= self._corpus.parallels.take(sentences)
        flaws = arrays.packed(abs(lengths - _EXAMPLE_LENGTH), positions)
        cells = EXAMPLES * forms + positions % EXAMPLES
        np.maximum.at(self._example_scores, cells, _FLAWLESS - flaws)

    def forms(self, rows: Ints, units: Ints) -> Forms:
        occurrences = self._occurrences.reshape(-1, 2)[rows]
        sentences = self._sentences.reshape(-1, 2)[rows]
        flaws = _FLAWLESS - self._example_scores.reshape(-1, EXAMPLES)[rows]
        has_home = (sentences[:, 1] > 0) & ~self._is_alternative[rows]
        return Forms(
            units=units,
            occurrences=_rounded(occurrences.sum(axis=1)),
            failed_occurrences=_rounded(occurrences[:, 1]),
            sentences=sentences.sum(axis=1, dtype=np.int32),
            failed_sentences=sentences[:, 1],
            examples=flaws.astype(np.int32),  # the low half of the flaws is the position
            home=np.where(has_home, self._home[rows], -1),
        )


def _rounded(sums: Floats) -> Floats:
    """Whole numbers stay exact, and no positive sum becomes 0."""
    rounded = np.rint(sums * _WEIGHT_PRECISION) / _WEIGHT_PRECISION
    rounded = np.where(sums == np.rint(sums), sums, rounded)
    return np.where(rounded > 0, rounded, sums)
