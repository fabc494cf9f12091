"""Keeps how often each word stands in a run's parsed sentences, so that the next build need not count.

Between builds these counts change only by the sentences that came, went or got another verdict.
"""

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import Target, Unit
from parsemine.corpus.outcomes import PARSED
from parsemine.corpus.tables import RunRow
from parsemine.corpus.verdicts import Verdicts
from parsemine.db.connections import transaction
from parsemine.mining.tables import WordCountsRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.corpus import sentences
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.corpus.selection import SelectedSentences
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.pipeline import Mined

_STORED = np.dtype("<i4")


def to_keep(run: RunRow, settings: AnalysisSettings, mined: Mined) -> WordCountsRow | None:
    """None unless the analysis saw every parsed sentence, and its words as they stand."""
    is_whole = settings.target in (Target.FAILURES, Target.FAILURES_AND_TIMEOUTS) and not (
        settings.source or settings.unique or settings.skip_text_errors
    )
    if not (is_whole and _is_plain(settings)) or mined.variables.counts.corpus.is_weighted:
        return None
    ids, counts = (column.astype(_STORED).tobytes() for column in mined.parsed_words)
    return WordCountsRow(run_id=run.id, unit=settings.unit, words=ids, counts=counts)


def of_parsed(
    work: Workspace, selection: SelectedSentences, settings: AnalysisSettings, earlier: Verdicts
) -> Ints | None:
    """By word, its occurrences in the selection's parsed sentences. None where they must be counted."""
    with transaction() as session:
        row = session.get(WordCountsRow, earlier.run.id)
    if not (row and row.unit == settings.unit and _is_plain(settings)):
        return None
    if earlier.team != selection.team:
        return None
    now, before = (
        selection.sentence_ids[~selection.failed],
        earlier.sentence_ids[earlier.outcomes == PARSED],
    )
    size = max(now.max(initial=0), before.max(initial=0)) + 1
    change = np.zeros(size, np.int32)
    np.add.at(change, now, np.int32(1))
    np.subtract.at(change, before, np.int32(1))
    changed = np.flatnonzero(change)
    if len(changed) > len(now):
        return None
    stored = (np.frombuffer(packed, _STORED) for packed in (row.words, row.counts))
    counts = arrays.added(np.zeros(1, np.int64), *stored)
    names = ["tokens", *["couples", "weights"] * (settings.unit is Unit.COUPLE)]
    for rows in chunks(sentences.lengths(work, selection.team, changed)):
        found = sentences.read(work, selection.team, changed[rows], *names)
        units = found["tokens"]
        if settings.unit is Unit.COUPLE:
            if len(found["weights"].values):
                return None
            units = found["couples"].otherwise(units)
        counts = arrays.added(counts, units.values, np.repeat(change[changed[rows]], units.lengths))
    return counts


def _is_plain(settings: AnalysisSettings) -> bool:
    is_respelled = settings.fold_case or settings.unit not in (Unit.TOKEN, Unit.COUPLE)
    return not (is_respelled or settings.expand or settings.max_n > 1)
