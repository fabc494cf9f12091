"""Findings as rows of the database, whichever method made them."""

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
    """What some findings explain: the failures of a run alone, or one kind of change in a comparison."""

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
        """Ranks the findings in the order given, and makes the row of their explanation.

        `unexplained` has the positions of the sentences that no finding explains, the shortest sentence
        first. `in_faults` counts the failures that were left out because an open fault explains them.
        `unexplained_words` is given only if the findings count words instead of sentences.
        """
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
    """A copy of the findings of the baseline's failures, if they were made from the same input."""
    same = select(ExplanationRow.__table__).filter_by(
        run_id=run.baseline_id, input_digest=input_digest
    )
    is_unpruned = select(RunRow.id).filter_by(
        id=run.baseline_id, parser_id=run.parser_id, pruned_at=None
    )
    with transaction() as session:
        if (explanation := session.execute(same).mappings().first()) is None:
            return None
        of_explanation = select(FindingRow.__table__).filter_by(explanation_id=explanation["id"])
        findings = [FindingRow(**row) for row in session.execute(of_explanation).mappings()]
        # Retention empties the rows above when it prunes a run. So this check comes after the reading:
        # it then also catches a pruning that happened meanwhile.
        if not session.scalar(is_unpruned):
            return None
    return ExplanationRows(
        ExplanationRow(**{**explanation, "id": None, "run_id": run.id}), findings
    )


def annotated_keys(run: RunRow) -> set[str]:
    """The keys of the findings, and the forms, that have an annotation for the run's parser."""
    with transaction() as session:
        return set(session.scalars(select(AnnotationRow.form).filter_by(parser_id=run.parser_id)))
