"""Reads all that a report says, once, for any format to render."""

from dataclasses import dataclass
from functools import cached_property

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.releases.findings import findings
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.findings import FindingQuery, Findings
from parsemine.schemas.releases import ComparisonSummary, Gate
from parsemine.summaries import ComparisonBrief


@dataclass(frozen=True)
class RunReport:
    session: Session
    run: RunRow
    comparison: ComparisonRow | None
    gate: Gate | None
    site: str | None  # the service's address; None where the reader cannot reach it
    early: bool = False  # the forms may not be ranked yet
    most_findings: int = 10  # of each change

    def findings_of(self, change: Change | None) -> Findings | None:
        """The findings of one change of the comparison. With no change, the findings of the run's own
        failures.
        """
        subject = Subject(self.run, self.comparison if change else None, change)
        wanted = FindingQuery(limit=self.most_findings)
        return (
            findings.listed(self.session, subject, wanted)
            if subject.explanation(self.session)
            else None
        )

    @cached_property
    def summary(self) -> ComparisonBrief | None:
        if self.comparison is None:
            return None
        figures = ComparisonSummary.model_validate(self.comparison.summary)
        return ComparisonBrief.of(figures, self.gate, self.findings_of)
