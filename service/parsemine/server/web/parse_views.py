"""What a page draws beside a sentence: its arcs against the gold ones, or its parses in two builds."""

from collections.abc import Sequence
from dataclasses import dataclass

from parsemine.choices import Change
from parsemine.corpus import parses
from parsemine.corpus.tables import RunRow
from parsemine.formats.trees import outlines
from parsemine.formats.trees.outlines import Line
from parsemine.releases import comparisons
from parsemine.releases.findings.subjects import Subject
from parsemine.schemas.findings import MarkedSentence
from parsemine.schemas.releases import ComparisonSummary
from parsemine.schemas.sentences import Sentence
from parsemine.server.context import session
from parsemine.server.web import tree_drawings


@dataclass(frozen=True)
class View:
    arcs: tree_drawings.Arcs | None = None
    outlines: Sequence[tuple[Line | None, Line | None]] = ()


def of_sentences(subject: Subject, sentences: Sequence[Sentence]) -> list[View]:
    """One for each sentence."""
    comparison = subject.comparison
    if comparison is None or subject.change is not Change.CHANGED_ANALYSIS:
        return against_gold(subject.run, sentences)
    renamed = ComparisonSummary.model_validate(comparison.summary).renamed
    pairs = comparisons.parses(session(), comparison, [own.position for own in sentences])
    return [
        View(
            outlines=outlines.side_by_side(pair.baseline, pair.run, renamed)
            if pair.baseline
            else ()
        )
        for pair in pairs
    ]


def against_gold(run: RunRow, sentences: Sequence[Sentence]) -> list[View]:
    if not run.has_gold or not sentences:
        return [View()] * len(sentences)
    stored = parses.at(session(), run, [own.position for own in sentences])
    return [
        View(
            tree_drawings.against_gold(
                parse.words, own.start if isinstance(own, MarkedSentence) else None
            )
        )
        for own, parse in zip(sentences, stored, strict=True)
    ]
