"""The job that compares a run with a baseline. What the gate needs is stored first."""

import numpy as np

from parsemine.arrays import Flags
from parsemine.choices import Change
from parsemine.corpus.outcomes import FAILED, PARSED
from parsemine.db.locks import Lock
from parsemine.releases import regressions
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.formats import Counts
from parsemine.schemas.releases import ComparisonSummary
from parsemine_worker.corpus import verdicts
from parsemine_worker.corpus.pairs import Pairs
from parsemine_worker.jobs.attempt import Attempt
from parsemine_worker.jobs.workspace import Workspace, workspace
from parsemine_worker.mining import pipeline, word_counts
from parsemine_worker.mining.explaining import explanations
from parsemine_worker.releases import pairing
from parsemine_worker.releases.faults import stored as faults

_CHANGES = {"run": Change.REGRESSION, "baseline": Change.IMPROVEMENT}
_FEW_SHARED = 0.5  # of the smaller run


def run(attempt: Attempt) -> None:
    comparison = attempt.subject(ComparisonRow, "run", "baseline")
    settings = AnalysisSettings(**comparison.run.settings).for_comparison()
    with workspace(attempt) as work:
        pairs = pairing.pairs_of(work, comparison)
        summary = _summary(pairs)
        is_new = comparison.summary is None
        explained = explanations.of_comparison(work, pairs, comparison.id) if is_new else []
        with attempt.advancing(Lock.FAULTS, comparison.run.parser_id) as session:
            row = session.get_one(ComparisonRow, comparison.id)
            if is_new:
                row.summary = summary.model_dump(mode="json")
                pairing.store_links(session, row, pairs)
                for each in explained:
                    each.store(session)
            attempt.report("following")
            is_changed = row.is_default and faults.follow_through(work, session, row.run, pairs)
        if is_changed or attempt.number > 1:
            faults.follow_later(work, comparison.run)
        by_change = summary.method == "suspicion-change"
        changes = zip(_CHANGES, pairs.changes(), strict=True)
        changed = {side: flags for side, flags in changes if by_change or flags.any()}
        for side in changed:
            _mine(work, pairs, side, settings, by_change)
        attempt.report("storing")
        with attempt.publishing() as session:
            attempt.hold(session)
            for side, flags in changed.items():
                change = {"comparison": comparison.id, "change": _CHANGES[side].value}
                values = _sentences(pairs, flags) | change
                for step in "store_sentences", "store_forms":
                    name = f"releases/comparison/{step}"
                    work.publish(session, name, values, side=side, by_change=by_change)
            if comparison.is_default:
                regressions.mark(session, comparison.run)


def _summary(pairs: Pairs) -> ComparisonSummary:
    broke, freed = pairs.changes()
    is_judged, was_judged = pairs.judged()
    new, old = (Counts(**side.run.counts) for side in (pairs.run, pairs.baseline))
    shared, gain = int((is_judged & was_judged).sum()), int(freed.sum() - broke.sum())
    enough = max(_FEW_SHARED * min(new.judged, old.judged), 1)
    return ComparisonSummary(
        shared=shared,
        added=new.sentences - pairs.in_both,
        removed=old.sentences - pairs.in_both,
        newly_failing=int(broke.sum()),
        newly_excluded=int((pairs.outcomes()[0][broke] != FAILED).sum()),
        newly_parsing=int(freed.sum()),
        newly_skipped=int((was_judged & ~is_judged).sum()),
        retokenized=int((pairs.is_retokenized & is_judged & was_judged).sum()),
        remembered=int(pairs.is_remembered.sum()),
        coverage=new.coverage,
        baseline_coverage=old.coverage,
        coverage_change=None
        if new.coverage is None or old.coverage is None
        else new.coverage - old.coverage,
        shared_coverage_change=gain / shared if shared else None,
        method="shared-sentences" if shared >= enough else "suspicion-change",
    )


def _mine(
    work: Workspace, pairs: Pairs, side: str, settings: AnalysisSettings, whole: bool
) -> None:
    work.keep_only("forms_of_run", "main_suspects_of_run")
    work.attempt.report("selecting")
    sides = [(pairs.run, pairs.rows), (pairs.baseline, pairs.baseline_rows)]
    (own, rows), (other, other_rows) = sides if side == "run" else sides[::-1]
    selection, more = verdicts.select(work, own, settings), None
    if not whole:
        # Only what the other side parsed, so that old failures cannot hide new ones.
        chosen = np.zeros(len(own.outcomes), bool)
        chosen[rows[other.outcomes[other_rows] == PARSED]] = True
        selection = selection.only(chosen[selection.positions - 1])
        if not pairs.is_remembered.any():  # the baseline's stored counts lack those
            more = word_counts.of_parsed(work, selection, settings, pairs.baseline)
    if more is not None:
        selection = selection.only(selection.failed)
    pipeline.mine(work, selection, settings, more=more)
    work.run("releases/comparison/keep_forms", side=side)
    work.run("releases/comparison/keep_main_suspects", side=side)


def _sentences(pairs: Pairs, changed: Flags) -> dict[str, object]:
    return {
        "positions": pairs.rows[changed] + 1,
        "baseline_positions": pairs.baseline_rows[changed] + 1,
        "baseline_sentences": Counts(**pairs.baseline.run.counts).sentences,
        "baseline_outcomes": pairs.outcomes()[1][changed],
    }
