"""The gate's result as Markdown for a pull request, and as JUnit XML."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote, urlencode, urljoin
from xml.etree import ElementTree

from sqlalchemy.orm import Session

from parsemine.choices import Change
from parsemine.corpus.tables import RunRow
from parsemine.errors import Conflict, printable
from parsemine.releases import comparisons, gate
from parsemine.releases.findings import findings
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.tables import ComparisonRow
from parsemine.schemas.faults import FaultChanges
from parsemine.schemas.findings import Finding, FindingQuery, Findings
from parsemine.schemas.formats import Accuracy
from parsemine.schemas.releases import (
    ChangedFormQuery,
    ChangedSentenceQuery,
    ComparisonSummary,
    Gate,
    ReportQuery,
)
from parsemine.schemas.sentences import Sentence

_SHOWN = 10
_SENTENCES = 5


def report(session: Session, run: RunRow, query: ReportQuery, page: str) -> bytes:
    """`page` is the address of the run's page."""
    result = gate.judge(session, run, query, early=query.early)
    if result.status == "waiting":
        raise Conflict(f"run {run.id} has not been mined and compared yet")
    comparison = comparisons.default_of(session, run)
    markdown = "\n".join(_markdown(session, run, comparison, result, page, query.early)) + "\n"
    if query.format == "markdown":
        return markdown.encode()
    causes = {}
    for check in result.checks if comparison else ():
        found = comparison and _found(session, Subject.of_change(comparison, check.change))
        causes[str(check.name)] = [
            finding
            for finding in (found.items if found else ())
            if finding.state != "ignored" or finding.key in result.lapsed_ignores
        ][:3]
    return _junit(run, result, markdown, causes)


