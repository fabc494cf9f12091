"""The gate's verdict as JUnit XML, with a test for each check that has a limit."""

from xml.etree import ElementTree

from parsemine.choices import Change
from parsemine.errors import printable
from parsemine.releases.reports import markdown
from parsemine.releases.reports.report import RunReport
from parsemine.schemas.releases import Gate
from parsemine.summaries import leads

_CAUSES = 3


def document(report: RunReport, gate: Gate) -> bytes:
    name = printable(f"parsemine.{report.run.parser.name}.{report.run.corpus}")
    checked = [check for check in gate.all_checks if check.limit is not None]
    totals = {
        "tests": str(len(checked) or 1),
        "failures": str(sum(not check.passed for check in checked)),
        "errors": "0",
    }
    root, details = ElementTree.Element("testsuites", totals), markdown.document(report)
    suite = ElementTree.SubElement(root, "testsuite", totals, name=name)
    changes: dict[str, Change] = {check.name: check.change for check in gate.checks}
    for check in checked:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=check.name)
        if not check.passed:
            lines, causes = _causes(report, gate, changes.get(check.name, Change.REGRESSION))
            parts = (
                *lines,
                f"{check.title}: {check.figure}, over {check.bound}",
                gate.notice,
                *causes,
            )
            message = printable("; ".join(filter(None, parts)))
            ElementTree.SubElement(case, "failure", message=message).text = details
    if not checked:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name="gate")
        ElementTree.SubElement(case, "skipped", message=printable(gate.notice or ""))
    ElementTree.indent(root)
    written: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return written + b"\n"


def _causes(report: RunReport, gate: Gate, change: Change) -> tuple[list[str], list[str]]:
    """The largest findings that count: the lines of those that have any, and all their labels."""
    if not (listed := report.summary and report.summary.sections.get(change)):
        return [], []
    counting = [f for f in listed.items if f.state != "ignored" or f.key in gate.lapsed_ignores][
        :_CAUSES
    ]
    lines = [
        f"{lead.line.place} {lead.effect}"
        for lead in leads(change, listed)
        if lead.finding in counting
    ]
    verb = "broke" if change is Change.REGRESSION else "has"
    return lines, [f"{finding.label[:200]} {verb} {finding.explains:,}" for finding in counting]
