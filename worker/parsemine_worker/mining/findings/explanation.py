"""Computes the findings of a run or of a comparison, ready to be stored."""

from dataclasses import dataclass
from functools import cache
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.db.statements import query
from parsemine.releases.findings.tables import ExplanationRow, FindingRow
from parsemine.releases.tables import AnnotationRow
from parsemine_worker.corpus.pairs import Pairs
from parsemine_worker.jobs.process import release_memory
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings import cases, merging, sample, selection
from parsemine_worker.mining.findings.contexts import Contexts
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
    work.attempt.report("findings")
    return _explain(work, cases.of_run(work, run), run, None)[0]


def of_comparison(work: Workspace, pairs: Pairs, comparison: UUID) -> list[Explanation]:
    """One for each change."""
    work.attempt.report("findings")
    return _explain(work, cases.of_pairs(work, pairs), pairs.run.run, comparison)


def _explain(
    work: Workspace, found: cases.Cases, run: RunRow, comparison: UUID | None
) -> list[Explanation]:
    with transaction() as session:
        named = set(session.scalars(select(AnnotationRow.form).filter_by(parser_id=run.parser_id)))
        earlier = query(session, "mining/findings/known_keys", {"parser": run.parser_id})
    known = {row["pattern"]: row["key"] for row in earlier}
    changes = list(Change) if comparison else [Change.REGRESSION]
    failures = {change: found.failures(change) for change in changes}
    drawn = sample.draw(work, found) if any(len(each.rows) for each in failures.values()) else None
    chosen, searched = selection.select(work, drawn, failures, named) if drawn else ({}, None)
    release_memory()

    @cache
    def contexts() -> Contexts:
        assert drawn
        return Contexts(drawn)

    explanations = []
    for change, own in failures.items():
        describer = Describer(work, found, own, change, bool(comparison), known)
        groups = merging.merge(chosen.get(change, []), own, contexts)
        findings = describer.findings(selection.attribute(groups, len(own.rows)), searched)
        unexplained = describer.unexplained(findings)
        row = ExplanationRow(
            run_id=run.id,
            comparison_id=comparison,
            change=change if comparison else None,
            findings=len(findings),
            failures=len(own.rows),
            unexplained=len(unexplained),
            evidence=[layer for layer in (drawn.layers if drawn else ()) if layer != "edges"],
            unexplained_positions=unexplained,
        )
        explanations.append(Explanation(row, findings))
    return explanations
