"""What findings are about: a run's failures, or one change of a comparison."""

from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.errors import Conflict
from parsemine.jobs import queue
from parsemine.jobs.tables import JobRow
from parsemine.mining import analyses
from parsemine.releases.findings.tables import ExplanationRow, FindingRow
from parsemine.releases.tables import ComparisonRow


@dataclass(frozen=True)
class Subject:
    run: RunRow
    comparison: ComparisonRow | None = None
    change: Change | None = None

    @classmethod
    def of_change(cls, comparison: ComparisonRow, change: Change = Change.REGRESSION) -> "Subject":
        return cls(comparison.run, comparison, change)

    def __str__(self) -> str:
        return f"comparison {self.comparison.id}" if self.comparison else f"run {self.run.id}"

    def job(self, session: Session) -> JobRow:
        """The job that computes its findings, along with its other results."""
        return (self.comparison or analyses.chosen(session, self.run, None)).job

    def explanation(self, session: Session) -> ExplanationRow | None:
        wanted = select(ExplanationRow).filter_by(
            run_id=self.run.id,
            comparison_id=self.comparison and self.comparison.id,
            change=self.change,
        )
        return session.scalar(wanted)

    def finding_keys(self, session: Session) -> set[str]:
        explanation = self.explanation(session)
        return set(
            session.scalars(
                select(FindingRow.key).filter_by(explanation_id=explanation and explanation.id)
            )
        )

    def required(self, session: Session) -> ExplanationRow:
        job = self.job(session)  # first, since it may end at any moment
        if row := self.explanation(session):
            return row
        queue.require_done(job, str(self))
        raise Conflict(
            f"{self} was stored without findings; ask for them with a POST to …/findings"
        )
