"""Tells the messages that name a gap in the lexicon from those that only say that the parser failed.

The model cannot judge a message: only failures have one, so no control ever speaks against it. Nor is the
wording of a parser's messages known in advance. So the test uses the words. A word in a true gap parses
nowhere in that build, while a word at a syntax error parses in other sentences. A word that no sampled
control has is called *unseen*.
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

# A message names a gap only if this share of its failures have an unseen word. It is less than all, since a
# parser's guesser may let a few unknown words parse.
_UNSEEN_SHARE = 0.9
# So many unseen words must also be less likely than this by chance. Their usual rate is estimated from the
# words that occur only once in the controls.
_BY_CHANCE = 0.01
# If more than this share of sentences have an unseen word anyway, having one shows nothing.
_HIGHEST_USUAL_SHARE = 0.5
# A word in this many gaps may be a finding of its own, which says more than the message.
_REPEATED = 3
# A message that quotes its word already lists the missing words well enough. To be a finding of its own
# there, a word must also have this share of the message's failures.
_OUTSTANDING = 0.1
# A candidate from the old parses, such as a rule, also says more than the message if it has this strength.
_STRONG = 0.8


@dataclass(frozen=True)
class Gaps:
    """Each array has the shape (cases,)."""

    places: Ints  # the token in the gap, from 1; 0 for none
    is_gap: Flags  # the case's message names a gap
    is_sure: Flags  # the gap is at that token, and not at another word that no control has
    is_settled: Flags  # no candidate could add to the message, so the model skips the case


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
    """For each row: the place of an unseen word, from 1, and how often that word is found in the rows.

    If the message quotes a word, only that word is considered. Otherwise the row's most frequent unseen
    word is taken. Both numbers are 0 if there is no such word.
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
    """For each message, whether it names a gap.

    The arguments have an entry for each failure. `usual` is its chance of having an unseen word anyway.
    """
    totals, unseen = np.bincount(messages).clip(1), np.bincount(messages, has_unseen)
    usual_share = np.bincount(messages, usual) / totals
    is_gap: Flags = (unseen >= _UNSEEN_SHARE * totals) & (usual_share <= _HIGHEST_USUAL_SHARE)
    is_gap &= bdtrc(unseen - 1, totals, usual_share) < _BY_CHANCE
    return is_gap


def without_bystanders(chosen: list[Chosen], failures: Failures, gaps: Gaps) -> list[Chosen]:
    """Takes the failures that surely have a gap away from the chosen candidates.

    A candidate keeps such a failure only if it stands at the missing word and tells what was lost: it is
    the word itself, or a strong candidate from the parses. A candidate that loses half of its failures or
    more was only a bystander, and is dropped.
    """
    kept = []
    for choice in chosen:
        hits, candidate = choice.hits, choice.candidate
        rows = failures.rows[hits.rows]
        is_at_gap = (hits.starts < gaps.places[rows]) & (gaps.places[rows] <= hits.stops)
        is_telling = candidate.is_word or (
            not candidate.is_on_surface and choice.strength >= _STRONG
        )
        kept_hits = hits.take(~gaps.is_sure[rows] | (is_at_gap & is_telling))
        if 2 * len(kept_hits) > len(hits):
            kept.append(replace(choice, hits=kept_hits))
    return kept
