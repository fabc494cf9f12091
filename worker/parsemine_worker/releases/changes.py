"""Works out what a build changed: the figures, the sentences and the findings that the gate needs."""

from dataclasses import dataclass
from uuid import UUID

import numpy as np
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from parsemine.arrays import Flags
from parsemine.choices import Change, FindingUnit
from parsemine.corpus.outcomes import FAILED, JUDGED, OVERGENERATED, PARSED, REJECTED, UNGRAMMATICAL
from parsemine.corpus.pairs import Pairs
from parsemine.db.statements import query
from parsemine.releases.findings.tables import ExplanationRow
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.formats import Counts
from parsemine.schemas.releases import ComparisonSummary
from parsemine_worker.explaining import explanations, of_analyses, of_edits, of_words
from parsemine_worker.explaining.rows import ExplanationRows
from parsemine_worker.jobs.workspace import Workspace

_FEW_SHARED = 0.5  # of the smaller run
_RENAMINGS_KEPT = 100


@dataclass(frozen=True)
class ExplainedChanges:
    pairs: Pairs
    summary: ComparisonSummary
    explained: list[ExplanationRows]  # one for each change
    sentences: dict[Change, Flags]  # by pair; of the changes for which no forms are mined

    def store_missing(self, session: Session, comparison: ComparisonRow) -> None:
        """An earlier release may have stored some of it, and that stays."""
        stored = set(
            session.scalars(select(ExplanationRow.change).filter_by(comparison_id=comparison.id))
        )
        for rows in self.explained:
            if rows.explanation.change not in stored:
                rows.store(session)
        for change, flags in self.sentences.items():
            if change not in stored and flags.any():
                values = changed_sentences(self.pairs, flags, comparison.id, change)
                query(session, "releases/comparison/store_sentences", values, side="")
        comparison.summary = self.summary.model_dump(mode="json") | (comparison.summary or {})

    def replace_findings(self, session: Session, comparison: ComparisonRow) -> None:
        """After `store_missing`, whose findings are new already."""
        for rows in self.explained:
            if rows.explanation not in session:
                earlier = {"comparison_id": comparison.id, "change": rows.explanation.change}
                session.execute(delete(ExplanationRow).filter_by(**earlier))
                rows.store(session)


def find(work: Workspace, pairs: Pairs, comparison: UUID) -> ExplainedChanges:
    work.attempt.report("findings")
    broke, fixed = explanations.of_comparison(work, pairs, comparison)
    overgenerated = explanations.of_overgeneration(work, pairs, comparison)
    analyses = of_analyses.of_comparison(work, pairs, comparison)
    summary = of_verdicts(pairs)
    summary.changed_analyses = int(analyses.is_changed.sum())
    summary.renamed, summary.renamings = analyses.renamed[:_RENAMINGS_KEPT], len(analyses.renamed)
    if broke.explanation.unit == FindingUnit.WORDS:
        summary.newly_wrong_words = broke.explanation.failures
        summary.newly_right_words = fixed.explanation.failures
        summary.changed_gold = of_words.count_changed_gold(work, pairs)
    sentences = {
        Change.OVERGENERATION: pairs.overgeneration()[0],
        Change.CHANGED_ANALYSIS: analyses.is_changed,
    }
    explained = [broke, fixed, overgenerated, analyses.rows]
    return ExplainedChanges(
        pairs, summary, of_edits.with_lines(work, pairs, comparison, explained), sentences
    )


def of_verdicts(pairs: Pairs) -> ComparisonSummary:
    """The figures that need no parse."""
    broke, freed = pairs.changes()
    let_through, rejected = pairs.overgeneration()
    is_judged, was_judged = pairs.judged()
    new, old = (Counts(**side.run.counts) for side in (pairs.run, pairs.baseline))
    shared, gain = int((is_judged & was_judged).sum()), int(freed.sum() - broke.sum())
    enough = max(_FEW_SHARED * min(new.judged, old.judged), 1)
    is_parsed, was_parsed = (outcomes == PARSED for outcomes in pairs.outcomes())
    had_parse = is_parsed & was_parsed & (pairs.baseline.parse_ids[pairs.baseline_rows] != 0)
    return ComparisonSummary(
        shared=shared,
        added=new.sentences - pairs.in_both,
        removed=old.sentences - pairs.in_both,
        newly_failing=int(broke.sum()),
        newly_excluded=int((pairs.outcomes()[0][broke] != FAILED).sum()),
        newly_parsing=int(freed.sum()),
        newly_skipped=int((was_judged & ~is_judged).sum()),
        retokenized=int((pairs.is_retokenized & is_judged & was_judged).sum()),
        remembered=int((pairs.is_remembered & was_judged).sum()),
        coverage=new.coverage,
        baseline_coverage=old.coverage,
        coverage_change=None
        if new.coverage is None or old.coverage is None
        else new.coverage - old.coverage,
        shared_coverage_change=gain / shared if shared else None,
        method="shared-sentences" if shared >= enough else "suspicion-change",
        shared_ungrammatical=int(np.isin(pairs.outcomes()[0], UNGRAMMATICAL, kind="sort").sum()),
        newly_overgenerated=int(let_through.sum()),
        newly_rejected=int(rejected.sum()),
        in_files=pairs.run.run.counts.get("in_files"),
        baseline_in_files=pairs.baseline.run.counts.get("in_files"),
        accuracy=pairs.run.run.counts.get("accuracy"),
        baseline_accuracy=pairs.baseline.run.counts.get("accuracy"),
        removed_copies=_removed_copies(pairs, pairs.baseline.among(JUDGED), is_judged),
        missing_ungrammatical=_missing_ungrammatical(pairs),
        baseline_parses=int(had_parse.sum()),
        missing_parses=int((had_parse & (pairs.run.parse_ids[pairs.rows] == 0)).sum()),
    )


def _removed_copies(pairs: Pairs, is_counted: Flags, is_kept: Flags) -> int:
    """The baseline's counted rows that have no partner, while another copy of their sentence has one.

    `is_counted` is by row of the baseline, and `is_kept` by pair.
    """
    is_unpaired = is_counted.copy()
    is_unpaired[pairs.baseline_rows] = False
    if not is_unpaired.any():
        return 0
    ids = pairs.baseline.sentence_ids
    return int(np.isin(ids[is_unpaired], ids[pairs.baseline_rows[is_kept]]).sum())


def _missing_ungrammatical(pairs: Pairs) -> int:
    """One that the run no longer marks as ungrammatical is missing too."""
    was_decided = pairs.baseline.among([REJECTED, OVERGENERATED])
    is_decided = pairs.run.among([REJECTED, OVERGENERATED])[pairs.rows]
    kept = (was_decided[pairs.baseline_rows] & is_decided).sum()
    return int(was_decided.sum() - kept) - _removed_copies(pairs, was_decided, is_decided)


def changed_sentences(
    pairs: Pairs, changed: Flags, comparison: UUID, change: Change
) -> dict[str, object]:
    """The parameters of store_sentences.sql."""
    return {
        "comparison": comparison,
        "change": change.value,
        "positions": pairs.rows[changed] + 1,
        "baseline_positions": pairs.baseline_rows[changed] + 1,
        "baseline_sentences": Counts(**pairs.baseline.run.counts).sentences,
        "baseline_outcomes": pairs.outcomes()[1][changed],
    }
