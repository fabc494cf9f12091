import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import UUID

import click

from parsemine.choices import Change, FindingUnit
from parsemine.cli import display, options, run_names, sections
from parsemine.cli.commands import findings
from parsemine.cli.connection import connect
from parsemine.cli.exits import Exit
from parsemine.cli.options import Given
from parsemine.errors import counted, quoted

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.releases import Gate, Guard, Thresholds

_CAUSES = {
    Change.REGRESSION: "broken by",
    Change.OVERGENERATION: "let through by",
    Change.CHANGED_ANALYSIS: "changed",
}
_REPORT = click.Path(dir_okay=False, writable=True, path_type=Path)
_FORMATS = {"code_quality": "gitlab"}  # the service's name for an option's report
SECTION = "The gate"
threshold_options = options.group(
    "thresholds",
    SECTION,
    max_coverage_drop={"type": float, "help": "Fail past this drop, in percentage points."},
    max_newly_failing={"type": int, "help": "Fail past this many newly failing sentences."},
    max_new_suspects={"type": int, "help": "Fail past this many new suspects."},
    max_regressed={
        "type": int,
        "help": "Fail past this many forms and findings that someone marked as fixed, and that fail again.",
    },
    max_overgenerated={
        "type": int,
        "help": "Fail past this many ungrammatical sentences that newly parse.",
    },
    max_changed={"type": int, "help": "Fail past this many sentences with another analysis."},
    max_findings={"type": int, "help": "Fail past this many findings of what broke."},
    max_accuracy_drop={
        "type": float,
        "metavar": "POINTS",
        "help": "Against gold trees: fail past this drop in LAS.",
    },
    max_missing={
        "type": int,
        "help": "Fail past this many sentences lost or skipped. Default: 0 if any other threshold is set.",
    },
    require_baseline={"is_flag": True, "help": "Fail if there is no baseline to judge by."},
    allow_first={
        "is_flag": True,
        "help": "With --require-baseline: let the parser's very first run pass.",
    },
)
early_option = options.option(
    SECTION,
    "--early",
    is_flag=True,
    help="Give the verdict as soon as the thresholds can be checked, without waiting for the suspects.",
)
REPORTS = {
    "markdown": {"type": _REPORT, "help": "Write a summary for a pull request to this file."},
    "html": {
        "type": _REPORT,
        "help": "Write a page that needs no server, with sentences and parses.",
    },
}
report_options = options.group(
    "reports",
    "Reports",
    **REPORTS,
    junit={"type": _REPORT, "help": "Write JUnit XML to this file."},
    code_quality={
        "type": _REPORT,
        "help": "Write GitLab's Code Quality report, with the lines to blame.",
    },
)


