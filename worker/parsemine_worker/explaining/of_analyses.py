"""Explains changed analyses: the sentences that both builds parse, but differently.

The method is in `explaining.replacements`. This module picks the sentences for the method to compare, and
turns its findings into rows.
"""

from dataclasses import dataclass
from uuid import UUID

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import Change
from parsemine.corpus.outcomes import PARSED
from parsemine.corpus.pairs import Pairs
from parsemine.releases.findings.tables import FindingRow
from parsemine.schemas.releases import Renaming
from parsemine_worker.corpus import sentences
from parsemine_worker.explaining.replacements.explanation import explain
from parsemine_worker.explaining.rows import ExplanationRows, Owner
from parsemine_worker.explaining.stored_corpus import StoredCorpus
from parsemine_worker.jobs.workspace import Workspace


@dataclass(frozen=True)
class ChangedAnalyses:
    is_changed: (
        Flags  # for each pair of sentences: whether its parses differ in more than renamings
    )
    renamed: list[Renaming]
    rows: ExplanationRows


def of_comparison(work: Workspace, pairs: Pairs, comparison: UUID) -> ChangedAnalyses:
    run, baseline = pairs.run, pairs.baseline
    all_parses = run.parse_ids, pairs.baseline_parse_ids()
    new, old = all_parses[0][pairs.rows], all_parses[1][pairs.baseline_rows]
    is_parsed, was_parsed = (outcomes == PARSED for outcomes in pairs.outcomes())
    # With gold trees, "parsed" means that the analysis is the right one, so there is nothing to compare.
    has_gold = run.run.has_gold or baseline.run.has_gold
    has_both = is_parsed & was_parsed & (new != 0) & (old != 0) & (not has_gold)
    compared = np.flatnonzero(has_both & (new != old))
    corpus = StoredCorpus(work, run.team, baseline.team)
    result = explain(corpus, (new[compared], old[compared]), all_parses, int(has_both.sum()))

    positions, lengths = pairs.rows[compared] + 1, np.zeros(len(compared), np.int16)
    lengths[result.changed] = sentences.lengths(
        work, run.team, run.sentence_ids[positions[result.changed] - 1]
    )

    def shortest_first(rows: Ints) -> Ints:
        return np.lexsort((rows, lengths[rows]))

    findings = []
    for finding in result.findings:
        hits = finding.hits.take(shortest_first(finding.hits.rows))
        content = finding.content.model_dump(mode="json")
        places = {"positions": positions[hits.rows], "starts": hits.starts, "ends": hits.stops}
        findings.append(FindingRow(key=finding.keys[0], content=content, contrast=[], **places))
    explained = [arrays.NONE, *(finding.hits.rows for finding in result.findings)]
    left = np.setdiff1d(result.changed, np.concatenate(explained))
    rows = Owner(run.run, comparison, Change.CHANGED_ANALYSIS).rows(
        findings,
        unexplained=positions[left[shortest_first(left)]],
        evidence=["parses"] if has_both.any() else [],
    )
    is_changed = np.zeros(len(pairs.rows), bool)
    is_changed[compared[result.changed]] = True
    return ChangedAnalyses(is_changed, result.renamed, rows)
