"""Describes a group of candidates as a finding: its counts, its words, its sentences and its name."""

from collections import Counter

import numpy as np

from parsemine.arrays import Ints
from parsemine.schemas.findings import Content, Pattern
from parsemine_worker.mining.findings.candidates.hits import Hits
from parsemine_worker.mining.findings.candidates.search import SearchResult
from parsemine_worker.mining.findings.choosing.selection import Chosen
from parsemine_worker.mining.findings.grouping.attribution import Group
from parsemine_worker.mining.findings.inputs.cases import IN_BASELINE, IN_RUN, Cases, Failures
from parsemine_worker.mining.findings.inputs.corpus import Corpus
from parsemine_worker.mining.findings.naming import keys, labels
from parsemine_worker.mining.findings.naming.finding import Finding, verdict_counts

# How much of each list a finding shows. These are limits of the page, not of the method.
_WORDS = 30
_ALTERNATIVES = 5
_CONTRAST = 3
# The words are counted at this many places, which is enough to rank thirty.
_PLACES_FOR_WORDS = 500
# Of a wider place, only the first and the last token are shown.
_WIDEST_SHOWN = 3
_GAP = 0  # stands for the tokens that are left out; no word has this id


def describe(corpus: Corpus, searched: SearchResult, failures: Failures, group: Group) -> Finding:
    cases = searched.cases
    hits = Hits.joined([member.owned for member in group])
    hits = hits.take(np.lexsort((hits.rows, failures.lengths[hits.rows])))
    sentences = {choice.number: hits.shared_with(choice.hits) for choice, _ in group}
    choices = sorted(
        (choice for choice, _ in group),
        key=lambda choice: (-sentences[choice.number], choice.candidate.obscurity),
    )
    named = labels.worth_naming(choices)
    candidates = [choice.candidate for choice in named]
    if len(group) == 1 and candidates[0].is_word:
        words = [candidates[0].key]
    else:
        words = commonest_words(corpus, cases.sentences[failures.rows[hits.rows]], hits)
    having = searched.any_of([choice.number for choice, _ in group])
    content = Content(
        label=labels.label(candidates, words),
        kind=labels.kind(candidates),
        explains=len(hits),
        **verdict_counts(cases.roles[having.rows], is_comparison=cases.is_comparison),
        words=words,
        patterns=[choice.candidate.pattern(sentences[choice.number]) for choice in choices],
        alternatives=_alternatives(named[0], choices, hits),
    )
    return Finding(keys.key(candidates), content, hits, _contrast(cases, having))


def commonest_words(corpus: Corpus, sentence_ids: Ints, hits: Hits) -> list[str]:
    """What stands most often at the places of the hits. `sentence_ids` has the shape (hits,)."""
    placed = np.flatnonzero(hits.stops)[:_PLACES_FOR_WORDS]
    if not len(placed):
        return []
    tokens = corpus.sentences(sentence_ids[placed], "tokens")["tokens"]
    counts: Counter[tuple[int, ...]] = Counter()
    for first, start, stop in zip(
        tokens.starts, hits.starts[placed], hits.stops[placed], strict=True
    ):
        words = tokens.values[first + start : first + stop].tolist()
        counts[tuple(words) if len(words) <= _WIDEST_SHOWN else (words[0], _GAP, words[-1])] += 1
    commonest = [words for words, _ in counts.most_common(_WORDS)]
    ids = np.array(sorted({word for words in commonest for word in words} - {_GAP}), np.int32)
    texts = {_GAP: "…"} | {word: text for word, text, _ in corpus.spell(ids)}
    return [" ".join(texts[word] for word in words) for words in commonest]


def _alternatives(lead: Chosen, choices: list[Chosen], hits: Hits) -> list[Pattern]:
    """The lead's, but for those that only spell a pattern or another alternative differently."""
    taken = {choice.candidate.spelling for choice in choices}
    by_spelling = {
        other.spelling: other.pattern(hits.shared_with(other_hits))
        for other, other_hits in lead.alternatives
        if other.spelling not in taken
    }
    return list(by_spelling.values())[:_ALTERNATIVES]


def _contrast(cases: Cases, having: Hits) -> list[list[int]]:
    """The shortest controls that have it, in either build's parse."""
    controls = having.take(np.isin(cases.roles[having.rows], [*IN_RUN, *IN_BASELINE]))
    # A sentence can stand here twice, once for each parse.
    controls = controls.take(cases.lengths[controls.rows].argsort(kind="stable")[: 2 * _CONTRAST])
    places = np.column_stack([cases.positions(controls.rows), controls.starts, controls.stops])
    by_position = {place[0]: place for place in places.tolist()}
    return list(by_position.values())[:_CONTRAST]
