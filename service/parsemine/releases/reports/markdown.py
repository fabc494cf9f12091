"""A comparison as Markdown for a pull request, with the gate's verdict if there is one."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote, urlencode

from parsemine.choices import Change
from parsemine.corpus import repositories
from parsemine.errors import printable
from parsemine.releases import comparisons
from parsemine.releases.findings import findings
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.reports.report import RunReport
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.edits import Edit
from parsemine.schemas.faults import FaultChanges
from parsemine.schemas.findings import Findings, MarkedSentence
from parsemine.schemas.formats import Accuracy
from parsemine.schemas.releases import (
    ChangedFormQuery,
    ChangedSentenceQuery,
)
from parsemine.schemas.sentences import Sentence
from parsemine.summaries import ComparisonBrief, Lead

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


def document(report: RunReport) -> str:
    return "\n".join(_Markdown(report).lines()) + "\n"


class _Markdown:
    def __init__(self, report: RunReport) -> None:
        self.session, self.run, self.comparison = report.session, report.run, report.comparison
        self.gate, self.site, self.early = report.gate, report.site, report.early
        self.summary = report.summary

    def _link(self, title: str, path: str, **query: object) -> str:
        address = f"{self.site}{path}{'?' * bool(query)}{urlencode(query)}"
        return f" · {_linked(title, address)}" if self.site else ""

    def lines(self) -> Iterator[str]:
        run, comparison, gate = self.run, self.comparison, self.gate
        against = f"against {_code(comparison.baseline.version)}" if comparison else ""
        outcome = gate.wording if gate else against
        yield f"### parsemine: {_code(run.parser.name)} {_code(run.version)} {outcome}\n"
        for lead in self.summary.leads if self.summary else ():
            yield from _lead(lead)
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
        if comparison is None or self.summary is None:
            return
        yield from _figures(self.summary)
        for change in dict.fromkeys([Change.REGRESSION, *self.summary.sections]):
            yield from self._findings(comparison, change, self.summary.sections.get(change))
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

    def _findings(
        self, comparison: ComparisonRow, change: Change, listed: Findings | None
    ) -> Iterator[str]:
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
            for sentence in finding.examples[:1]:
                yield from _example(sentence, "   ")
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
        for sentence in sorted(sentences, key=lambda example: len(example.tokens))[:_SENTENCES]:
            said = f": {_code(sentence.message)}" if sentence.message else ""
            place = f"{_code(sentence.name)}: " * bool(sentence.path)
            yield f"- {place}{_code(sentence.in_one_line)} ({sentence.shown_verdict}{said})"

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
            lists["Forms to blame"] = [suspect.form for suspect in ranked]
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
    verb = "added" if edit.before is None else "deleted" if edit.after is None else "changed"
    line = _linked(f"Line {edit.line}", edit.url)
    return f"   - {line} of {_code(edit.path)} was {verb} ({edit.certainty})"


def _lead(lead: Lead) -> Iterator[str]:
    place = _linked(_code(lead.line.place), lead.line.url)
    yield f"**{place} {lead.effect}** ({lead.grounds(_code)})\n"
    yield from _fenced(list(lead.diff()), "diff")
    if smallest := lead.finding.smallest:
        yield "The smallest input that it breaks:\n"
        yield from _fenced(smallest.text.expandtabs(4).split("\n"))
    for sentence in lead.finding.examples:
        yield from _example(sentence)
    yield ""


def _fenced(lines: Sequence[str], language: str = "", indent: str = "") -> Iterator[str]:
    lines = list(map(printable, lines))
    fence = "`" * max(3, *(len(run) + 1 for run in re.findall("`+", " ".join(["`", *lines]))))
    return (indent + line for line in (fence + language, *lines, fence))


def _example(sentence: MarkedSentence, indent: str = "") -> Iterator[str]:
    if sentence.is_code:
        excerpt = sentence.excerpt(sentence.start, sentence.end, 1)
        yield f"{indent}- {_code(excerpt.place)}"
        yield from _fenced(excerpt.lines(), indent=f"{indent}  ")
    else:
        yield f"{indent}- {_code(sentence.bracketed())}"


def _figures(summary: ComparisonBrief) -> Iterator[str]:
    figures, gate = summary.figures, summary.gate
    if figures.tokens_notice:
        yield f"**{figures.tokens_notice}**"
    if figures.coverage is not None and figures.baseline_coverage is not None:
        yield f"Coverage went from {figures.baseline_coverage:.2%} to {figures.coverage:.2%}."
    yield (
        f"Of {figures.shared:,} shared sentences, {figures.newly_failing:,} newly fail and"
        f" {figures.newly_parsing:,} newly parse."
    )
    yield from summary.notices(_code)
    if gate and not all(guard.passed for guard in gate.guards):
        lost = "Parses" if gate.lacks_only_parses else "Sentences"
        yield f"\n**{lost} went missing.** If that is on purpose, upload with `--allow-missing`."
