from math import inf
from typing import TYPE_CHECKING, Any
from uuid import UUID

import click

from parsemine.choices import Change
from parsemine.cli import display, options, run_names
from parsemine.cli.commands import findings, gate
from parsemine.cli.connection import connect
from parsemine.errors import NotFound, counted, quoted

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.releases import Comparison, ComparisonSummary

_FINDINGS_IN_JSON = {
    Change.REGRESSION: "findings",
    Change.IMPROVEMENT: "improvement_findings",
    Change.OVERGENERATION: "overgeneration_findings",
    Change.CHANGED_ANALYSIS: "changed_analysis_findings",
}


def _changes_in(summary: "ComparisonSummary | None") -> list[Change]:
    """The kinds of change to ask the service about.

    Regressions and improvements are always included, and another kind only if the summary counts some of
    it. So an older service is never asked about a kind that it does not know.
    """
    return [
        change for change in Change if change.has_rates or (summary and summary.count_of(change))
    ]


def results(client: "Client", comparison: "Comparison", top: int) -> dict[str, Any]:
    """Wait for a comparison, and fetch its figures, forms and sentences."""
    with display.meter() as meter:
        client.wait_for_job(comparison.job, watch=meter.watch)
    comparison = client.comparison(comparison.id)
    forms = {
        change: display.first(client.changed_forms(comparison.id, change), top)
        for change in Change
        if change.has_rates
    }
    sentences = {
        change: display.first(client.changed_sentences(comparison.id, change), top)
        for change in _changes_in(comparison.summary)
    }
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
        "overgenerated_sentences": sentences.get(Change.OVERGENERATION, []),
        "changed_analysis_sentences": sentences.get(Change.CHANGED_ANALYSIS, []),
    }


def with_findings(client: "Client", found: dict[str, Any]) -> dict[str, Any]:
    from parsemine.schemas.releases import ComparisonSummary

    figures = found["comparison"]
    changes = _changes_in(ComparisonSummary.model_validate(figures))
    return found | {
        name: findings.with_ids(client, figures["id"], change) if change in changes else []
        for change, name in _FINDINGS_IN_JSON.items()
    }


def show(client: "Client", found: dict[str, Any], top: int, *, brief: bool = False) -> None:
    """Print a comparison. `found` is what `results` returned.

    With `brief`, it omits the rankings of forms and the sample sentences. It also omits a table of findings
    if the leads (the blamed lines, which are printed first) cover all of that table.
    """
    from parsemine.schemas.releases import ComparisonSummary
    from parsemine.summaries import ComparisonBrief, leads

    comparison = found["comparison"]["id"]
    figures = ComparisonSummary.model_validate(found["comparison"])
    summary = ComparisonBrief.of(
        figures, None, lambda change: findings.if_possible(client, comparison, change)
    )
    for lead in display.first(summary.leads, top):
        display.lead(lead)
    if notice := figures.tokens_notice:
        display.line(notice)
    coverages = (
        display.percent(share, 2) for share in (figures.baseline_coverage, figures.coverage)
    )
    display.line(
        "coverage {} → {}; ".format(*coverages)
        + f"{counted(figures.newly_failing, 'sentences')} newly fail{'s' * (figures.newly_failing == 1)}"
        f" and {figures.newly_parsing:,} newly"
        f" parse, of {figures.shared:,} shared ({figures.added:,} added,"
        f" {figures.removed:,} removed, {figures.newly_skipped:,} now skipped)"
    )
    for line in summary.notices(quoted):
        display.line(line)
    for change, listed in summary.sections.items():
        is_told = not listed.unexplained and len(leads(change, listed)) == listed.total <= (
            top or inf
        )
        if not (brief and is_told):
            findings.show_listed(client, comparison, change, listed, top)
    if brief or figures.newly_wrong_words is not None:
        return  # it is mostly chance whether a trained parser gets a whole sentence right
    for title, forms, sentences in (
        ("broke", found["regressions"], found["newly_failing_sentences"]),
        ("fixed", found["improvements"], found["newly_parsing_sentences"]),
    ):
        if forms:
            display.line()
            display.table(
                [">rank", title, ">sentences, estimated", ">suspicion", ">occurrences", "state"],
                (
                    (
                        form.rank,
                        form.form,
                        f"{form.score:,.0f}" if form.score > 0.5 else "under 1",
                        display.percent(form.suspicion),
                        display.amount(form.occurrences),
                        display.standing(form),
                    )
                    for form in forms
                ),
            )
        if sentences:
            display.line()
            display.table(
                ["id", "was", "is", "finding", "sentence"],
                (
                    (
                        sentence.name,
                        sentence.baseline_verdict,
                        sentence.verdict,
                        sentence.finding and sentence.finding.label,
                        sentence.in_one_line,
                    )
                    for sentence in sentences[:5]
                ),
            )


def write_reports(client: "Client", comparison: UUID, reports: options.Given) -> None:
    for format, path in reports.items():
        gate.write_report(path, client.comparison_report(comparison, format))


@click.command()
@options.run_argument
@click.argument("baseline", type=run_names.RUN, required=False)
@options.top(15)
@options.output()
@options.group("reports", **gate.REPORTS)
def compare(run: str, baseline: str | None, top: int, output: str, reports: options.Given) -> None:
    """Show what a run broke, fixed and changed.

    RUN is compared with the run BASELINE, or by default with its own baseline.

    Example: parsemine compare 2.1 2.0 --html report.html
    """
    with connect() as client:
        named_run = run_names.found(client, run)
        chosen = named_run.baseline
        if baseline:
            comparison = client.compare(named_run.id, run_names.beside(client, baseline, named_run))
        elif chosen and chosen.comparison:
            display.note(f"baseline: {chosen.reason}")
            comparison = client.comparison(chosen.comparison)
        else:
            raise NotFound(f"name a BASELINE: {chosen.reason if chosen else 'the run is open'}")
        found = results(client, comparison, top)
        write_reports(client, comparison.id, reports)
        if output == "json":
            display.as_json(with_findings(client, found))
        else:
            show(client, found, top)
        display.page(client, f"/comparisons/{comparison.id}")


COMMANDS = [compare]