def write_report(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def pass_gate(
    client: "Client",
    run: UUID,
    thresholds: "Thresholds",
    reports: Given,
    timeout: float | None,
    keep: bool = True,
    early: bool = False,
) -> "Gate":
    """Wait for the gate, write the reports, and say how it went."""
    gate = wait_for(client, run, thresholds, reports, timeout, keep, early)
    explain(client, gate)
    return gate


def wait_for(
    client: "Client",
    run: UUID,
    thresholds: "Thresholds",
    reports: Given,
    timeout: float | None,
    keep: bool = True,
    early: bool = False,
) -> "Gate":
    """It also writes the reports."""
    gate = client.gate(run, thresholds, timeout=timeout, keep=keep, early=early)
    if gate.status == "waiting":
        return gate
    compared = gate.baseline and gate.baseline.comparison
    if early and "html" in reports:  # it shows more than an early answer has
        shown = client.comparison(compared) if compared else client.run(run).analysis
        assert shown is not None
        client.wait_for_job(shown.job, timeout=timeout)
    for format, path in reports.items():
        content = client.gate_report(run, thresholds, _FORMATS.get(format, format), early=early)
        write_report(path, content)
    if os.environ.get("GITHUB_ACTIONS") and compared:
        _note_lines_on_github(client, run, thresholds, early)
    return gate


def _note_lines_on_github(
    client: "Client", run: UUID, thresholds: "Thresholds", early: bool
) -> None:
    """Its runner reads commands on both streams, and stdout is for results. An older service has none."""
    from parsemine.client import ApiError

    with suppress(ApiError):
        click.echo(client.gate_report(run, thresholds, "github", early=early), nl=False, err=True)


def explain(client: "Client", gate: "Gate", *, is_brief: bool = False) -> None:
    """`is_brief`: the findings have been printed, so it gives only the checks that tell something."""
    from parsemine.summaries import leads

    if gate.status == "waiting":
        display.note(f"error: {gate.notice or 'the comparison did not end in time'}")
        return
    compared = gate.baseline and gate.baseline.comparison
    stopping = list(dict.fromkeys(check.change for check in gate.checks if not check.passed))
    for change in () if is_brief else stopping:
        found = findings.if_possible(client, compared, change) if compared else None
        for lead in leads(change, found)[:10] if found else ():
            display.lead(lead, display.note)
    if gate.baseline and compared:
        if not is_brief:
            display.note(f"baseline: {gate.baseline.reason}")
        for check in gate.all_checks:
            if not is_brief or (
                check.limit is not None and (check.value or check.name != "missing")
            ):
                display.note(describe(check))
    if gate.regressed:
        display.note(f"marked fixed, but failing: {'; '.join(gate.regressed[:10])}")
    if gate.notice:
        display.note(f"{'note' if gate.judged else 'not judged'}: {gate.notice}")
    if gate.faults and gate.faults.tally:
        display.note(f"faults: {gate.faults.tally}")
        for verb, faults in ("mends", gate.faults.mended), ("brings back", gate.faults.back):
            for fault in faults[:10]:
                display.note(f"{verb}: {fault.label} ({fault.history})")
    if compared and not all(guard.passed for guard in gate.guards):
        cause = "the parses were left out" if gate.lacks_only_parses else "the corpus shrank"
        display.note(f"if {cause} on purpose, upload with --allow-missing")
    if compared and not is_brief:
        _say_more(client, compared, stopping)


def describe(check: "Guard") -> str:
    limit = "" if check.limit is None else f" (limit {check.bound})"
    verdict = "" if check.passed else ": FAILED"
    name, unit = check.name.replace("_", " "), ""
    if check.name.endswith("_drop"):
        name, unit = name.replace("drop", "gain") if check.value < 0 else name, " points"
    return f"{name}: {check.figure}{unit}{limit}{verdict}"


def _say_more(client: "Client", comparison: UUID, stopping: list[Change]) -> None:
    """`stopping` has the changes whose checks failed."""
    if summary := client.comparison(comparison).summary:
        if stopping and summary.tokens_notice:
            display.note(summary.tokens_notice)
        if summary.coverage_notice:
            display.note(summary.coverage_notice)
        for line in summary.on_wrong_parses(quoted):
            display.note(line)
    for change in dict.fromkeys(stopping):
        if (found := findings.if_possible(client, comparison, change)) is None:
            continue
        causes = [
            f"{finding.label[:200]} ({counted(finding.explains, finding.unit)})"
            for finding in found.items[:10]
        ]
        if causes:
            display.note(f"{_CAUSES[change]}: {'; '.join(causes)}")
        if found.unexplained and found.unit is FindingUnit.SENTENCES:
            for own in display.first(client.finding_sentences(comparison, change), 5):
                display.note(f"now {own.shown_verdict}: {own.in_one_line[:200]}")


def exit_code(gate: "Gate") -> int:
    return {"passed": 0, "failed": Exit.GATE_FAILED, "waiting": Exit.JOB_FAILED}[gate.status]


@click.command(cls=sections.Command)
@options.run_argument
@threshold_options
@early_option
@report_options
@click.option("--timeout", type=float, help="Give up waiting after this many seconds.")
@options.output()
def gate(
    run: str, thresholds: Given, early: bool, reports: Given, timeout: float | None, output: str
) -> int:
    """Hold a stored run to thresholds; exit with 3 if it fails.

    A run that still lacks parts is waited for, and `latest` may be such a run.
    With no threshold given, those of its kept verdict apply. If it has none, no sentence may newly fail;
    or against gold trees, there may be no finding of what broke.

    Example: parsemine gate RUN --max-newly-failing 0 --markdown summary.md
    """
    from parsemine.schemas.releases import Thresholds

    limits, keep = Thresholds(**thresholds), True
    with connect() as client:
        own = run_names.found(client, run, or_open=True)
        if own.awaited:
            display.note(f"waiting: {own.awaited}")
        if not limits.has_limit:
            kept = own.gate
            earlier = kept.thresholds.model_dump(exclude_defaults=True) if kept else {}
            limits = Thresholds(**earlier | thresholds)
        if not limits.has_limit:
            strictest = "max_findings" if own.accuracy else "max_newly_failing"
            limits, keep = Thresholds(**thresholds | {strictest: 0}), False
        result = pass_gate(client, own.id, limits, reports, timeout, keep, early)
        display.page(client, f"/runs/{own.id}")
    display.as_json(result) if output == "json" else display.line(result.outcome)
    return exit_code(result)


COMMANDS = [gate]
