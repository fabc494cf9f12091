"""The job that compares a run with a baseline. What the gate needs is stored first."""

import numpy as np

from parsemine.choices import Change
from parsemine.corpus.outcomes import PARSED
from parsemine.corpus.pairs import Pairs
from parsemine.db.locks import Lock
from parsemine.releases import regressions
from parsemine.releases.tables import ChangedFormRow, ChangedSentenceRow, ComparisonRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine_worker.corpus.selection import select_mined
from parsemine_worker.jobs import transfer
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining import pipeline, word_counts
from parsemine_worker.releases import changes, pairing
from parsemine_worker.releases.faults import stored as faults

_CHANGES = {"run": Change.REGRESSION, "baseline": Change.IMPROVEMENT}


def run(attempt: Attempt) -> None:
    comparison = attempt.subject(ComparisonRow, "run", "baseline")
    settings = AnalysisSettings(**comparison.run.settings).for_comparison()
    with workspace(attempt) as work:
        pairs = pairing.pairs_of(work, comparison)
        new_changes = None if comparison.summary else changes.find(work, pairs, comparison.id)
        with attempt.advancing(Lock.FAULTS, comparison.run.parser_id) as session:
            row = session.get_one(ComparisonRow, comparison.id)
            if new_changes:
                new_changes.store_missing(session, row)
                pairing.store_links(session, row, pairs)
            by_change = (row.summary or {})["method"] == "suspicion-change"
            attempt.report("following")
            if row.is_default:
                faults.follow_through(work, session, row.run, pairs)
        faults.follow_outdated(work, comparison.run)
        sides = zip(_CHANGES, pairs.changes(), strict=True)
        changed = {side: flags for side, flags in sides if by_change or flags.any()}
        for side in changed:
            _mine(work, pairs, side, settings, by_change)
        attempt.report("storing")
        with attempt.publishing() as session:
            attempt.hold(session)
            with transfer.publishing(work, session, ChangedSentenceRow, ChangedFormRow) as store:
                for side, flags in changed.items():
                    values = changes.changed_sentences(pairs, flags, comparison.id, _CHANGES[side])
                    for step in "store_sentences", "store_forms":
                        store(f"releases/comparison/{step}", values, side=side, by_change=by_change)
            if comparison.is_default:
                regressions.mark(session, comparison.run)


def _mine(
    work: Workspace, pairs: Pairs, side: str, settings: AnalysisSettings, whole: bool
) -> None:
    work.keep_only("forms_of_run", "main_suspects_of_run")
    work.attempt.report("selecting")
    sides = [(pairs.run, pairs.rows), (pairs.baseline, pairs.baseline_rows)]
    (verdicts, rows), (other, other_rows) = sides if side == "run" else sides[::-1]
    selection, more = select_mined(work, verdicts, settings), None
    if not whole:
        # Only what the other side parsed, so that old failures cannot hide new ones.
        chosen = np.zeros(len(verdicts.outcomes), bool)
        chosen[rows[other.outcomes[other_rows] == PARSED]] = True
        selection = selection.only(chosen[selection.positions - 1])
        if not pairs.is_remembered.any():  # the baseline's stored counts lack those
            more = word_counts.of_parsed(work, selection, settings, pairs.baseline)
    if more is not None:
        selection = selection.only(selection.failed)
    pipeline.mine(work, selection, settings, more=more)
    work.run("releases/comparison/keep_forms", side=side)
    work.run("releases/comparison/keep_main_suspects", side=side)
