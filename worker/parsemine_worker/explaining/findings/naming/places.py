"""Reads the words that stand at a finding's places, which are the spans of its hits."""

from collections import Counter
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from parsemine.arrays import Ints
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.inputs import layers
from parsemine_worker.explaining.findings.inputs.cases import Cases, Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.naming.labels import Surroundings

# How many words a finding shows. This is a limit of the page, not of the method.
_WORDS = 30
# The words are counted at this many places, which is enough to rank thirty.
_PLACES = 500
# Of a wider place, only the first and the last token are shown.
_WIDEST_SHOWN = 3
# A word's *use* is its type, or the rule over it. The use is known if this share of the parses agree on it,
# since a few parses will have been wrong.
_AGREEING = 0.8
_GAP = 0  # stands for the tokens that are left out; no word has this id

_WordCounts = Counter[tuple[int, ...]]


def read_places(
    corpus: SentenceSource, cases: Cases, failures: Failures, all_hits: list[Hits]
) -> list[Surroundings]:
    """The surroundings of each finding, given the hits of each.

    The words of all findings are read together, since each query to the `SentenceSource` is slow.
    """
    all_placed = [hits.take(np.flatnonzero(hits.stops)[:_PLACES]) for hits in all_hits]
    if not any(map(len, all_placed)):
        return [Surroundings([]) for _ in all_hits]
    words = iter(_words_at(corpus, cases, failures, Hits.joined(all_placed)))
    all_counts = [Counter(islice(words, len(placed))) for placed in all_placed]
    shown = (phrase for counts in all_counts for phrase, _ in counts.most_common(_WORDS))
    ids = np.array(sorted({word for phrase in shown for word in phrase} - {_GAP}), np.int32)
    texts = {_GAP: "…"} | {word: text for word, text, _ in corpus.spell(ids)}
    places = []
    for hits, placed, counts in zip(all_hits, all_placed, all_counts, strict=True):
        place = _place(counts, texts, are_all_placed=bool(hits.stops.all()))
        if place.sole_word:
            place = replace(
                place, use=_use(corpus, cases, failures.rows[placed.rows], placed.starts)
            )
        places.append(place)
    return places


def _words_at(
    corpus: SentenceSource, cases: Cases, failures: Failures, hits: Hits
) -> list[tuple[int, ...]]:
    def words_in(chunk: slice) -> list[tuple[int, ...]]:
        chunk_hits = hits.take(chunk)
        sentence_ids = cases.sentences[failures.rows[chunk_hits.rows]]
        tokens = corpus.sentences(sentence_ids, "tokens")["tokens"]
        spans = zip(
            (tokens.starts + chunk_hits.starts).tolist(),
            (tokens.starts + chunk_hits.stops).tolist(),
            strict=True,
        )
        at_places = (tokens.values[start:stop].tolist() for start, stop in spans)
        return [
            tuple(words) if len(words) <= _WIDEST_SHOWN else (words[0], _GAP, words[-1])
            for words in at_places
        ]

    return list(chain.from_iterable(corpus.map(words_in, chunks(failures.lengths[hits.rows]))))


def _place(counts: _WordCounts, texts: dict[int, str], *, are_all_placed: bool) -> Surroundings:
    if not counts:
        return Surroundings([])
    commonest = [words for words, _ in counts.most_common(_WORDS)]
    shown = [" ".join(texts[word] for word in words) for words in commonest]

    lead = shown[0].casefold()
    spellings = [
        words for words, text in zip(commonest, shown, strict=True) if text.casefold() == lead
    ]
    times = sum(counts[words] for words in spellings)
    if len(commonest[0]) > 1 or 2 * times <= counts.total() or not any(map(str.isalpha, lead)):
        return Surroundings(shown)
    word = shown[0] if len(spellings) == 1 else lead
    if times < counts.total() or not are_all_placed:
        return Surroundings(shown, word)
    return Surroundings(shown, word, word)


def _use(corpus: SentenceSource, cases: Cases, rows: Ints, tokens: Ints) -> str | None:
    """The type that these tokens have in their parses, or else the narrowest rule over them."""
    if not cases.parses[rows].any():
        return None
    parses = layers.read(corpus, cases, rows, layers.OF_PARSES)
    types = parses["types"].only_at(np.arange(len(rows)), tokens).words.values
    rules = parses["rules"]
    assert rules.starts is not None and rules.stops is not None
    owners = rules.words.owners()
    is_over = (
        (rules.starts >= 0) & (rules.starts <= tokens[owners]) & (tokens[owners] < rules.stops)
    )
    over = np.flatnonzero(is_over)[::-1]  # of rules with one span, the last is the lowest
    narrowest = over[Hits(owners[over], rules.starts[over], rules.stops[over]).narrowest()]
    for phrase, words in ("as", types[types != 0]), ("in the rule", rules.words.values[narrowest]):
        for word, count in Counter(words.tolist()).most_common(1):
            if count >= _AGREEING * len(rows):
                ((_, text, _),) = corpus.spell(np.array([word], np.int32))
                return f"{phrase} {text}"
    return None
