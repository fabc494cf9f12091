"""What stands at a finding's places."""

from collections import Counter

import numpy as np

from parsemine.arrays import Ints
from parsemine_worker.mining.findings.candidates.hits import Hits
from parsemine_worker.mining.findings.inputs import layers
from parsemine_worker.mining.findings.inputs.cases import Cases, Failures
from parsemine_worker.mining.findings.inputs.corpus import Corpus
from parsemine_worker.mining.findings.naming.labels import Place

# How many words a finding shows. This is a limit of the page, not of the method.
_WORDS = 30
# The words are counted at this many places, which is enough to rank thirty.
_PLACES = 500
# Of a wider place, only the first and the last token are shown.
_WIDEST_SHOWN = 3
# A word's use is known if this share of its parses agree on it. A few will have been wrong.
_AGREEING = 0.8
_GAP = 0  # stands for the tokens that are left out; no word has this id


def read_place(corpus: Corpus, cases: Cases, failures: Failures, hits: Hits) -> Place:
    placed = hits.take(np.flatnonzero(hits.stops)[:_PLACES])
    if not len(placed):
        return Place([])
    rows = failures.rows[placed.rows]
    tokens = corpus.sentences(cases.sentences[rows], "tokens")["tokens"]
    counts: Counter[tuple[int, ...]] = Counter()
    for first, start, stop in zip(tokens.starts, placed.starts, placed.stops, strict=True):
        words = tokens.values[first + start : first + stop].tolist()
        counts[tuple(words) if len(words) <= _WIDEST_SHOWN else (words[0], _GAP, words[-1])] += 1
    commonest = [words for words, _ in counts.most_common(_WORDS)]
    ids = np.array(sorted({word for words in commonest for word in words} - {_GAP}), np.int32)
    texts = {_GAP: "…"} | {word: text for word, text, _ in corpus.spell(ids)}
    shown = [" ".join(texts[word] for word in words) for words in commonest]

    lead = shown[0].casefold()
    spellings = [
        words for words, text in zip(commonest, shown, strict=True) if text.casefold() == lead
    ]
    times = sum(counts[words] for words in spellings)
    if len(commonest[0]) > 1 or 2 * times <= len(placed) or not any(map(str.isalpha, lead)):
        return Place(shown)
    word = shown[0] if len(spellings) == 1 else lead
    if times < len(placed) or not hits.stops.all():
        return Place(shown, word)
    return Place(shown, word, word, _use(corpus, cases, rows, placed.starts))


def _use(corpus: Corpus, cases: Cases, rows: Ints, tokens: Ints) -> str | None:
    """The type that these tokens have in their parses, or else the narrowest rule over them."""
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
