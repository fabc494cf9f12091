"""The gate's verdict as JUnit XML, with a test for each check that has a limit."""

from xml.etree import ElementTree

from parsemine.choices import Change
from parsemine.errors import printable
from parsemine.releases.findings.subjects import Subject
from parsemine.releases.reports.markdown import Summary, first_findings
from parsemine.schemas.releases import Gate

_CAUSES = 3


def document(summary: Summary, gate: Gate) -> bytes:
    name = printable(f"parsemine.{summary.run.parser.name}.{summary.run.corpus}")
    checked = [check for check in gate.all_checks if check.limit is not None]
    totals = {
        "tests": str(len(checked) or 1),
        "failures": str(sum(not check.passed for check in checked)),
        "errors": "0",
    }
    root, details = ElementTree.Element("testsuites", totals), summary.text()
    suite = ElementTree.SubElement(root, "testsuite", totals, name=name)
    changes: dict[str, Change] = {check.name: check.change for check in gate.checks}
    for check in checked:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name=check.name)
        if not check.passed:
            causes = _causes(summary, gate, changes.get(check.name, Change.REGRESSION))
            parts = f"{check.title}: {check.figure}, over {check.bound}", gate.notice, *causes
            message = printable("; ".join(filter(None, parts)))
            ElementTree.SubElement(case, "failure", message=message).text = details
    if not checked:
        case = ElementTree.SubElement(suite, "testcase", classname=name, name="gate")
        ElementTree.SubElement(case, "skipped", message=printable(gate.notice or ""))
    ElementTree.indent(root)
    written: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return written + b"\n"


def _causes(summary: Summary, gate: Gate, change: Change) -> list[str]:
    comparison = summary.comparison
    listed = (
        first_findings(summary.session, Subject.of_change(comparison, change))
        if comparison
        else None
    )
    verb = "broke" if change is Change.REGRESSION else "has"
    return [
        f"{finding.label[:200]} {verb} {finding.explains:,}"
        for finding in (listed.items if listed else ())
        if finding.state != "ignored" or finding.key in gate.lapsed_ignores
    ][:_CAUSES]
