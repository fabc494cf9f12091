"""The gate's result as Markdown for a pull request, and as JUnit XML."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.errors import Conflict, printable
from parsemine.releases import comparisons, gate
from parsemine.releases.findings import findings
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.findings import Finding, FindingQuery, Findings, FindingSentenceQuery
from parsemine.schemas.releases import (
    ChangedSentenceQuery,
    ChangeQuery,
    Check,
    ComparisonSummary,
    Gate,
    ReportQuery,
)

_SHOWN = 10
_TITLES = {
    "coverage_drop": "Coverage drop, in points",
    "newly_failing": "Newly failing sentences",
    "new_suspects": "New suspects",
    "regressed": "Fixed forms and findings that are back",
}


def report(session: Session, run: RunRow, query: ReportQuery) -> bytes:
    result = gate.judge(session, run, query)
    if result.status == "waiting":
        raise Conflict(f"run {run.id} has not been mined and compared yet")
    comparison = comparisons.default_of(session, run)
    markdown = "\n".join(_markdown(session, run, comparison, result)) + "\n"
    if query.format == "markdown":
        return markdown.encode()
    found = _found(session, Subject.of_change(comparison)) if comparison else None
    causes = [each for each in (found.items if found else ()) if each.state != "ignored"]
    return _junit(run, result, markdown, causes[:3])


def _code(text: str) -> str:
    """Users' text as a code span, in which no markup, link or mention has any effect."""
    text = printable(text if len(text) <= 300 else f"{text[:300]}…")
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " * ("`" in text)
    return f"{fence}{padding}{text}{padding}{fence}"


def _number(value: float | None) -> str:
    return "none" if value is None else f"{value:,.0f}" if value == int(value) else f"{value:.3g}"


def _markdown(
    session: Session, run: RunRow, comparison: ComparisonRow | None, result: Gate
) -> Iterator[str]:
    yield f"### parsemine: {_code(run.parser.name)} {_code(run.version)} {result.status}\n"
    yield f"Corpus {_code(run.corpus)}. Baseline: {_code(run.baseline_reason)}."
    if comparison is None:
        return
    summary = ComparisonSummary.model_validate(comparison.summary)
    if summary.coverage is not None and summary.baseline_coverage is not None:
        yield f"Coverage went from {summary.baseline_coverage:.2%} to {summary.coverage:.2%}."
    yield (
        f"Of {summary.shared:,} shared sentences, {summary.newly_failing:,} newly fail and"
        f" {summary.newly_parsing:,} newly parse."
    )
    if summary.added or summary.removed:
        yield f"The corpus gained {summary.added:,} sentences and lost {summary.removed:,}."
    if result.ignored_sentences:
        yield f"Ignored forms and findings account for {result.ignored_sentences:,}, which do not count."
    for change in Change:
        yield from _findings(session, Subject.of_change(comparison, change))
    yield "\n| Check | Found | Limit | Result |\n| --- | ---: | ---: | --- |"
    for check in result.checks:
        verdict = "" if check.limit is None else "passed" if check.passed else "**failed**"
        yield f"| {_TITLES[check.name]} | {_number(check.value)} | {_number(check.limit)} | {verdict} |"

    for change, title in (
        (Change.REGRESSION, "Forms that broke"),
        (Change.IMPROVEMENT, "Forms that were fixed"),
    ):
        forms = comparisons.forms(
            session, comparison, ChangeQuery(change=change, limit=_SHOWN)
        ).items
        if forms:
            yield f"\n#### {title}\n"
        for each in forms:
            state = "" if each.state == "open" else f", {each.state}"
            yield f"1. {_code(each.form)}: {each.score:.1f} sentences{state}"
            wanted = ChangedSentenceQuery(change=change, form=each.form, limit=1)
            for sentence in comparisons.sentences(session, comparison, wanted).items:
                yield f"   - {_code(sentence.text)}"
    for title, names in ("New suspects", result.new_suspects), ("Regressed", result.regressed):
        if names:
            yield f"\n#### {title}\n\n{', '.join(map(_code, names[: 3 * _SHOWN]))}"


def _found(session: Session, subject: Subject) -> Findings | None:
    stored = subject.explanation(session)
    return findings.listed(session, subject, FindingQuery(limit=_SHOWN)) if stored else None


def _findings(session: Session, subject: Subject) -> Iterator[str]:
    found = _found(session, subject)
    if found is None or not found.failures:
        return
    yield f"\n#### {'What broke' if subject.change is Change.REGRESSION else 'What was fixed'}\n"
    for each in found.items:
        state = "" if each.state == "open" else f", {each.state}"
        yield f"1. {_code(each.label)}: {each.explains:,} sentences{state}"
        yield from (f"   - {_code(sentence.bracketed())}" for sentence in each.examples[:1])
    if found.total > _SHOWN:
        yield f"\nSmaller findings: {found.total - _SHOWN:,}."
    if found.unexplained:
        yield f"\nSentences with no finding: {found.unexplained:,}.\n"
        for sentence in findings.sentences(session, subject, FindingSentenceQuery(limit=5)).items:
            said = f": {_code(sentence.message)}" if sentence.message else ""
            yield f"- {_code(sentence.text)}{said}"


def _junit(run: RunRow, result: Gate, details: str, causes: list[Finding]) -> bytes:
    name = printable(f"parsemine.{run.parser.name}.{run.corpus}")
    checked: list[Check] = [check for check in result.checks if check.limit is not None]
    totals = {
        "tests": str(len(checked) or 1),
        "failures": str(sum(not check.passed for check in checked)),
        "errors": "0",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name=name)
    for check in checked:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=check.name)
        if not check.passed:
            message = f"{_TITLES[check.name]}: {_number(check.value)}, over {_number(check.limit)}"
            named = "".join(f"; {each.label[:200]} broke {each.explains:,}" for each in causes)
            ElementTree.SubElement(
                case, "failure", message=message + printable(named)
            ).text = details
    if not checked:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name="gate")
        why = "no threshold was given" if result.checks else printable(run.baseline_reason)
        ElementTree.SubElement(case, "skipped", message=why)
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"
