from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from parsemine.cli import display, options, sections
from parsemine.cli.commands import findings, gate, releases, suspects
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given
from parsemine.errors import printable

if TYPE_CHECKING:
    from parsemine.client import Client, File
    from parsemine.schemas.analyses import AnalysisSettings
    from parsemine.schemas.formats import ReadOptions
    from parsemine.schemas.runs import Run
    from parsemine.schemas.suspects import SuspectQuery


@click.command(cls=sections.Command)
@options.results_files
@options.gold_option
@click.option(
    "--baseline",
    multiple=True,
    type=options.EXISTING,
    help="Compare with an earlier build's results in this file, to find what the new build"
    " broke. This option may be repeated.",
)
@options.top(30)
@options.output("csv", "jsonl", "dekok")
@gate.threshold_options
@gate.report_options
@options.analysis_settings
@options.ranking
@options.reading
@options.scratch_parser_option
def mine(
    files: Given,
    gold: tuple[str, ...],
    baseline: tuple[str, ...],
    top: int,
    output: str,
    thresholds: Given,
    reports: Given,
    settings: Given,
    ranking: Given,
    reading: Given,
    parser: str,
) -> int:
    """Explain the failures in a file of parse results.

    It prints the findings, which are the causes of groups of failures, and ranks the suspect words. No
    service has to be set up first.

    With --baseline and a threshold, it exits with 3 if the build is worse than the baseline by more than
    the threshold allows.

    \b
    Examples:
      parsemine mine results.jsonl.gz
      parsemine mine --parsed good.txt --failed bad.txt --tokenizer words
      parsemine mine build-2.jsonl --baseline build-1.jsonl
      parsemine mine new.jsonl --baseline old.jsonl --max-newly-failing 0 --html report.html
      parsemine mine new.conllu --gold test.conllu --baseline old.conllu
      parsemine mine results.jsonl --iterations 50 --top 0 --output json
    """
    from parsemine.schemas.analyses import AnalysisSettings
    from parsemine.schemas.formats import ReadOptions
    from parsemine.schemas.releases import Thresholds
    from parsemine.schemas.suspects import SuspectQuery

    how, what, query = ReadOptions(**reading), AnalysisSettings(**settings), SuspectQuery(**ranking)
    if baseline and output not in ("table", "json"):
        raise click.UsageError("--baseline goes with --output table or json")
    if not baseline and (thresholds or reports.keys() - {"html"}):
        raise click.UsageError("thresholds, --markdown and --junit go with --baseline")
    limits, verdict = Thresholds(**thresholds), None
    with ExitStack() as stack:
        build_files = stack.enter_context(inputs(**files, gold=gold))
        uploads = [build_files]
        if baseline:  # a pipe can be read once, so both runs get the same copy of the gold trees
            trees = [file for file in build_files if file.field == "gold"]
            uploads.insert(0, stack.enter_context(inputs(baseline)) + trees)
        client = stack.enter_context(connect())
        runs: list[Run] = []
        with display.meter() as meter, _all_or_nothing(client, runs):
            for sent in uploads:
                runs.append(upload_scratch(client, sent, parser, meter, how, what, *runs))
            run = [client.wait(uploaded, watch=meter.watch) for uploaded in runs][-1]
        display.warn(run.warnings)
        compared = run.baseline and run.baseline.comparison
        show(client, run, top, output, query)
        if thresholds or reports.keys() - gate.REPORTS.keys():
            verdict = gate.pass_gate(client, run.id, limits, reports, None)
        elif compared:
            releases.write_reports(client, compared, reports)
        elif reports:
            gate.write_report(reports["html"], client.gate_report(run, limits, "html"))
    finding = "latest RANK" + " --change regression" * bool(compared)
    display.note(
        f"kept as run {run.id}; `parsemine findings show {finding}` and"
        " `parsemine suspects show latest FORM` give the sentences, and `parsemine open latest` the pages"
    )
    display.page(client, f"/runs/{run.id}")
    return gate.exit_code(verdict) if verdict else 0


def show(
    client: "Client",
    run: "Run",
    top: int,
    output: str,
    query: "SuspectQuery | None" = None,
    *,
    brief: bool = False,
    **more: Any,
) -> None:
    """Print what a run changed against its baseline, or what fails in the run if it has no baseline.

    The keywords in `more` are added to JSON output. With `brief`, table output omits the rankings of forms.
    """
    from parsemine.schemas.suspects import SuspectQuery

    query, compared = query or SuspectQuery(), run.baseline and run.baseline.comparison
    changes = releases.results(client, client.comparison(compared), top) if compared else None
    if output != "table":
        if changes:
            more |= releases.with_findings(client, changes)
        elif output == "json":
            more["findings"] = findings.with_ids(client, run.id, None)
        suspects.show(client, run, query, top, output, **more)
        return
    if not (brief and changes):
        display.line(display.counts(run))
    if changes:
        releases.show(client, changes, top, brief=brief)
        return
    findings.show(client, run.id, None, top)
    if not brief:
        display.line()
        suspects.show_table(client, run, query, top)


def upload_scratch(
    client: "Client",
    sent: list["File"],
    parser: str,
    meter: display.Meter,
    how: "ReadOptions",
    what: "AnalysisSettings | None" = None,
    baseline: "Run | None" = None,
) -> "Run":
    """Upload a one-off run. Its corpus is named after its first file, and its version is the current time."""
    from parsemine.schemas.runs import Build

    build = Build(
        corpus=printable(Path(sent[0].name).absolute().name)[:200] or "corpus",
        version=datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S"),
        baseline=baseline.id if baseline else "none",
    )
    return client.upload(
        *sent, parser=parser, build=build, options=how, settings=what, progress=meter.sending
    )


@contextmanager
def _all_or_nothing(client: "Client", runs: list["Run"]) -> Iterator[None]:
    """If the command is refused or interrupted, delete its runs: nobody would know their ids."""
    from parsemine.client import ClientError

    try:
        yield
    except (ClientError, KeyboardInterrupt):
        for run in reversed(runs):
            with suppress(ClientError):
                client.delete_run(run.id)
        raise


COMMANDS = [mine]
