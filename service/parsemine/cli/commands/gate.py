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
    max_coverage_drop={
        "type": float,
        "help": "Fail if the newly failing sentences, less the newly parsing ones, are more than this"
        " percentage of the sentences that both runs have.",
    },
    max_newly_failing={"type": int, "help": "Fail if more than this many sentences newly fail."},
    max_new_suspects={"type": int, "help": "Fail if there are more than this many new suspects."},
    max_regressed={
        "type": int,
        "help": "Fail if more than this many forms, findings and faults that were marked as fixed"
        " are failing.",
    },
    max_overgenerated={
        "type": int,
        "help": "Fail if more than this many ungrammatical sentences newly parse.",
    },
    max_changed={
        "type": int,
        "help": "Fail if more than this many sentences still parse, but with a different analysis.",
    },
    max_findings={
        "type": int,
        "help": "Fail if parsemine finds more than this many causes (findings) of new failures.",
    },
    max_accuracy_drop={
        "type": float,
        "metavar": "POINTS",
        "help": "Fail if the labelled attachment score (LAS) against gold trees drops by more than"
        " this many points.",
    },
    max_missing={
        "type": int,
        "help": "Fail if the run lacks or skips more than this many of the baseline's sentences. The"
        " default is 0 if any other threshold is set.",
    },
    require_baseline={
        "is_flag": True,
        "help": "Fail if the run has no baseline to be compared with.",
    },
    allow_first={
        "is_flag": True,
        "help": "With --require-baseline, let the parser's very first run pass.",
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
        "help": "Write a self-contained HTML report, with sentences and parses, to this file.",
    },
}
report_options = options.group(
    "reports",
    "Reports",
    **REPORTS,
    junit={"type": _REPORT, "help": "Write JUnit XML to this file."},
    code_quality={
        "type": _REPORT,
        "help": "Write a GitLab Code Quality report, with the grammar lines to blame, to this file.",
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
    """Wait for the gate's verdict, write the reports, and explain the verdict to the user."""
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
    """Wait for the gate's verdict, and write the reports unless the wait timed out."""
    gate = client.gate(run, thresholds, timeout=timeout, keep=keep, early=early)
    if gate.status == "waiting":
        return gate
    compared = gate.baseline and gate.baseline.comparison
    if early and "html" in reports:  # the HTML report needs results that an early verdict lacks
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
    """Print the workflow commands with which GitHub Actions annotates the lines to blame.

    They go to stderr: the runner reads both streams, and stdout is for results. An older service lacks this
    report, and then nothing is printed.
    """
    from parsemine.client import ApiError

    with suppress(ApiError):
        click.echo(client.gate_report(run, thresholds, "github", early=early), nl=False, err=True)


def explain(client: "Client", gate: "Gate", *, is_brief: bool = False) -> None:
    """Print the reasons for the gate's verdict.

    Pass `is_brief` if the findings have been printed already. They are then left out, as are the checks
    that have no limit.
    """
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
    """Print the comparison's notices, and the findings of each kind of change in `stopping`.

    `stopping` has the kinds of change whose checks failed.
    """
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
            for sentence in display.first(client.finding_sentences(comparison, change), 5):
                display.note(f"now {sentence.shown_verdict}: {sentence.in_one_line[:200]}")


def exit_code(gate: "Gate") -> int:
    return {"passed": 0, "failed": Exit.GATE_FAILED, "waiting": Exit.JOB_FAILED}[gate.status]


@click.command(cls=sections.Command)
@options.run_argument
@threshold_options
@early_option
@report_options
@click.option("--timeout", type=float, help="Stop waiting after this many seconds.")
@options.output()
def gate(
    run: str, thresholds: Given, early: bool, reports: Given, timeout: float | None, output: str
) -> int:
    """Check a stored run against thresholds.

    The run is compared with its baseline, and the command exits with 3 if a threshold is exceeded. If parts
    of the run have yet to be uploaded, the command waits for them. `latest` may name such a run.

    If you give no threshold, those of the run's stored verdict apply. If there are none either, no sentence
    may newly fail. For a run that is scored against gold trees, the default is --max-findings 0 instead.

    Example: parsemine gate RUN --max-newly-failing 0 --markdown summary.md
    """
    from parsemine.schemas.releases import Thresholds

    limits, keep = Thresholds(**thresholds), True
    with connect() as client:
        judged_run = run_names.found(client, run, or_open=True)
        if judged_run.awaited:
            display.note(f"waiting: {judged_run.awaited}")
        if not limits.has_limit:
            kept = judged_run.gate
            earlier = kept.thresholds.model_dump(exclude_defaults=True) if kept else {}
            limits = Thresholds(**earlier | thresholds)
        if not limits.has_limit:
            strictest = "max_findings" if judged_run.accuracy else "max_newly_failing"
            limits, keep = Thresholds(**thresholds | {strictest: 0}), False
        result = pass_gate(client, judged_run.id, limits, reports, timeout, keep, early)
        display.page(client, f"/runs/{judged_run.id}")
    display.as_json(result) if output == "json" else display.line(result.outcome)
    return exit_code(result)


COMMANDS = [gate]
