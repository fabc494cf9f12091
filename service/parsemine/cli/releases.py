from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import UUID

import click

from parsemine.choices import Change
from parsemine.cli import display, findings, options
from parsemine.cli.connection import connect
from parsemine.cli.exits import Exit
from parsemine.cli.options import Given
from parsemine.errors import NotFound

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.releases import Comparison, Gate, Thresholds

_REPORT = click.Path(dir_okay=False, writable=True, path_type=Path)
threshold_options = options.group(
    "thresholds",
    max_coverage_drop={"type": float, "help": "Fail past this drop, in percentage points."},
    max_newly_failing={"type": int, "help": "Fail past this many newly failing sentences."},
    max_new_suspects={"type": int, "help": "Fail past this many new suspects."},
    max_regressed={
        "type": int,
        "help": "Fail past this many fixed forms and findings that are back.",
    },
)
report_options = options.group(
    "reports",
    markdown={"type": _REPORT, "help": "Write a summary for a pull request to this file."},
    junit={"type": _REPORT, "help": "Write JUnit XML to this file."},
)


def pass_gate(
    client: "Client", run: UUID, thresholds: "Thresholds", reports: Given, timeout: float | None
) -> "Gate":
    """Wait for the gate, write the reports, and say how it went."""
    gate = client.gate(run, thresholds, timeout=timeout)
    if gate.status == "waiting":
        display.note("error: the comparison did not end in time")
        return gate
    for format, path in reports.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(client.gate_report(run, thresholds, format))
    if gate.baseline:
        display.note(f"baseline: {gate.baseline.reason}")
    for check in gate.checks:
        limit = "" if check.limit is None else f" (limit {check.limit:g})"
        verdict = "" if check.passed else ": FAILED"
        display.note(
            f"{check.name.replace('_', ' ')}: {display.amount(check.value)}{limit}{verdict}"
        )
    if gate.status == "failed" and gate.baseline and gate.baseline.comparison:
        _name_causes(client, gate.baseline.comparison)
    return gate


def _name_causes(client: "Client", comparison: UUID) -> None:
    found = findings.if_possible(client, comparison, Change.REGRESSION)
    causes = [f"{each.label[:200]} ({each.explains})" for each in found.items[:10]] if found else []
    if not causes:
        forms = display.first(client.changed_forms(comparison), 10)
        causes = [f"{each.form[:80]} ({each.score:.0f})" for each in forms]
    display.note("broken by: " + "; ".join(causes))


def exit_code(gate: "Gate") -> int:
    return {"passed": 0, "failed": Exit.GATE_FAILED, "waiting": Exit.JOB_FAILED}[gate.status]


@click.command()
@options.run_argument
@threshold_options
@report_options
@click.option("--timeout", type=float, help="Give up waiting after this many seconds.")
@options.output()
def gate(run: UUID, thresholds: Given, reports: Given, timeout: float | None, output: str) -> int:
    """Hold a stored run to thresholds; exit with 3 if it fails.

    Example: parsemine gate RUN --max-newly-failing 0 --markdown summary.md
    """
    from parsemine.schemas.releases import Thresholds

    limits = Thresholds(**thresholds)
    with connect() as client:
        result = pass_gate(client, run, limits, reports, timeout)
    display.as_json(result) if output == "json" else display.line(result.status)
    return exit_code(result)


def results(client: "Client", comparison: "Comparison", top: int) -> dict[str, Any]:
    """Wait for a comparison, and fetch its figures, forms and sentences."""
    with display.meter() as meter:
        client.wait_for_job(comparison.job, watch=meter.watch)
    comparison = client.comparison(comparison.id)
    forms = {c: display.first(client.changed_forms(comparison.id, c), top) for c in Change}
    sentences = {c: display.first(client.changed_sentences(comparison.id, c), top) for c in Change}
    return {
        "comparison": {
            "id": comparison.id,
            "baseline": comparison.baseline,
            **dict(comparison.summary or {}),
        },
        "regressions": forms[Change.REGRESSION],
        "improvements": forms[Change.IMPROVEMENT],
        "newly_failing_sentences": sentences[Change.REGRESSION],
        "newly_parsing_sentences": sentences[Change.IMPROVEMENT],
    }


def with_findings(client: "Client", found: dict[str, Any]) -> dict[str, Any]:
    comparison = found["comparison"]["id"]
    return found | {
        "findings": findings.with_ids(client, comparison, Change.REGRESSION),
        "improvement_findings": findings.with_ids(client, comparison, Change.IMPROVEMENT),
    }


def show(client: "Client", found: dict[str, Any], top: int) -> None:
    figures = found["comparison"]
    coverages = (display.percent(figures[name], 2) for name in ("baseline_coverage", "coverage"))
    display.line(
        "coverage {} → {}; ".format(*coverages)
        + f"{figures['newly_failing']:,} sentences newly fail and {figures['newly_parsing']:,} newly"
        f" parse, of {figures['shared']:,} shared ({figures['added']:,} added,"
        f" {figures['removed']:,} removed)"
    )
    for change in Change:
        findings.show(client, figures["id"], change, top)
    for title, forms, sentences in (
        ("broke", found["regressions"], found["newly_failing_sentences"]),
        ("fixed", found["improvements"], found["newly_parsing_sentences"]),
    ):
        if forms:
            display.line()
            display.table(
                [">rank", title, ">sentences", ">suspicion", ">occurrences", "state"],
                (
                    (
                        f.rank,
                        f.form,
                        f"{f.score:.1f}",
                        f"{f.suspicion:.3f}",
                        display.amount(f.occurrences),
                        f.state,
                    )
                    for f in forms
                ),
            )
        if sentences:
            display.line()
            display.table(
                ["id", "was", "is", "main suspect", "sentence"],
                (
                    (s.id, s.baseline_verdict, s.verdict, s.main_suspect, s.text)
                    for s in sentences[:5]
                ),
            )


@click.command()
@options.run_argument
@click.argument("baseline", type=click.UUID, required=False)
@options.top(15)
@options.output()
def compare(run: UUID, baseline: UUID | None, top: int, output: str) -> None:
    """Show what a run broke and fixed, against its baseline or any other run.

    Example: parsemine compare RUN --top 0 --output json
    """
    with connect() as client:
        chosen = client.run(run).baseline
        if baseline:
            comparison = client.compare(run, baseline)
        elif chosen and chosen.comparison:
            display.note(f"baseline: {chosen.reason}")
            comparison = client.comparison(chosen.comparison)
        else:
            raise NotFound(f"name a BASELINE: {chosen.reason if chosen else 'the run is open'}")
        found = results(client, comparison, top)
        if output == "json":
            display.as_json(with_findings(client, found))
        else:
            show(client, found, top)


COMMANDS = [compare, gate]
