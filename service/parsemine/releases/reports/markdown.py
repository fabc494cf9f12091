"""A comparison as Markdown for a pull request, with the gate's verdict if there is one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import quote, urlencode

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus import repositories
from parsemine.corpus.tables import RunRow
from parsemine.errors import printable
from parsemine.releases import comparisons
from parsemine.releases.findings import findings
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.edits import Edit
from parsemine.schemas.faults import FaultChanges
from parsemine.schemas.findings import FindingQuery, Findings
from parsemine.schemas.formats import Accuracy
from parsemine.schemas.releases import (
    ChangedFormQuery,
    ChangedSentenceQuery,
    ComparisonSummary,
    Gate,
)
from parsemine.schemas.sentences import Sentence

_SHOWN = 10
_SENTENCES = 5


def _code(text: str) -> str:
    """Users' text as a code span, in which no markup, link or mention has any effect."""
    text = printable(text if len(text) <= 300 else f"{text[:300]}…")
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " * ("`" in text)
    return f"{fence}{padding}{text}{padding}{fence}"


def _linked(title: str, url: str | None) -> str:
    return f"[{title}]({quote(url, ':/[]#%?&=+')})" if url else title


def first_findings(session: Session, subject: Subject) -> Findings | None:
    stored = subject.explanation(session)
    return findings.listed(session, subject, FindingQuery(limit=_SHOWN)) if stored else None


@dataclass(frozen=True)
class Summary:
    session: Session
    run: RunRow
    comparison: ComparisonRow | None
    gate: Gate | None
    site: str | None  # the service's address; None where the reader cannot reach it
    early: bool = False  # the forms may not be ranked yet

    def text(self) -> str:
        return "\n".join(self._lines()) + "\n"

    def _link(self, title: str, path: str, **query: object) -> str:
        address = f"{self.site}{path}{'?' * bool(query)}{urlencode(query)}"
        return f" · {_linked(title, address)}" if self.site else ""

    def _lines(self) -> Iterator[str]:
        run, comparison, gate = self.run, self.comparison, self.gate
        against = f"against {_code(comparison.baseline.version)}" if comparison else ""
        outcome = gate.wording if gate else against
        yield f"### parsemine: {_code(run.parser.name)} {_code(run.version)} {outcome}\n"
        if gate and gate.notice:
            yield f"**{'Note' if gate.judged else 'Nothing was judged'}:** {_code(gate.notice)}\n"
        baseline = (
            f" · Baseline: {_code(run.baseline_reason)}"
            if comparison and comparison.is_default
            else ""
        )
        yield f"Corpus {_code(run.corpus)}{baseline}{self._link('Open the run', f'/runs/{run.id}')}\n"
        if run.commit and run.commit_subject:
            between = repositories.comparison_url(run, comparison.baseline) if comparison else None
            commit = _linked("Commit", repositories.commit_url(run))
            more = f" · {_linked('all commits since the baseline', between)}" if between else ""
            yield f"{commit}: {_code(run.commit_subject)}{more}\n"
        if run.has_gold and not (comparison and comparison.baseline.has_gold):
            yield f"Against the gold trees: {Accuracy(**run.counts['accuracy'])}."
        if comparison is None:
            return
        yield from _figures(ComparisonSummary.model_validate(comparison.summary), gate)
        for change in (
            Change.REGRESSION,
            Change.OVERGENERATION,
            Change.CHANGED_ANALYSIS,
            Change.IMPROVEMENT,
        ):
            yield from self._findings(comparison, change)
            # Which sentences a trained parser gets all right is mostly chance.
            if change in (Change.REGRESSION, Change.OVERGENERATION) and not run.has_gold:
                yield from self._shortest(comparison, change)
        if gate:
            yield from self._faults(gate.faults)
            yield "\n| Check | Found | Limit | Result |\n| --- | ---: | ---: | --- |"
            for check in gate.all_checks:
                verdict = (
                    ""
                    if check.limit is None
                    else "passed"
                    if check.passed
                    else "**stops the build**"
                )
                yield f"| {check.title} | {check.figure} | {check.bound} | {verdict} |"
        yield from self._forms(comparison)

    def _findings(self, comparison: ComparisonRow, change: Change) -> Iterator[str]:
        listed = first_findings(self.session, Subject.of_change(comparison, change))
        if listed is None or not listed.items:
            return
        yield f"\n#### {change.heading}\n"
        for finding in listed.items:
            state = (
                ", back"
                if finding.is_back
                else ""
                if finding.state == "open"
                else f", {finding.state}"
            )
            link = self._link(
                "see them",
                f"/comparisons/{comparison.id}/findings",
                change=change,
                key=finding.key[:1000],
            )
            yield f"1. {_code(finding.label)}: {finding.explains:,} {finding.unit}{state}{link}"
            if finding.detail:
                yield f"   - {_code(finding.detail)}"
            yield from (f"   - {_code(sentence.bracketed())}" for sentence in finding.examples[:1])
            yield from map(_edit, finding.edits[:1])
        if listed.total > _SHOWN:
            yield f"\nSmaller findings: {listed.total - _SHOWN:,}."
        if listed.unexplained:
            yield f"\n{listed.unit.capitalize()} with no finding: {listed.unexplained:,}."

    def _shortest(self, comparison: ComparisonRow, change: Change) -> Iterator[str]:
        subject, sentences = Subject.of_change(comparison, change), list[Sentence]()
        if subject.explanation(self.session):
            sentences += findings.shortest(self.session, subject, _SENTENCES)
        elif comparison.job.finished_at:
            wanted = ChangedSentenceQuery(change=change, limit=200)
            sentences += comparisons.sentences(self.session, comparison, wanted).items
        if sentences:
            what = "broken sentences" if change is Change.REGRESSION else change.subjects()
            yield f"\n#### The shortest {what}\n"
        for sentence in sorted(sentences, key=lambda own: len(own.tokens))[:_SENTENCES]:
            said = f": {_code(sentence.message)}" if sentence.message else ""
            yield f"- {_code(sentence.text)} ({sentence.shown_verdict}{said})"

    def _faults(self, changes: FaultChanges | None) -> Iterator[str]:
        if changes is None or changes.tally is None:
            return
        yield f"\n#### Faults: {changes.tally}\n"
        for verb, faults in ("Mends", changes.mended), ("Brings back", changes.back):
            for fault in faults[:_SHOWN]:
                link = self._link("its history", f"/faults/{fault.id}")
                yield f"- {verb} {_code(fault.label)} ({_code(fault.history)}){link}"

    def _forms(self, comparison: ComparisonRow) -> Iterator[str]:
        lists: dict[str, Sequence[str]] = {}
        if not self.early and not self.run.has_gold:
            ranked = comparisons.forms(
                self.session, comparison, ChangedFormQuery(limit=_SHOWN)
            ).items
            lists["Forms to blame"] = [own.form for own in ranked]
        if gate := self.gate:
            is_checked = any(
                check.name == "new_suspects" and not check.passed for check in gate.checks
            )
            lists["New suspects"] = gate.new_suspects if is_checked or not self.run.has_gold else []
            lists["Marked fixed, and back"] = gate.regressed
        for title, names in lists.items():
            if names:
                yield f"\n{title}: {', '.join(map(_code, names[: 3 * _SHOWN]))}."


def _edit(edit: Edit) -> str:
    texts = [_code(text.strip() or " ") for text in (edit.before, edit.after) if text is not None]
    verb = "added" if edit.before is None else "deleted" if edit.after is None else "changed"
    line = _linked(f"Line {edit.line}", edit.url)
    return f"   - {line} of {_code(edit.path)} was {verb}: {' → '.join(texts)}"


def _figures(summary: ComparisonSummary, gate: Gate | None) -> Iterator[str]:
    if summary.tokens_notice:
        yield f"**{summary.tokens_notice}**"
    if summary.coverage is not None and summary.baseline_coverage is not None:
        yield f"Coverage went from {summary.baseline_coverage:.2%} to {summary.coverage:.2%}."
    if summary.coverage_notice:
        yield summary.coverage_notice
    yield (
        f"Of {summary.shared:,} shared sentences, {summary.newly_failing:,} newly fail and"
        f" {summary.newly_parsing:,} newly parse."
    )
    yield from summary.on_wrong_parses(_code)
    if summary.newly_excluded or summary.newly_skipped:
        yield (
            f"Coverage leaves out {summary.newly_excluded:,} new timeouts and errors, and"
            f" {summary.newly_skipped:,} sentences that are now skipped."
        )
    if summary.remembered:
        yield f"The baseline did not try {summary.remembered:,} of them, so an earlier run's verdicts count."
    if summary.added or summary.removed:
        yield f"The corpus gained {summary.added:,} sentences and lost {summary.removed:,}."
    if gate and gate.ignored_sentences:
        yield f"Ignored forms and findings account for {gate.ignored_sentences:,}, which do not count."
    if gate and not all(guard.passed for guard in gate.guards):
        yield "\n**Sentences went missing.** If the corpus shrank on purpose, upload with `--allow-missing`."
