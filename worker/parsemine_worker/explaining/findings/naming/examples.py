"""Chooses the examples for the findings of a run alone.

The shortest failures would be poor examples, since they are often copies of a lone punctuation mark.
"""

from dataclasses import replace

import numpy as np

from parsemine.arrays import Ints
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.inputs.cases import Cases, Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.naming.finding import DraftFinding

_EXAMPLES = 3
# A sentence of about this many tokens is read at a glance, and shows the construction.
_ORDINARY_LENGTH = 8
_CONSIDERED = 40
# Two sentences that share this much of their words are too alike to be shown together.
_TOO_ALIKE = 0.5


def with_examples(
    corpus: SentenceSource, cases: Cases, failures: Failures, findings: list[DraftFinding]
) -> list[DraftFinding]:
    if not findings:
        return []
    considered = [_most_ordinary(finding.hits, cases, failures) for finding in findings]
    rows = failures.rows[Hits.joined(considered).rows]
    tokens = corpus.sentences(cases.sentences[rows], "tokens")["tokens"]
    sentences = map(tokens.row, range(len(rows)))
    return [
        replace(finding, examples=hits.take(_different(hits, [next(sentences) for _ in hits.rows])))
        for finding, hits in zip(findings, considered, strict=True)
    ]


def _most_ordinary(hits: Hits, cases: Cases, failures: Failures) -> Hits:
    """The hits in the distinct sentences whose length is nearest to `_ORDINARY_LENGTH`.

    Nearness is a ratio: half that length is as far from it as twice that length.
    """
    once = np.sort(np.unique(cases.sentences[failures.rows[hits.rows]], return_index=True)[1])
    oddness = np.abs(np.log(failures.lengths[hits.rows[once]].clip(1) / _ORDINARY_LENGTH))
    return hits.take(once[oddness.argsort(kind="stable")[:_CONSIDERED]])


def _different(hits: Hits, sentences: list[list[int]]) -> Ints:
    """The indexes of the hits to show.

    Each pick prefers a sentence that is unlike those already picked, and then one with other words at the
    hit's place. Among equals, it takes the first.
    """
    at_places = [
        sentence[start:stop]
        for sentence, start, stop in zip(sentences, hits.starts, hits.stops, strict=True)
    ]
    words, shown = [set(sentence) for sentence in sentences], list[int]()

    def sameness(number: int) -> tuple[bool, bool]:
        shares = (
            len(words[number] & words[other]) / max(len(words[number] | words[other]), 1)
            for other in shown
        )
        return max(shares, default=0) >= _TOO_ALIKE, any(
            at_places[number] == at_places[other] for other in shown
        )

    for _ in range(min(_EXAMPLES, len(sentences))):
        shown.append(
            min((number for number in range(len(sentences)) if number not in shown), key=sameness)
        )
    return np.array(shown, np.int64)
