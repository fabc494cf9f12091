"""Picks the candidates whose sentences fail so often that the model should look at them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.choosing.census import Census, Extras, KindSize
from parsemine_worker.explaining.findings.choosing.costs import weigh
from parsemine_worker.explaining.findings.choosing.model import Evidence
from parsemine_worker.explaining.findings.inputs.cases import (
    CONTROLS,
    FAILURES,
    IN_RUN,
    CaseRole,
    Cases,
    Failures,
)
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.sample import Sample

# The model's time grows with the number of candidates. With this many it takes about a second.
_MOST_CANDIDATES = 20_000
# A candidate whose sentences fail less often than this is dropped. The first is the model's lowest rate,
# below which a candidate cannot gain. The second applies where mends are known.
_LOWEST_RATE, _LOWEST_RATE_WITH_PLACES = 0.1, 0.02
# How many of the failures' most frequent words are looked at; rarer ones broke too little to show.
_FREQUENT_WORDS = 30_000
# Three times as many words as the model can choose.
_MOST_WORDS = 600
# A word that the sample's controls lack counts as standing in them this often.
_UNSEEN_COUNT = 0.1
# Failures are longer than controls, so the sentences of any common word fail a little more often than
# sentences overall. A word's failure rate must lie this share of the way from the overall rate to 1.
_WORD_EXCESS = 0.25


class _Counts(NamedTuple):
    """The fields of the same names in `Evidence`."""

    has: sparse.csr_array
    parsed: Floats
    parsed_otherwise: Floats


def promising_candidates(
    corpus: SentenceSource,
    census: Census,
    failures: Failures,
    extras: list[Extras],
    kind_sizes: Mapping[AtomPattern, KindSize],
) -> tuple[list[AtomPattern], Evidence]:
    """The most promising candidates of the sample, and the evidence for them.

    The sampled controls are weighted, so that the ratio of controls to failures is that of the corpus.
    """
    sample, cases = census.sample, census.sample.cases
    sampled = np.flatnonzero(sample.roles == FAILURES[failures.change])
    share = len(sampled) / len(failures)
    weight = share * cases.count(*IN_RUN) / sample.count(*IN_RUN)
    rate = _failure_rate(cases, failures)
    lowest_rate = max(rate, _LOWEST_RATE)
    if cases.mends:  # a failure counts for a candidate only if the candidate stands at a mend
        rate = lowest_rate = _LOWEST_RATE_WITH_PLACES

    def screened(
        in_failures: sparse.csr_array, in_controls: Floats, ties: Ints
    ) -> tuple[Ints, _Counts]:
        controls = CONTROLS[failures.change]
        parsed, otherwise = (in_controls[:, roles].sum(axis=1) * weight for roles in controls)
        failed = in_failures.sum(axis=1)
        best = most_promising(
            failed * (failed > 1), parsed, ties, usual_rate=rate, lowest_rate=lowest_rate
        )
        best = best[:_MOST_CANDIDATES]
        best = best[ties[best].argsort(kind="stable")]
        return best, _Counts(in_failures[best].sign(), parsed[best], otherwise[best])

    best, counts = screened(
        census.in_failures[:, sampled], census.in_controls, census.tie_breakers()
    )
    candidates, parts = census.candidates(best), [counts]
    has_role = (sample.roles[:, None] == np.arange(len(CaseRole))).astype(float)
    for extra in extras:
        best, counts = screened(
            extra.has[:, sampled], extra.has @ has_role, np.arange(len(extra.candidates))
        )
        candidates += [extra.candidates[row] for row in best]
        parts.append(counts)
    return candidates, weigh(
        corpus,
        census,
        candidates,
        sparse.vstack([part.has for part in parts], "csr"),
        parsed=np.concatenate([part.parsed for part in parts]),
        parsed_otherwise=np.concatenate([part.parsed_otherwise for part in parts]),
        failure_rows=sample.rows[sampled],
        share=share,
        kind_sizes=kind_sizes,
    )


def promising_words(
    corpus: SentenceSource, sample: Sample, failures: Failures
) -> list[AtomPattern]:
    """The words that stand out when all failures are counted.

    The sample may miss such words. If it has every failure, it misses none, and the result is empty.
    """
    if sample.count(FAILURES[failures.change]) == len(failures):
        return []
    cases, counts = sample.cases, np.zeros(1, np.int64)
    batches = (cases.sentences[failures.rows[rows]] for rows in chunks(failures.lengths))
    for columns in corpus.map(lambda ids: corpus.sentences(ids, "tokens"), batches):
        counts = arrays.added(counts, columns["tokens"].values, 1)
    words = np.argsort(-counts, kind="stable")[:_FREQUENT_WORDS]
    control_tokens = sample.layers["tokens"].words.only(sample.among(*IN_RUN)).values
    sampled = np.bincount(control_tokens, minlength=len(counts))[words]
    parsed = (sampled + _UNSEEN_COUNT) * cases.count(*IN_RUN) / sample.count(*IN_RUN)
    failed, rate = counts[words].astype(float), _failure_rate(cases, failures)
    best = most_promising(
        failed, parsed, words, usual_rate=rate, lowest_rate=rate + (1 - rate) * _WORD_EXCESS
    )[:_MOST_WORDS]
    texts = {word: text for word, text, _ in corpus.spell(words[best])}
    return [AtomPattern(Atom("word", texts[words[row]], failed[row] + parsed[row])) for row in best]


def most_promising(
    failed: Floats, parsed: Floats, ties: Ints, *, usual_rate: float, lowest_rate: float
) -> Ints:
    """The rows that fail more often than the lowest rate, the most surprising first.

    Surprise is the log-likelihood ratio of a row's own rate to the usual one. Each array has the
    shape (rows,).
    """
    rows = np.flatnonzero(failed / np.maximum(failed + parsed, 1e-300) > lowest_rate)
    failed, parsed = failed[rows], parsed[rows]
    total = failed + parsed
    of_failed = failed * np.log(failed / total / usual_rate)
    of_parsed = parsed * np.log((parsed + 1e-9) / total / (1 - usual_rate))
    return rows[np.lexsort((ties[rows], -(of_failed + of_parsed)))]


def _failure_rate(cases: Cases, failures: Failures) -> float:
    return len(failures) / (len(failures) + cases.count(*IN_RUN))
