"""Says of findings which are new, since when the others are there, and which are back.

A finding is new if its failures are, whatever it is called. If a fault follows it, the fault alone decides.
"""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from parsemine.choices import FaultEvent, State
from parsemine.corpus.tables import RunRow
from parsemine.releases import triage
from parsemine.releases.faults import faults
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.findings.tables import ExplanationRow
from parsemine.schemas.faults import FaultInBuild
from parsemine.schemas.findings import Finding
from parsemine.schemas.triage import Sighting


def mark(
    session: Session, subject: Subject, explanation: ExplanationRow, findings: Sequence[Finding]
) -> None:
    """For a run's own findings, or those of what it broke."""
    run, comparison = subject.run, subject.comparison
    baseline = session.get(RunRow, run.baseline_id) if run.baseline_id else None
    is_own = baseline and baseline.parser.team_id == run.parser.team_id
    values = {"baseline": run.baseline_id if is_own else None, "explanation": explanation.id}
    standings = faults.in_runs(session, [run.id]) if comparison and comparison.is_default else []
    by_key = {key: FaultInBuild(**row) for row in standings for key in row["finding_keys"]}
    without_fault = [finding for finding in findings if finding.key not in by_key]
    if named := [(finding.key, finding) for finding in without_fault]:
        triage.mark(session, run, "findings", values, list(named))
    this_build = Sighting(run=run.id, version=run.version, built_at=run.built_at, is_earlier=False)
    for finding in findings:
        if fault := by_key.get(finding.key):
            _mark_as_fault(finding, fault, run)
        elif comparison and is_own:
            finding.is_new = True
        if finding.is_new:
            finding.first_seen = this_build
        elif finding.is_new is False and finding.first_seen == this_build:
            finding.first_seen = None  # its failures are older than its name


def _mark_as_fault(finding: Finding, fault: FaultInBuild, run: RunRow) -> None:
    finding.fault, finding.is_new = fault.id, fault.event is FaultEvent.OPENED
    finding.is_back = fault.event is FaultEvent.BACK or fault.marked is State.REGRESSED
    if fault.since.run:
        finding.first_seen = Sighting(**dict(fault.since), is_earlier=fault.since.run != run.id)
