"""Findings as they are stored, whichever method made them."""

from dataclasses import dataclass
from uuid import UUID

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.arrays import Ints
from parsemine.choices import Change, FindingUnit
from parsemine.corpus.tables import RunRow
from parsemine.db.connections import transaction
from parsemine.releases.findings.tables import ExplanationRow, FindingRow
from parsemine.releases.tables import AnnotationRow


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


@dataclass(frozen=True)
class Owner:
    """A run's own failures, or one change of a comparison."""

    run: RunRow
    comparison: UUID | None = None
    change: Change | None = None

    def rows(
        self,
        findings: list[FindingRow],
        *,
        unexplained: Ints,
        evidence: list[str],
        in_faults: int = 0,
        unexplained_words: int | None = None,
    ) -> ExplanationRows:
        """`findings` are in the order of their ranks. `unexplained` has positions, the shortest first."""
        for rank, finding in enumerate(findings, 1):
            finding.rank = rank
        left = len(unexplained) if unexplained_words is None else unexplained_words
        row = ExplanationRow(
            run_id=self.run.id,
            comparison_id=self.comparison,
            change=self.change,
            unit=FindingUnit.SENTENCES if unexplained_words is None else FindingUnit.WORDS,
            findings=len(findings),
            failures=left + sum(len(finding.positions) for finding in findings),
            unexplained=left,
            in_faults=in_faults,
            evidence=evidence,
            unexplained_positions=unexplained,
        )
        return ExplanationRows(row, findings)


def same_as_baseline(run: RunRow, input_digest: bytes) -> ExplanationRows | None:
    """A copy of the baseline's own findings, if those were made from the same input."""
    same = select(ExplanationRow.__table__).filter_by(
        run_id=run.baseline_id, input_digest=input_digest
    )
    is_whole = select(RunRow.id).filter_by(
        id=run.baseline_id, parser_id=run.parser_id, pruned_at=None
    )
    with transaction() as session:
        if (explanation := session.execute(same).mappings().first()) is None:
            return None
        own = select(FindingRow.__table__).filter_by(explanation_id=explanation["id"])
        findings = [FindingRow(**row) for row in session.execute(own).mappings()]
        # Asked last, since retention empties these rows.
        if not session.scalar(is_whole):
            return None
    return ExplanationRows(
        ExplanationRow(**{**explanation, "id": None, "run_id": run.id}), findings
    )


def annotated_keys(run: RunRow) -> set[str]:
    with transaction() as session:
        return set(session.scalars(select(AnnotationRow.form).filter_by(parser_id=run.parser_id)))
