"""A comparison, or a run that has none, as one HTML page that needs no server."""

from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from parsemine.builds import runs
from parsemine.choices import FindingUnit
from parsemine.jobs import queue
from parsemine.releases import comparisons
from parsemine.releases.findings import findings
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.reports.report import RunReport
from parsemine.schemas.findings import (
    Finding,
    Findings,
    FindingSentenceQuery,
    MarkedSentence,
)
from parsemine.server.web import parse_views
from parsemine.server.web.rendering import FOLDER, templates

# These keep the file to a few megabytes.
_FINDINGS = 30  # of each change
_SENTENCES = 20  # of each finding
_PARSES = 3


@dataclass(frozen=True)
class _Group:
    finding: Finding | None  # None for the sentences that have none
    sentences: list[MarkedSentence]
    views: list[parse_views.View]


def html(report: RunReport) -> str:
    report = replace(report, most_findings=_FINDINGS)
    session, run, comparison, gate = report.session, report.run, report.comparison, report.gate
    main = Subject.of_change(comparison) if comparison else Subject(run)
    queue.require_done(main.job(session), str(main))
    lists = (
        report.summary.sections.items() if report.summary else [(None, report.findings_of(None))]
    )
    sections = [
        (change, listed, _groups(session, Subject(run, comparison, change), listed))
        for change, listed in lists
        if listed and listed.failures
    ]
    return templates.get_template("report.html").render(
        run=runs.describe(session, run),
        baseline=comparison and runs.describe(session, comparison.baseline),
        comparison=comparison and comparisons.describe(comparison),
        gate=gate,
        whole=report.summary,
        sections=sections,
        style=(FOLDER / "static" / "content.css").read_text(encoding="utf-8"),
    )


def _groups(session: Session, subject: Subject, listed: Findings) -> list[_Group]:
    has_others = listed.unexplained and listed.unit is FindingUnit.SENTENCES
    groups = []
    for finding in [*listed.items, *[None] * bool(has_others)]:
        wanted = FindingSentenceQuery(key=finding and finding.key, limit=_SENTENCES)
        sentences = (
            [] if subject.run.pruned_at else findings.sentences(session, subject, wanted).items
        )
        views = parse_views.with_parses(subject, finding, sentences[:_PARSES])
        groups.append(_Group(finding, sentences, views))
    return groups
