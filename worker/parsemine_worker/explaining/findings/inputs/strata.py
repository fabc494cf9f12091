"""Sorts the cases into *strata*. Each stratum has its own leak, or chance of failing for no named cause.

Longer sentences fail more, whatever they hold. So do the sentences of a harder sub-corpus. If only that
sub-corpus has tags, or it has its own tag set, then with a single leak its tags would seem to be the cause.
"""

import numpy as np

from parsemine.arrays import Flags, Ints
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.sample import Sample

# The lengths at which the second and later bands start. Each is about 1.5 times the one before.
_BAND_STARTS = np.array([5, 9, 14, 21, 31, 46, 71])
_BANDS = len(_BAND_STARTS) + 1
MOST_SOURCES = 15  # the largest sub-corpora get their own strata; the others count as one
COUNT = _BANDS * 2 * (MOST_SOURCES + 1)


def of_cases(corpus: SentenceSource, sample: Sample, rows: Ints) -> Ints:
    """The stratum of each of these rows of the cases, as a number below `COUNT`."""
    cases = sample.cases
    strata: Ints = _BAND_STARTS.searchsorted(cases.lengths[rows], "right").astype(np.int16)
    if cases.is_comparison or "tags" not in sample.layers:
        return strata
    if cases.sources is not None:
        strata += cases.sources[rows].astype(np.int16) * (2 * _BANDS)
    if not sample.layers["tags"].words.lengths.all():
        strata[_have_tags(corpus, cases.sentences[rows], cases.lengths[rows])] += _BANDS
    return strata


def _have_tags(corpus: SentenceSource, sentences: Ints, lengths: Ints) -> Flags:
    def of_chunk(chunk: slice) -> Flags:
        return corpus.sentences(sentences[chunk], "tags")["tags"].lengths > 0

    return np.concatenate([np.zeros(0, bool), *corpus.map(of_chunk, chunks(lengths))])
