"""Estimates what mining will take. The factors are from the benchmark's corpus, and good to about two."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from parsemine.corpus import parts
from parsemine.corpus.tables import RunRow
from parsemine.errors import TooLarge
from parsemine.jobs.sizes import Size
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.formats import Counts

MOST_PATHS = 2_000_000  # of one length, through one sentence's alternatives
FORM_BYTES = 150  # what a stored form counts as, here and in jobs/stored_bytes.sql

_WORDS_A_SENTENCE, _USUAL_ITERATIONS = 25.5, 32
_SENTENCES_AN_ITERATION = 100  # its statements take as long as mining these, on any corpus
_WORD_SCRATCH_BYTES, _GRAM_SCRATCH_BYTES = 25, 100


def require_few_paths(paths: float, length: int, sentence: str) -> None:
    if paths > MOST_PATHS:
        raise TooLarge(
            f"the alternatives of {sentence} make more than {MOST_PATHS:,} n-grams"
            f" of {length} words; lower max_n"
        )


def of_grams(sentences: int, grams: Sequence[float], settings: AnalysisSettings) -> Size:
    """`grams`: the occurrences of each length, from 1."""
    words, longer = grams[0], grams[0] if settings.expand else sum(grams[1:])
    iterations = settings.iterations or _USUAL_ITERATIONS
    passes = (1 + iterations / _USUAL_ITERATIONS) / 2
    fixed = _SENTENCES_AN_ITERATION * max(iterations - _USUAL_ITERATIONS, 0)
    lowered = [name for name in ("max_n", "iterations") if (getattr(settings, name) or 1) > 1]
    return Size(
        max(sentences, (words + longer) / _WORDS_A_SENTENCE) * passes + fixed,
        round(_WORD_SCRATCH_BYTES * words + _GRAM_SCRATCH_BYTES * longer),
        f"lower {' or '.join(lowered)}" if lowered else "mine fewer sentences",
    )


def of_run(session: Session, run: RunRow, settings: AnalysisSettings) -> Size:
    grams = parts.extent_of(session, run).grams(settings.unit)[: settings.max_n]
    return of_grams(Counts(**run.counts).sentences, grams, settings)


def require_minable(session: Session, run: RunRow, settings: AnalysisSettings) -> None:
    """The worker checks again, for the alternatives that a lexicon or an earlier run brings."""
    most = parts.extent_of(session, run).most.get(settings.unit)
    if most and settings.max_n > 1 and not settings.source:
        require_few_paths(most[settings.max_n - 1], settings.max_n, "one sentence")
