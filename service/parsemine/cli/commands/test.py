from contextlib import ExitStack
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

import click

from parsemine.choices import Change, Unproven
from parsemine.cli import display, local_parser, options, sections
from parsemine.cli.commands import gate, mine
from parsemine.cli.connection import connect, is_local_and_stays
from parsemine.cli.options import Given
from parsemine.errors import counted

if TYPE_CHECKING:
    from parsemine.experiments.proving import Effort
    from parsemine.schemas.edits import Smallest

_PROOF, _SERVICE = "Proving the lines", "Sending and waiting"


@click.command(cls=sections.Command)
@click.option(
    "--against",
    metavar="REV",
    help="Compare with this commit. The default is the commit at which the branch left the base"
    " branch. On the base branch itself, the default is HEAD if the grammar has uncommitted"
    " edits, and otherwise HEAD's parent.",
)
@options.option(
    _PROOF,
    "--no-prove",
    is_flag=True,
    help="Only guess the lines to blame from the diff, without running the parser again to"
    " prove them.",
)
@options.option(
    _PROOF,
    "--prove",
    multiple=True,
    type=click.Choice([change.value for change in Change if change is not Change.REGRESSION]),
    help="Also prove which lines cause this kind of change, besides regressions. This option"
    " may be repeated.",
)
@options.option(
    _PROOF,
    "--prove-seconds",
    type=click.FloatRange(0),
    default=300,
    show_default=True,
    help="Spend at most this many seconds on proving lines and then shrinking inputs. A"
    " sentence that is not proven in time keeps the line that was guessed for it.",
)
@options.option(
    _PROOF,
    "--no-shrink",
    is_flag=True,
    help="Do not look for the smallest input that each cause breaks.",
)
@options.option(
    _PROOF,
    "--test-cases",
    type=click.Path(file_okay=False, writable=True, path_type=Path),
    help="Write the smallest input that each cause breaks to this folder, as a test case in the"
    " format of the parser's own tool.",
)
@options.top(10)
@options.output()
@local_parser.running_options
@gate.threshold_options
@gate.early_option
@gate.report_options
@options.option(_SERVICE, "--timeout", type=float, help="Stop waiting after this many seconds.")
@options.option(
    _SERVICE,
    "--retry-seconds",
    default=120.0,
    show_default=True,
    help="Keep retrying for this many seconds while the service is unavailable.",
)
def test(
    against: str | None,
    no_prove: bool,
    prove: tuple[str, ...],
    prove_seconds: float,
    no_shrink: bool,
    test_cases: Path | None,
    top: int,
    output: str,
    running: Given,
    thresholds: Given,
    early: bool,
    reports: Given,
    timeout: float | None,
    retry_seconds: float,
) -> int:
    """Show what your edits broke, and which lines did it.

    It reads parsemine.toml, and parses the corpus with an earlier commit and with the working tree. It then
    runs the parser again to prove which changed lines broke which sentences. Both runs are stored in the
    configured service, or else in a local one.

    It exits with 3 if the gate stops the change. The thresholds come from [gate] in parsemine.toml, and an
    option given here overrides the same threshold there. With no threshold at all, no sentence may newly
    fail; against gold trees, the default is --max-findings 0 instead.

    \b
    Examples:
      parsemine test
      parsemine test --against v2.1 --html report.html
      parsemine test --max-newly-failing 10 --markdown summary.md --junit gate.xml
    """
    from parsemine.cli.sides import Sides
    from parsemine.schemas.releases import Thresholds

    if prove and no_prove:
        raise click.UsageError("--prove excludes --no-prove")
    if test_cases and (no_prove or no_shrink):
        raise click.UsageError("--test-cases excludes --no-prove and --no-shrink")
    # The table has no ranked suspects. A service that stays can rank them after the command has ended.
    early |= output != "json" and not reports and is_local_and_stays()
    with ExitStack() as stack:
        with display.meter() as meter, local_parser.opened(meter, **running) as (workshop, corpus):
            project = workshop.project
            given = project.gate.narrowed(Thresholds).model_dump(exclude_defaults=True) | thresholds
            if not Thresholds(**given).has_limit:
                given["max_findings" if project.has_gold else "max_newly_failing"] = 0
            sides = Sides(workshop, corpus, against, meter)
            sides.parse(lambda: stack.enter_context(connect(retry_seconds=retry_seconds)))
            changes = [] if no_prove else [Change.REGRESSION, *map(Change, prove)]
            effort = sides.prove(changes, prove_seconds, shrink=not no_shrink)
            if test_cases:
                _write_test_cases(test_cases, sides.smallest_inputs)
            run, client = sides.upload(), sides.client
            if output == "json" or not (early and run.baseline and run.baseline.comparison):
                run = client.wait(run, timeout=timeout, watch=meter.watch)
        display.warn(
            notice for notice in run.warnings if notice.code not in ("no-failed", "no-parsed")
        )
        verdict = gate.wait_for(client, run.id, Thresholds(**given), reports, timeout, early=early)
        if verdict.status != "waiting":
            mine.show(
                client, run, top, output, brief=True, gate=verdict, proof=effort and vars(effort)
            )
        if effort:
            _say_effort(effort)
        gate.explain(client, verdict, is_brief=output != "json")
        display.page(client, f"/runs/{run.id}")
    if output != "json":
        display.line(verdict.wording)
    return gate.exit_code(verdict)


def _write_test_cases(folder: Path, found: list["Smallest"]) -> None:
    """Each file is named after its content, so a second run writes no copies."""
    for smallest in found:
        name = sha256(smallest.text.encode()).hexdigest()[:8]
        gate.write_report(
            path := folder / f"regression-{name}{smallest.suffix}", smallest.test_case.encode()
        )
        display.note(f"wrote the test case {path}")


def _say_effort(effort: "Effort") -> None:
    total = effort.proven + sum(effort.unproven.values())
    display.note(
        f"proven: {effort.proven:,} of {counted(total, 'sentences')}, in {effort.seconds:.1f} s"
        f" (loads of the grammar: {effort.loads:,})"
    )
    if effort.shrunk:
        display.note(
            f"shrunk: {counted(effort.shrunk, 'inputs')}, in {effort.shrinking_seconds:.1f} s"
        )
    advice = {
        Unproven.OUT_OF_TIME: "; run it again to go on, or raise --prove-seconds",
        Unproven.FLAKY: "; --no-cache parses them anew",
    }
    for reason, count in effort.unproven.items():
        display.note(f"not proven: {count:,} ({reason.wording}){advice.get(reason, '')}")


COMMANDS = [test]
