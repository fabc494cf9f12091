from contextlib import ExitStack
from typing import TYPE_CHECKING

import click

from parsemine.cli import display, local_parser, options, sections
from parsemine.cli.commands import mine
from parsemine.cli.connection import connect
from parsemine.cli.options import Given
from parsemine.errors import counted

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.runs import Run
    from parsemine.schemas.trials import Trial

_MOST_TOP = 1000


@click.command(cls=sections.Command)
@click.option(
    "--top",
    type=click.IntRange(0, _MOST_TOP),
    default=20,
    show_default=True,
    help="Try this many findings, and as many suspects. With 0, try as many as --calls allows.",
)
@click.option(
    "--calls",
    type=click.IntRange(1),
    default=50_000,
    show_default=True,
    help="Call the parser at most this many times, apart from parsing the corpus. The minimum"
    " is 250. A call that is answered from the cache counts too.",
)
@options.output()
@local_parser.running_options
def verify(top: int, calls: int, output: str, running: Given) -> None:
    """Find what to add to the grammar next.

    It reads parsemine.toml, parses the corpus with the working tree, and mines the failures. It then tests
    each of the best findings and suspects: it looks for the smallest edits that make their failed sentences
    parse.

    The run is stored in the configured service, or else in a local one. The parser's answers are cached, so
    running the command again repeats no call.

    \b
    Examples:
      parsemine verify
      parsemine verify --top 10 --calls 5000 --output json
    """
    from parsemine.cli.verification import Verification
    from parsemine.experiments.mending.trials import MOST_CALLS

    if calls < MOST_CALLS:
        raise click.UsageError(f"--calls must be at least {MOST_CALLS}, which one trial may take")
    with ExitStack() as stack:
        with (
            display.meter() as meter,
            local_parser.opened(meter, **running) as (workshop, corpus),
            workshop.runner(workshop.sources.working_tree, local_parser.WORKING_TREE) as runner,
        ):
            steps = Verification(workshop, corpus, runner, meter)
            steps.parse()
            client = stack.enter_context(connect())
            run = steps.upload(client, top, calls)
            # First find the places where an edit mends each failure. The service makes the findings
            # again from those places, and the trials must test the new findings.
            for_trials = 2 * top * MOST_CALLS if top else calls // 2
            found = (
                [] if workshop.project.has_gold else steps.find_places(max(calls - for_trials, 0))
            )
            for_places = steps.asker.calls
            run = client.wait(run, watch=meter.watch)
            if for_places:
                client.wait_for_job(client.save_places(run.id, found), watch=meter.watch)
            tried, untried = steps.try_best(client, run, top or _MOST_TOP, calls - for_places)
            client.save_trials(run.id, tried)
        display.warn(run.warnings)
        spent = {"places": for_places, "trials": steps.asker.calls - for_places}
        if output == "json":
            mine.show(client, run, top, output, calls=spent)
        else:
            _show(client, run, top)
        display.note(
            f"calls: {spent['trials']:,} for {counted(len(tried.findings) + len(tried.suspects), 'trials')},"
            f" and {for_places:,} to find places, which {counted(len(found), 'failures')} got"
        )
        if untried:
            display.note(f"the calls ran out with {untried:,} left to try; raise --calls")
        display.page(client, f"/runs/{run.id}/findings")


def _show(client: "Client", run: "Run", top: int) -> None:
    display.line(display.counts(run))
    findings = display.first(client.findings(run.id).items, top)
    suspects = display.first(client.suspects(run.id), top)
    _show_trials(
        "Findings",
        [
            (finding.rank, finding.label, finding.explains, finding.trial)
            for finding in findings
            if finding.trial
        ],
    )
    _show_trials(
        "Suspects",
        [
            (
                rank,
                suspect.trial.added_to(f"“{suspect.form}”"),
                suspect.main_sentences,
                suspect.trial,
            )
            for rank, suspect in enumerate(suspects, 1)
            if suspect.trial
        ],
    )


def _show_trials(title: str, tried: list[tuple[int, str, int, "Trial"]]) -> None:
    """Print trials. Each item of `tried` has a rank, a label, a number of failures and a trial."""
    display.line()
    display.line(
        f"{title}: {len(tried)} tried, {sum(trial.confirmed for *_, trial in tried)} confirmed"
    )
    for rank, label, failures, trial in tried:
        display.line()
        display.line(f"{rank:>3}. {label}" + f" ({counted(failures, 'failures')})" * bool(failures))
        for text in display.trial(trial, most_pairs=2):
            display.line(f"     {text}")


COMMANDS = [verify]
