from datetime import UTC
from typing import TYPE_CHECKING

import click

from parsemine.choices import Change, RunStatus
from parsemine.cli import display, options, run_names
from parsemine.cli.commands import findings, gate
from parsemine.cli.connection import connect
from parsemine.cli.options import Given
from parsemine.errors import short

if TYPE_CHECKING:
    from parsemine.schemas.analyses import Summary


@click.group()
def runs() -> None:
    """List, inspect and manage stored runs.

    A run is one build's results on one corpus.
    """


@runs.command("list")
@click.option(
    "--parser", help="List only this parser's runs. Write TEAM/PARSER for another team's parser."
)
@options.group(
    "filters",
    corpus={"help": "List only the runs on this corpus."},
    version={"help": "List only the runs of this version."},
    branch={"help": "List only the runs of this branch."},
    commit={"help": "List only the runs of this commit."},
    label={"help": "List only the runs with this label."},
    status={"type": options.one_of(RunStatus), "help": "List only the runs with this status."},
    on_base={
        "flag": "--on-base/--off-base",
        "is_flag": True,
        "help": "List only the runs of the base branch, or only the other runs.",
    },
    since={"help": "List only the runs uploaded at or after this time, given in ISO 8601."},
    until={"help": "List only the runs uploaded before this time."},
)
@options.top(30)
@options.output()
def list_runs(parser: str | None, filters: Given, top: int, output: str) -> None:
    """List runs, newest first.

    Example: parsemine runs list --parser erg --branch main
    """
    from parsemine.schemas.runs import RunQuery

    query = RunQuery(**filters)
    with connect() as client:
        found = display.first(client.runs(query, parser=parser), top)
    display.listing(
        output,
        found,
        run=lambda run: run.id,
        parser=lambda run: run.parser,
        corpus=lambda run: run.corpus,
        version=lambda run: short(run.version),
        status=lambda run: run.status,
        gate=lambda run: run.gate and run.gate.outcome,
        sentences=lambda run: f"{run.sentences:,}",
        coverage=lambda run: display.percent(run.coverage, 2),
        change_in_points=lambda run: display.points(run.baseline and run.baseline.coverage_change),
        newly_failing=lambda run: run.baseline and run.baseline.newly_failing,
        branch=lambda run: " → ".join(filter(None, [run.branch, run.target_branch])),
        commit=lambda run: run.commit and short(run.commit),
        built=lambda run: f"{(run.committed_at or run.created_at).astimezone(UTC):%Y-%m-%d %H:%M}",
    )


def describe_mining(summary: "Summary") -> str:
    change = "" if summary.convergence is None else f", last change {summary.convergence:.4%}"
    return (
        f"{summary.forms:,} forms, {display.amount(summary.occurrences)} occurrences,"
        f" mean suspicion {summary.global_suspicion:.2%}; {summary.suspects:,} relevant suspects"
        " (over 1.5 times that mean, and over 5 occurrences)"
        f" after {summary.iterations} iterations{change}"
    )


@runs.command()
@options.run_argument
@options.output()
def show(run: str, output: str) -> None:
    """Show a summary of a run.

    It has the gate's verdict, what the run broke, the counts of sentences, and the figures of the mining.
    """
    with connect() as client:
        found = run_names.found(client, run)
        if output == "json":
            display.as_json(found)
            return
        display.warn(found.warnings)
        display.line(f"{found.parser} {found.version} on {found.corpus}: {found.status}")
        if found.gate:
            checks = map(gate.describe, found.gate.checks)
            display.line("; ".join([f"gate: {found.gate.outcome}", *checks]))
        if baseline := found.baseline:
            display.line(f"baseline: {baseline.reason}")
        if baseline and baseline.comparison and baseline.newly_failing:
            findings.show(client, baseline.comparison, Change.REGRESSION, 5)
            display.line()
        display.page(client, f"/runs/{found.id}")
    display.line(display.counts(found))
    if found.analysis and found.analysis.job.error:
        display.line(found.analysis.job.error)
    if found.analysis and (summary := found.analysis.summary):
        display.line(describe_mining(summary))
        display.line()
        display.table(
            [">occurrences above", ">forms", ">suspects"],
            (
                (f"{band.occurrences_above:,}", f"{band.forms:,}", f"{band.suspects:,}")
                for band in summary.distribution
            ),
        )


@runs.command()
@options.run_argument
def export(run: str) -> None:
    """Print a whole run as JSON Lines.

    Uploading that output again gives the same result.
    """
    with connect() as client:
        display.stream(client.export_run(run_names.id_of(client, run)))


@runs.command()
@options.run_argument
def seal(run: str) -> None:
    """Close a run that was sent in parts, and queue its mining."""
    with connect() as client:
        sealed = client.seal_run(run_names.id_of(client, run, open=True))
    display.warn(sealed.warnings)
    display.note(f"{sealed.status}: {display.counts(sealed)}")


@runs.command()
@options.run_argument
@click.option(
    "--off",
    is_flag=True,
    help="Unpin the run, so that baselines are chosen in the usual way again.",
)
def pin(run: str, off: bool) -> None:
    """Make a run the baseline of all new runs.

    This applies to the new runs of the same parser and corpus.
    """
    with connect() as client:
        (client.unpin if off else client.pin)(run_names.id_of(client, run))


@runs.command()
@options.run_argument
def cancel(run: str) -> None:
    """Stop mining and comparing a run."""
    with connect() as client:
        client.cancel_run(run_names.id_of(client, run))


@runs.command()
@options.run_argument
def delete(run: str) -> None:
    """Delete a run with its analyses."""
    with connect() as client:
        client.delete_run(run_names.id_of(client, run))


COMMANDS = [runs]
