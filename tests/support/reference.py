"""Section 2.2 of Sagot and de la Clergerie (2006), written out directly.

A corpus is a list of (occurrences, failed), where an occurrence is (form, weight).
"""

from collections import Counter
from functools import cache
from itertools import product
from math import exp, log, prod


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
    mean = len(failures) / (counts.total() or 1)
    for _ in range(iterations):
        blame = Counter()
        for sentence in failures:
            for (form, _weight), share in zip(sentence, shares(sentence, rates), strict=True):
                blame[form] += share
        rates = {form: blame[form] / counts[form] for form in rates}
        if beta:
            for form, rate in rates.items():
                trust = 1 - exp(-beta * counts[form])
                rates[form] = trust * rate + (1 - trust) * mean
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


def paths(slots, max_n):
    """The n-grams of a sentence whose every slot is a dict of weighted alternatives."""
    return [
        (" ".join(form for form, _ in choice), prod(weight for _, weight in choice))
        for n in range(1, max_n + 1)
        for start in range(len(slots) - n + 1)
        for choice in product(*(slot.items() for slot in slots[start : start + n]))
    ]


def expansion(sentences, patterns):
    """de Kok's expansion of (words, tags, failed). A pattern's tag is tried before its word."""

    def count(gram, words, tags):
        return sum(
            all(unit in (words[start + k], tags[start + k]) for k, unit in enumerate(gram))
            for start in range(len(words) - len(gram) + 1)
        )

    @cache
    def ratio(gram):
        counts = [(count(gram, words, tags), failed) for words, tags, failed in sentences]
        failures = sum(n for n, failed in counts if failed)
        return failures / sum(n for n, _ in counts), failures

    def grow(gram, words, tags):
        for unit in (tags[:1] if patterns else []) + words[:1]:
            longer = (*gram, unit)
            rate, failures = ratio(longer)
            if rate > max(ratio(gram)[0], ratio(longer[1:])[0]) * (1 + exp(-failures)):
                return grow(longer, words[1:], tags[1:])
        return gram

    choices = [
        [grow((word,), words[i + 1 :], tags[i + 1 :]) for i, word in enumerate(words)]
        if failed
        else []
        for words, tags, failed in sentences
    ]
    grams = {gram for each in choices for gram in each if len(gram) > 1}
    for chosen, (words, tags, failed) in zip(choices, sentences, strict=True):
        if not failed:
            chosen += [(word,) for word in words]
            chosen += [gram for gram in grams for _ in range(count(gram, words, tags))]
    return plain((map(" ".join, c), s[2]) for c, s in zip(choices, sentences, strict=True))
