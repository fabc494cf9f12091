from typing import TYPE_CHECKING, Any

import click

from parsemine.choices import Change
from parsemine.cli import display, options, run_names
from parsemine.cli.commands import findings
from parsemine.cli.connection import connect
from parsemine.errors import NotFound

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.releases import Comparison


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
    from parsemine.schemas.releases import ComparisonSummary

    figures = found["comparison"]
    if notice := ComparisonSummary.model_validate(figures).tokens_notice:
        display.line(notice)
    coverages = (display.percent(figures[name], 2) for name in ("baseline_coverage", "coverage"))
    display.line(
        "coverage {} → {}; ".format(*coverages)
        + f"{figures['newly_failing']:,} sentences newly fail and {figures['newly_parsing']:,} newly"
        f" parse, of {figures['shared']:,} shared ({figures['added']:,} added,"
        f" {figures['removed']:,} removed, {figures['newly_skipped']:,} now skipped)"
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
                        display.percent(f.suspicion),
                        display.amount(f.occurrences),
                        display.standing(f),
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
@click.argument("baseline", type=run_names.RUN, required=False)
@options.top(15)
@options.output()
def compare(run: str, baseline: str | None, top: int, output: str) -> None:
    """Show what a run broke and fixed, against its baseline or any other run.

    Example: parsemine compare RUN --top 0 --output json
    """
    with connect() as client:
        own = run_names.found(client, run)
        chosen = own.baseline
        if baseline:
            comparison = client.compare(own.id, run_names.beside(client, baseline, own))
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
        display.page(client, f"/comparisons/{comparison.id}")


COMMANDS = [compare]
