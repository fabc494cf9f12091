"""The gate's checks on what verdicts do not show. Each is made only if it has a limit."""

from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.states import require_detail
from parsemine.db.statements import query
from parsemine.jobs import queue
from parsemine.releases import ignores
from parsemine.releases.findings import requests
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.releases import CHANGES_OF_CHECKS, ComparisonSummary, Thresholds, in_points


@dataclass(frozen=True)
class Measured:
    values: dict[str, float] = field(default_factory=dict)  # by the name of the check
    lapsed: dict[str, str] = field(default_factory=dict)  # as in `Ignores`
    idle: list[str] = field(default_factory=list)  # why a check could not have failed


def is_ready(session: Session, comparison: ComparisonRow, thresholds: Thresholds) -> bool:
    """Whether the comparison has all that these checks need. What an earlier release did not store is asked
    for now.

    Findings that are being made anew are waited for, since the gate's checks and reports use them.
    """
    needed = [
        change
        for name, change in CHANGES_OF_CHECKS.items()
        if thresholds.limit_of(name) is not None
    ]
    needed += [Change.REGRESSION] * (thresholds.max_findings is not None)
    subject = Subject.of_change(comparison)
    if requests.is_under_way(session, subject) and requests.lacks_present_lines(session, subject):
        return False
    job = requests.pending(session, subject) if needed else None
    if all(Subject.of_change(comparison, change).explanation(session) for change in needed):
        return True
    if job and job.finished_at:
        queue.require_done(job, f"the findings of {subject}")
    require_detail(comparison.baseline)
    requests.ask(session, subject)
    return False


def measure(
    session: Session, comparison: ComparisonRow, thresholds: Thresholds, ignored: list[str]
) -> Measured:
    """`ignored` has the keys of what broke whose ignores hold."""
    summary, measured = ComparisonSummary.model_validate(comparison.summary), Measured()
    for name, change in CHANGES_OF_CHECKS.items():
        if thresholds.limit_of(name) is not None:
            ignoring = ignores.of_comparison(session, comparison, change)
            measured.values[name] = summary.count_of(change) - ignoring.sentences
            measured.lapsed.update(ignoring.lapsed)
    if thresholds.max_findings is not None:
        values = {"comparison": comparison.id, "run": comparison.run_id, "ignored": ignored}
        measured.values["findings"] = query(session, "releases/gate/findings", values)[0]["count"]
    if thresholds.max_accuracy_drop is not None:
        if summary.accuracy and summary.baseline_accuracy:
            drop = summary.baseline_accuracy.las - summary.accuracy.las
            measured.values["accuracy_drop"] = in_points(drop)
        else:
            measured.idle.append(
                "--max-accuracy-drop checked nothing, as it needs gold trees for both builds"
            )
    if "overgenerated" in measured.values and not summary.shared_ungrammatical:
        measured.idle.append(
            "--max-overgenerated checked nothing, as no shared sentence is marked ungrammatical"
        )
    if (
        "changed" in measured.values
        and not Subject.of_change(comparison, Change.CHANGED_ANALYSIS).required(session).evidence
    ):
        measured.idle.append(
            "--max-changed checked nothing, as it needs the rules or types of both builds"
        )
    return measured
