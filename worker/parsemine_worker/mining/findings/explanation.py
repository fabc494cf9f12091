"""Computes the findings of a run or of a comparison, ready to be stored."""

from dataclasses import dataclass
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.releases.findings.tables import ExplanationRow, FindingRow
from parsemine.releases.tables import AnnotationRow, ComparisonRow
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings import cases, counting, merging, selection
from parsemine_worker.mining.findings.description import Describer


@dataclass(frozen=True)
class Explanation:
    row: ExplanationRow
    findings: list[FindingRow]

    def store(self, session: Session) -> None:
        session.add(self.row)
        session.flush()
        for finding in self.findings:
            finding.explanation_id = self.row.id
        session.add_all(self.findings)
        session.flush()


def of_run(work: Workspace, run: RunRow) -> Explanation:
    return _explain(work, cases.of_run(work, run), run, None)[0]


def of_comparison(work: Workspace, comparison: ComparisonRow) -> list[Explanation]:
    """One for each change. The table `pairs` must be there."""
    found = cases.of_pairs(work, comparison.run, comparison.baseline)
    return _explain(work, found, comparison.run, comparison.id)


def _explain(
    work: Workspace, found: cases.Cases, run: RunRow, comparison: UUID | None
) -> list[Explanation]:
    with transaction() as session:
        named = set(session.scalars(select(AnnotationRow.form).filter_by(parser_id=run.parser_id)))
        earlier = query(session, "mining/findings/known_keys", {"parser": run.parser_id})
    known = {row["pattern"]: row["key"] for row in earlier}
    changes = list(Change) if comparison else [Change.REGRESSION]
    failures = {change: counting.failures(work, found, change) for change in changes}
    chosen = selection.select(work, found, failures, named)
    explanations = []
    for change in changes:
        describer = Describer(work, found, failures[change], change, bool(comparison), known)
        groups = merging.merge(work, chosen.get(change, []), failures[change])
        findings = describer.findings(selection.attribute(groups, found.failures[change]))
        unexplained = describer.unexplained(findings)
        row = ExplanationRow(
            run_id=run.id,
            comparison_id=comparison,
            change=change if comparison else None,
            findings=len(findings),
            failures=found.failures[change],
            unexplained=len(unexplained),
            evidence=[layer for layer in found.layers if layer != "edges"],
            unexplained_positions=unexplained,
        )
        explanations.append(Explanation(row, findings))
    return explanations