def _code(text: str) -> str:
    """Users' text as a code span, in which no markup, link or mention has any effect."""
    text = printable(text if len(text) <= 300 else f"{text[:300]}…")
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " * ("`" in text)
    return f"{fence}{padding}{text}{padding}{fence}"


def _markdown(
    session: Session,
    run: RunRow,
    comparison: ComparisonRow | None,
    result: Gate,
    page: str,
    early: bool,
) -> Iterator[str]:
    yield f"### parsemine: {_code(run.parser.name)} {_code(run.version)} {result.outcome}\n"
    if result.notice:
        yield f"**{'Note' if result.judged else 'Nothing was judged'}:** {_code(result.notice)}\n"
    baseline = f" Baseline: {_code(run.baseline_reason)}." if comparison else ""
    yield f"Corpus {_code(run.corpus)}.{baseline} [Open the run]({quote(page, ':/[]')})."
    if run.has_gold and not (comparison and comparison.baseline.has_gold):
        yield f"Against the gold trees: {Accuracy(**run.counts['accuracy'])}."
    if comparison is None:
        return
    yield from _figures(ComparisonSummary.model_validate(comparison.summary), result)
    listing = quote(urljoin(page, f"../comparisons/{comparison.id}/findings"), ":/[]")
    yield from _findings(session, Subject.of_change(comparison), listing)
    if not run.has_gold:  # there, the shortest broke by chance
        yield from _shortest(session, comparison, Change.REGRESSION)
    for change in Change.OVERGENERATION, Change.CHANGED_ANALYSIS:
        yield from _findings(session, Subject.of_change(comparison, change), listing)
    yield from _shortest(session, comparison, Change.OVERGENERATION)
    yield from _findings(session, Subject.of_change(comparison, Change.IMPROVEMENT), listing)
    yield from _faults(result.faults, page)
    yield "\n| Check | Found | Limit | Result |\n| --- | ---: | ---: | --- |"
    for check in result.all_checks:
        verdict = "" if check.limit is None else "passed" if check.passed else "**failed**"
        yield f"| {check.title} | {check.figure} | {check.bound} | {verdict} |"
    # Which sentences a trained parser gets all right is mostly chance, and so are their words.
    is_chance = run.has_gold and all(c.passed for c in result.checks if c.name == "new_suspects")
    broke = (
        []
        if early or run.has_gold
        else comparisons.forms(session, comparison, ChangedFormQuery(limit=_SHOWN)).items
    )
    for title, names in (
        ("Forms to blame", [each.form for each in broke]),
        ("New suspects", [] if is_chance else result.new_suspects),
        ("Marked fixed, and back", result.regressed),
    ):
        if names:
            yield f"\n{title}: {', '.join(map(_code, names[: 3 * _SHOWN]))}."


def _figures(summary: ComparisonSummary, result: Gate) -> Iterator[str]:
    if summary.tokens_notice:
        yield f"**{summary.tokens_notice}**"
    if summary.coverage is not None and summary.baseline_coverage is not None:
        yield f"Coverage went from {summary.baseline_coverage:.2%} to {summary.coverage:.2%}."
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
    if result.ignored_sentences:
        yield f"Ignored forms and findings account for {result.ignored_sentences:,}, which do not count."
    if not all(guard.passed for guard in result.guards):
        yield "\n**Sentences went missing.** If the corpus shrank on purpose, upload with `--allow-missing`."


def _faults(changes: FaultChanges | None, page: str) -> Iterator[str]:
    if changes is None or changes.tally is None:
        return
    yield f"\n#### Faults: {changes.tally}\n"
    for verb, faults in ("Mends", changes.mended), ("Brings back", changes.back):
        for fault in faults[:_SHOWN]:
            link = quote(urljoin(page, f"../faults/{fault.id}"), ":/[]")
            yield f"- {verb} {_code(fault.label)} ({_code(fault.history)}) · [its history]({link})"


def _shortest(session: Session, comparison: ComparisonRow, change: Change) -> Iterator[str]:
    subject = Subject.of_change(comparison, change)
    if subject.explanation(session):
        broken: Sequence[Sentence] = findings.shortest(session, subject, _SENTENCES)
    else:
        broken = (
            comparisons.sentences(
                session, comparison, ChangedSentenceQuery(change=change, limit=200)
            ).items
            if comparison.job.finished_at
            else []
        )
    if broken:
        what = "broken sentences" if change is Change.REGRESSION else change.subjects()
        yield f"\n#### The shortest {what}\n"
    for each in sorted(broken, key=lambda each: len(each.tokens))[:_SENTENCES]:
        said = f": {_code(each.message)}" if each.message else ""
        yield f"- {_code(each.text)} ({each.shown_verdict}{said})"


def _found(session: Session, subject: Subject) -> Findings | None:
    stored = subject.explanation(session)
    return findings.listed(session, subject, FindingQuery(limit=_SHOWN)) if stored else None


def _findings(session: Session, subject: Subject, page: str) -> Iterator[str]:
    found = _found(session, subject)
    if found is None or not found.items:
        return
    yield f"\n#### {(subject.change or Change.REGRESSION).heading}\n"
    for each in found.items:
        state = ", back" if each.is_back else "" if each.state == "open" else f", {each.state}"
        link = f"{page}?{urlencode({'change': subject.change, 'key': each.key[:1000]})}"
        yield f"1. {_code(each.label)}: {each.explains:,} {each.unit}{state} · [see them]({link})"
        if each.detail:
            yield f"   - {_code(each.detail)}"
        yield from (f"   - {_code(sentence.bracketed())}" for sentence in each.examples[:1])
    if found.total > _SHOWN:
        yield f"\nSmaller findings: {found.total - _SHOWN:,}."
    if found.unexplained:
        yield f"\n{found.unit.capitalize()} with no finding: {found.unexplained:,}."


def _junit(run: RunRow, result: Gate, details: str, causes: dict[str, list[Finding]]) -> bytes:
    name = printable(f"parsemine.{run.parser.name}.{run.corpus}")
    checked = [check for check in result.all_checks if check.limit is not None]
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
            message = f"{check.title}: {check.figure}, over {check.bound}"
            verb = "has" if check.name in ("overgenerated", "changed") else "broke"
            own = causes.get(check.name, causes.get("newly_failing", []))
            named = (f"{each.label[:200]} {verb} {each.explains:,}" for each in own)
            message = printable("; ".join(filter(None, [message, result.notice, *named])))
            ElementTree.SubElement(case, "failure", message=message).text = details
    if not checked:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name="gate")
        ElementTree.SubElement(case, "skipped", message=printable(result.notice or ""))
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"
