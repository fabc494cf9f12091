"""Tells the messages that name a gap in the lexicon from those that only say that the parser failed.

Only failures have a message, so no control ever speaks against one, and no wording is known in advance.
But a word in a true gap parses nowhere in that build, and a word at a syntax error parses elsewhere.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import bdtrc

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.choosing.selection import Chosen
from parsemine_worker.explaining.findings.inputs.cases import IN_RUN, Cases, Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.sample import Sample

# This share of a gap's failures have a word that no control has. A guesser may save a few words.
_UNSEEN_SHARE = 0.9
# Chance, at the rate at which controls have a word that no other control has, must make that this rare.
_BY_CHANCE = 0.01
# Where more than this share of all sentences have such a word, having one shows nothing.
_HIGHEST_USUAL_SHARE = 0.5
# A word in this many gaps may be a finding of its own, which says more than the message.
_REPEATED = 3
# A message that quotes its words lists them well enough, so there the word must also have this share.
_OUTSTANDING = 0.1
# A part of the old parses that is this strong says more than the message, too.
_STRONG = 0.8


@dataclass(frozen=True)
class Gaps:
    """Each array has the shape (cases,)."""

    places: Ints  # the token in the gap, from 1; 0 for none
    is_gap: Flags  # its message names a gap
    is_sure: Flags  # the gap is at that token, and not at another word that no control has
    is_settled: Flags  # no candidate could say more of it, so the model need not see it


def find_gaps(corpus: SentenceSource, sample: Sample) -> Gaps:
    cases = sample.cases
    gaps = Gaps(np.zeros(len(cases.ids), np.int16), *np.zeros((3, len(cases.ids)), bool))
    told = np.flatnonzero(cases.messages)
    if not len(told) or not sample.count(*IN_RUN):
        return gaps
    parsed_words = sample.layers["tokens"].words.only(sample.among(*IN_RUN)).values
    seen, counts = np.unique(parsed_words, return_counts=True)
    usual_for_token = ((counts == 1).sum() + 1) / (len(parsed_words) + 2)
    places, repeats = _unseen_words(corpus, cases, told, seen)

    messages, is_quoting = cases.messages[told], cases.quoted[told] > 0
    usual = np.where(is_quoting, usual_for_token, 1 - (1 - usual_for_token) ** cases.lengths[told])
    is_gap = _names_gap(messages, places > 0, usual)[messages]
    is_repeated = repeats >= _REPEATED
    stands_out = ~is_quoting | (repeats >= _OUTSTANDING * np.bincount(messages)[messages])
    gaps.is_gap[told] = is_gap
    gaps.places[told] = np.where(is_quoting, cases.quoted[told], places) * is_gap
    gaps.is_sure[told] = is_gap & (is_quoting | ~is_repeated)
    # In a comparison the baseline knew the word, so the model should look for what took it away.
    if not cases.is_comparison:
        gaps.is_settled[told] = is_gap & ~(is_repeated & stands_out)
    return gaps


def _unseen_words(
    corpus: SentenceSource, cases: Cases, rows: Ints, seen: Ints
) -> tuple[Ints, Ints]:
    """For each row: the place of a word that is not `seen`, from 1, and how often the rows have that word.

    It is the quoted word, if the message quotes one, and else the most frequent. Both are 0 for none.
    """

    def unseen_in(chunk: slice) -> Ints:
        tokens = corpus.sentences(cases.sentences[rows[chunk]], "tokens")["tokens"]
        owners, places = tokens.owners() + chunk.start, tokens.places() + 1
        quoted = cases.quoted[rows[owners]]
        is_wanted = ~np.isin(tokens.values, seen) & ((quoted == 0) | (quoted == places))
        return np.array([owners[is_wanted], places[is_wanted], tokens.values[is_wanted]])

    owners, places, words = np.hstack(list(corpus.map(unseen_in, chunks(cases.lengths[rows]))))
    _, numbers, counts = np.unique(words, return_inverse=True, return_counts=True)
    order = np.lexsort((-counts[numbers], owners))
    best = order[arrays.firsts(owners[order])]
    place_by_row, count_by_row = np.zeros((2, len(rows)), np.int64)
    place_by_row[owners[best]], count_by_row[owners[best]] = places[best], counts[numbers[best]]
    return place_by_row, count_by_row


def _names_gap(messages: Ints, has_unseen: Flags, usual: Floats) -> Flags:
    """By message. `usual` is each failure's chance of having an unseen word anyway."""
    totals, unseen = np.bincount(messages).clip(1), np.bincount(messages, has_unseen)
    usual_share = np.bincount(messages, usual) / totals
    is_gap: Flags = (unseen >= _UNSEEN_SHARE * totals) & (usual_share <= _HIGHEST_USUAL_SHARE)
    is_gap &= bdtrc(unseen - 1, totals, usual_share) < _BY_CHANCE
    return is_gap


def without_bystanders(chosen: list[Chosen], failures: Failures, gaps: Gaps) -> list[Chosen]:
    """A failure in a gap stays only with a candidate that tells what was lost at that very word.

    A candidate that so loses most of its failures was a bystander, and is dropped.
    """
    kept = []
    for choice in chosen:
        hits, candidate = choice.hits, choice.candidate
        rows = failures.rows[hits.rows]
        is_at_gap = (hits.starts < gaps.places[rows]) & (gaps.places[rows] <= hits.stops)
        is_telling = candidate.is_word or (
            not candidate.is_on_surface and choice.strength >= _STRONG
        )
        own = hits.take(~gaps.is_sure[rows] | (is_at_gap & is_telling))
        if 2 * len(own) > len(hits):
            kept.append(replace(choice, hits=own))
    return kept
