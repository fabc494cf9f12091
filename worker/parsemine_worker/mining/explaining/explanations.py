"""Computes the findings of a run or of a comparison, ready to be stored."""

from dataclasses import dataclass
from uuid import UUID

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.releases.findings.tables import ExplanationRow, FindingRow
from parsemine.releases.tables import AnnotationRow
from parsemine_worker.corpus import verdicts
from parsemine_worker.corpus.pairs import Pairs
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.explaining import stored_cases
from parsemine_worker.mining.explaining.stored_corpus import StoredCorpus
from parsemine_worker.mining.findings.explanation import Explanation, explain
from parsemine_worker.mining.findings.inputs.cases import Cases, Role


@dataclass(frozen=True)
class ExplanationRows:
    explanation: ExplanationRow
    findings: list[FindingRow]

    def store(self, session: Session) -> None:
        session.add(self.explanation)
        session.flush()
        for finding in self.findings:
            finding.explanation_id = self.explanation.id
        session.add_all(self.findings)
        session.flush()


def of_run(work: Workspace, run: RunRow) -> ExplanationRows:
    work.attempt.report("findings")
    corpus = StoredCorpus(work, run.parser.team_id, run.parser.team_id)
    cases = stored_cases.of_run(work, run)
    return _explain(corpus, cases, run, None, _findings_of_baseline(work, run))[0]


def _findings_of_baseline(work: Workspace, run: RunRow) -> dict[str, Ints]:
    """The sentences of each, by its key."""
    with transaction() as session:
        baseline = session.get(RunRow, run.baseline_id) if run.baseline_id else None
        if baseline is None or baseline.parser_id != run.parser_id:
            return {}
        rows = query(session, "mining/findings/own_findings", {"run": baseline.id})
    sentence_ids = verdicts.read(work, baseline).sentence_ids if rows else arrays.NONE
    return {row["key"]: sentence_ids[np.array(row["positions"], np.int32) - 1] for row in rows}


def of_comparison(work: Workspace, pairs: Pairs, comparison: UUID) -> list[ExplanationRows]:
    """One for each change."""
    work.attempt.report("findings")
    corpus = StoredCorpus(work, pairs.run.team, pairs.baseline.team)
    return _explain(corpus, stored_cases.of_pairs(work, pairs), pairs.run.run, comparison, {})


def _explain(
    corpus: StoredCorpus,
    cases: Cases,
    run: RunRow,
    comparison: UUID | None,
    earlier_findings: dict[str, Ints],
) -> list[ExplanationRows]:
    with transaction() as session:
        annotations = select(AnnotationRow.form).filter_by(parser_id=run.parser_id)
        annotated_keys = set(session.scalars(annotations))
        known = query(session, "mining/findings/known_keys", {"parser": run.parser_id})
    earlier_keys = {row["pattern"]: row["key"] for row in known}
    explanations = explain(
        corpus,
        cases,
        annotated_keys=annotated_keys,
        earlier_keys=earlier_keys,
        earlier_findings=earlier_findings,
    )
    return [_rows(explanation, cases, run, comparison) for explanation in explanations]


def _rows(
    explanation: Explanation, cases: Cases, run: RunRow, comparison: UUID | None
) -> ExplanationRows:
    positions = cases.positions(explanation.failures.rows)
    is_breakage = comparison and explanation.failures.change is Change.REGRESSION
    findings = [
        FindingRow(
            rank=rank,
            key=key,
            content=finding.content.model_dump(mode="json"),
            positions=positions[finding.hits.rows],
            starts=finding.hits.starts,
            ends=finding.hits.stops,
            contrast=finding.contrast,
            covered_positions=cases.positions(finding.covered) if is_breakage else None,
        )
        for rank, (key, finding) in enumerate(explanation.findings.items(), 1)
    ]
    row = ExplanationRow(
        run_id=run.id,
        comparison_id=comparison,
        change=explanation.failures.change if comparison else None,
        findings=len(findings),
        failures=len(positions),
        unexplained=len(explanation.unexplained),
        in_faults=0 if comparison else cases.count(Role.FAILING),
        evidence=explanation.evidence,
        unexplained_positions=positions[explanation.unexplained],
    )
    return ExplanationRows(row, findings)
