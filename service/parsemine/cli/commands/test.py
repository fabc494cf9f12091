from contextlib import ExitStack

import click

from parsemine.cli import display, local_parser, options, sections
from parsemine.cli.commands import gate, mine
from parsemine.cli.connection import connect
from parsemine.cli.options import Given

_SERVICE = "Sending and waiting"


@click.command(cls=sections.Command)
@click.option(
    "--against",
    metavar="REV",
    help="The commit to compare with. By default: where the branch left the base branch. On the base"
    " branch: HEAD if the grammar has uncommitted edits, and else HEAD's parent.",
)
@options.top(10)
@options.output()
@local_parser.running_options
@gate.threshold_options
@gate.early_option
@gate.report_options
@options.option(_SERVICE, "--timeout", type=float, help="Give up waiting after this many seconds.")
@options.option(
    _SERVICE,
    "--retry-seconds",
    default=120.0,
    show_default=True,
    help="Keep trying through an outage.",
)
def test(
    against: str | None,
    top: int,
    output: str,
    running: Given,
    thresholds: Given,
    early: bool,
    reports: Given,
    timeout: float | None,
    retry_seconds: float,
) -> int:
    """Parse the corpus with an earlier commit and with the working tree, and say what broke.

    It reads parsemine.toml, and exits with 3 if the gate stops the change. The runs go to the
    configured service, or else to this machine's own. Thresholds that are given here are added to those
    under [gate]. With none, no sentence may newly fail.

    \b
    Examples:
      parsemine test
      parsemine test --against v2.1 --html report.html
      parsemine test --max-newly-failing 10 --markdown summary.md --junit gate.xml
    """
    from parsemine.cli.change import Change
    from parsemine.schemas.releases import Thresholds

    with ExitStack() as stack:
        with display.meter() as meter, local_parser.opened(meter, **running) as (workshop, corpus):
            project = workshop.project
            given = project.gate.narrowed(Thresholds).model_dump(exclude_defaults=True) | thresholds
            if not Thresholds(**given).has_limit:
                given["max_findings" if project.has_gold else "max_newly_failing"] = 0
            change = Change(workshop, corpus, against, meter)
            run = change.parse_and_upload(
                lambda: stack.enter_context(connect(retry_seconds=retry_seconds))
            )
            client = change.client
            if output == "json" or not (early and run.baseline and run.baseline.comparison):
                run = client.wait(run, timeout=timeout, watch=meter.watch)
        display.warn(notice for notice in run.warnings if notice.code != "no-failed")
        verdict = gate.wait_for(client, run.id, Thresholds(**given), reports, timeout, early=early)
        if verdict.status != "waiting":
            mine.show(client, run, top, output, brief=True, gate=verdict)
        gate.explain(client, verdict, with_causes=output == "json")
        display.page(client, f"/runs/{run.id}")
    if output != "json":
        display.line({"failed": "stopped"}.get(verdict.outcome, verdict.outcome))
    return gate.exit_code(verdict)


COMMANDS = [test]
