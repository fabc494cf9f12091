"""Section 2.2 of Sagot and de la Clergerie (2006), written out directly.

A corpus is a list of (occurrences, failed), where an occurrence is (form, weight).
"""

from collections import Counter
from math import exp, log


def plain(sentences):
    return [([(token, 1) for token in tokens], failed) for tokens, failed in sentences]


def occurrences(corpus):
    counts = Counter()
    for sentence, _ in corpus:
        for form, weight in sentence:
            counts[form] += weight
    return counts


def shares(sentence, rates):
    total = sum(weight * rates[form] for form, weight in sentence)
    return [weight * rates[form] / total for form, weight in sentence]


def suspicions(corpus, iterations, beta=None):
    """S_f of every form of a failed sentence."""
    counts = occurrences(corpus)
    failures = [sentence for sentence, failed in corpus if failed]
    rates = {form: 1.0 for sentence in failures for form, _ in sentence}
    for _ in range(iterations):
        blame = Counter()
        for sentence in failures:
            for (form, _weight), share in zip(sentence, shares(sentence, rates), strict=True):
                blame[form] += share
        rates = {form: blame[form] / counts[form] for form in rates}
        if beta:
            for form, rate in rates.items():
                trust = 1 - exp(-beta * counts[form])
                rates[form] = trust * rate + (1 - trust) * len(failures) / counts.total()
    return rates


def error_rate(corpus, form):
    verdicts = [failed for sentence, failed in corpus if form in dict(sentence)]
    return sum(verdicts) / len(verdicts)


def likelihood(corpus, rates):
    counts = occurrences(corpus)
    sums = (
        sum(w * rates[f] for f, w in sentence) for sentence, failed in corpus if failed and sentence
    )
    return sum(map(log, sums)) - sum(counts[form] * rate for form, rate in rates.items())
