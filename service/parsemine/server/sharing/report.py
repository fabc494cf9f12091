"""A comparison, or a run that has none, as one HTML page that needs no server."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from parsemine.builds import runs
from parsemine.choices import Change, FindingUnit
from parsemine.corpus.tables import RunRow
from parsemine.jobs import queue
from parsemine.releases import comparisons
from parsemine.releases.findings import findings
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.findings import (
    Finding,
    FindingQuery,
    Findings,
    FindingSentenceQuery,
    MarkedSentence,
)
from parsemine.schemas.releases import Gate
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


def html(session: Session, run: RunRow, comparison: ComparisonRow | None, gate: Gate | None) -> str:
    subjects = [Subject(run)]
    if comparison:
        order = (
            Change.REGRESSION,
            Change.OVERGENERATION,
            Change.CHANGED_ANALYSIS,
            Change.IMPROVEMENT,
        )
        subjects = [Subject.of_change(comparison, change) for change in order]
    queue.require_done(subjects[0].job(session), str(subjects[0]))
    sections = []
    for subject in (own for own in subjects if own.explanation(session)):
        listed = findings.listed(session, subject, FindingQuery(limit=_FINDINGS))
        if listed.failures:
            sections.append((subject.change, listed, _groups(session, subject, listed)))
    return templates.get_template("report.html").render(
        run=runs.describe(session, run),
        baseline=comparison and runs.describe(session, comparison.baseline),
        comparison=comparison and comparisons.describe(comparison),
        gate=gate,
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
