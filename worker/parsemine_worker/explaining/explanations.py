"""Computes the findings of failures and of overgeneration, as rows that are ready to be stored.

The method is in `explaining.findings`. Runs with gold trees are passed on to `of_words`.
"""

from uuid import UUID

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import OVERGENERATES, Change
from parsemine.corpus import verdicts
from parsemine.corpus.pairs import Pairs
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.releases.findings.tables import FindingRow
from parsemine_worker.explaining import of_words, stored_cases
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.explanation import ExplainedFailures, explain
from parsemine_worker.explaining.findings.inputs.cases import CaseRole, Cases
from parsemine_worker.explaining.rows import (
    ExplanationRows,
    Owner,
    annotated_keys,
    same_as_baseline,
)
from parsemine_worker.explaining.stored_corpus import StoredCorpus
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining import reuse


def of_run(work: Workspace, run: RunRow) -> ExplanationRows:
    work.attempt.report("findings")
    if run.has_gold:
        return of_words.of_run(work, verdicts.read(work, run))
    corpus = StoredCorpus(work, run.parser.team_id, run.parser.team_id)
    cases = stored_cases.of_run(work, run)
    annotated = annotated_keys(run)
    digest = reuse.digest_of_fields(sorted(annotated), cases)
    if copied := same_as_baseline(run, digest):
        return copied
    (explanation,) = _explain(corpus, cases, run, annotated, _findings_of_baseline(work, run))
    rows = _rows(explanation, cases, Owner(run))
    rows.explanation.input_digest = digest
    return rows


def _findings_of_baseline(work: Workspace, run: RunRow) -> dict[str, Ints]:
    """The findings of the baseline's failures: for each finding's key, the ids of its sentences."""
    with transaction() as session:
        baseline = session.get(RunRow, run.baseline_id) if run.baseline_id else None
        if baseline is None or baseline.parser_id != run.parser_id or baseline.has_gold:
            return {}
        rows = query(session, "explaining/own_findings", {"run": baseline.id})
    sentence_ids = verdicts.read(work, baseline).sentence_ids if rows else arrays.NONE
    return {row["key"]: sentence_ids[np.array(row["positions"], np.int32) - 1] for row in rows}


def of_comparison(work: Workspace, pairs: Pairs, comparison: UUID) -> list[ExplanationRows]:
    """Explains the sentences that broke, and those that were fixed."""
    run = pairs.run.run
    if run.has_gold and pairs.baseline.run.has_gold:
        return of_words.of_comparison(work, pairs, comparison)
    corpus = StoredCorpus(work, pairs.run.team, pairs.baseline.team)
    cases = stored_cases.of_pairs(work, pairs)
    return [
        _rows(explanation, cases, Owner(run, comparison, explanation.failures.change))
        for explanation in _explain(corpus, cases, run, annotated_keys(run), {})
    ]


def of_overgeneration(work: Workspace, pairs: Pairs, comparison: UUID) -> ExplanationRows:
    """Explains the ungrammatical sentences that newly parse.

    `explaining.findings` treats them like fixed sentences, and names what their new parses share.
    """
    owner = Owner(pairs.run.run, comparison, Change.OVERGENERATION)
    if not pairs.overgeneration()[0].any():
        return owner.rows([], unexplained=arrays.NONE, evidence=[])
    corpus = StoredCorpus(work, pairs.run.team, pairs.baseline.team)
    cases = stored_cases.of_overgeneration(work, pairs)
    annotated = annotated_keys(owner.run)
    _, explanation = _explain(corpus, cases, owner.run, annotated, {}, key_ending=OVERGENERATES)
    return _rows(explanation, cases, owner, key_ending=OVERGENERATES)


def _explain(
    corpus: StoredCorpus,
    cases: Cases,
    run: RunRow,
    annotated: set[str],
    earlier_findings: dict[str, Ints],
    key_ending: str = "",
) -> list[ExplainedFailures]:
    """Calls `explaining.findings` with the keys that the parser's findings already have.

    The key of a finding of overgeneration ends in OVERGENERATES, and the method knows nothing of that
    ending. So for overgeneration it is given only the keys with the ending, with the ending cut off. For
    failures it is given only the other keys.
    """

    def is_of_this_kind(key: str) -> bool:
        return key.endswith(OVERGENERATES) == bool(key_ending)

    with transaction() as session:
        known = query(session, "explaining/known_keys", {"parser": run.parser_id})
    return explain(
        corpus,
        cases,
        annotated_keys={key.removesuffix(key_ending) for key in filter(is_of_this_kind, annotated)},
        earlier_keys={
            row["pattern"]: row["key"].removesuffix(key_ending)
            for row in known
            if is_of_this_kind(row["key"])
        },
        earlier_findings=earlier_findings,
    )


def _rows(
    explanation: ExplainedFailures, cases: Cases, owner: Owner, key_ending: str = ""
) -> ExplanationRows:
    positions = cases.positions(explanation.failures.rows)
    is_breakage = owner.change is Change.REGRESSION

    def places(hits: Hits) -> list[list[int]]:
        listed: list[list[int]] = np.column_stack(
            [positions[hits.rows], hits.starts, hits.stops]
        ).tolist()
        return listed

    findings = [
        FindingRow(
            key=key + key_ending,
            content=finding.content.model_dump(mode="json"),
            positions=positions[finding.hits.rows],
            starts=finding.hits.starts,
            ends=finding.hits.stops,
            contrast=finding.contrast,
            examples=finding.examples and places(finding.examples),
            covered_positions=cases.positions(finding.covered) if is_breakage else None,
        )
        for key, finding in explanation.findings.items()
    ]
    return owner.rows(
        findings,
        unexplained=positions[explanation.unexplained],
        evidence=explanation.evidence,
        in_faults=0 if owner.comparison else cases.count(CaseRole.FAILING),
    )
