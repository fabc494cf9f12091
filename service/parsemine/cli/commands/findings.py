import time
from typing import TYPE_CHECKING
from uuid import UUID

import click

from parsemine.choices import Change, FindingUnit
from parsemine.cli import display, options, run_names
from parsemine.cli.connection import connect
from parsemine.errors import NotFound, counted, quoted, short

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.findings import ExportedFinding, Finding, Findings, MarkedSentence

_UNEXPLAINED, _EXAMPLE_WIDTH = 5, 80


def _fetch(client: "Client", subject: UUID, change: Change | None) -> "Findings":
    """Get the findings of a run or a comparison, and wait until they are up to date.

    If the subject was stored without findings, the service is first asked to work them out.
    """
    from parsemine.client import ApiError

    try:
        while not (found := client.findings(subject, change)).is_current:
            time.sleep(0.2)
        return found
    except ApiError as error:
        if error.status != 409:
            raise
    with display.meter() as meter:
        client.wait_for_job(client.request_findings(subject, change), watch=meter.watch)
    return client.findings(subject, change)


def if_possible(client: "Client", subject: UUID, change: Change | None) -> "Findings | None":
    """Like `_fetch`, but print a note and return None if the service refuses.

    This is for commands that have more to show than findings.
    """
    from parsemine.client import ApiError

    try:
        return _fetch(client, subject, change)
    except ApiError as error:
        if error.status not in (403, 404, 409, 429):
            raise
        display.note(f"no findings: {error}")
        return None


def with_ids(client: "Client", subject: UUID, change: Change | None) -> list["ExportedFinding"]:
    found = if_possible(client, subject, change)
    return client.findings_with_ids(subject, change) if found and found.items else []


def show(client: "Client", subject: UUID, change: Change | None, top: int) -> None:
    show_listed(client, subject, change, if_possible(client, subject, change), top)


def show_listed(
    client: "Client", subject: UUID, change: Change | None, found: "Findings | None", top: int
) -> None:
    if found and found.in_faults:
        display.line()
        _show_faults(
            client,
            subject,
            f"{found.in_faults:,} {'wrong words' if found.unit is FindingUnit.WORDS else 'failures'}",
            top,
        )
    if found is None or not found.failures:
        return
    display.line()
    if found.items:
        _show_findings(display.first(found.items, top), found.unit, change)
    what = "wrong words" if found.unit is FindingUnit.WORDS else "failures"
    if change and (change is not Change.REGRESSION or found.unit is FindingUnit.WORDS):
        what = change.subjects(found.unit)
    display.line(
        f"findings: {found.total:,}, for {found.failures - found.unexplained:,} of"
        f" {found.failures:,} {what}; {found.unexplained:,} with no finding"
    )
    if (
        found.unexplained
        and found.unit is FindingUnit.SENTENCES
        and all(finding.examples for finding in found.items)
    ):
        for sentence in display.first(client.finding_sentences(subject, change), _UNEXPLAINED):
            said = f" ({sentence.message[:_EXAMPLE_WIDTH]})" if sentence.message else ""
            display.line(f"  {sentence.id or sentence.position}: {_excerpt(sentence)}{said}")


def _show_findings(shown: list["Finding"], unit: FindingUnit, change: Change | None) -> None:
    rates = [
        ">wrong" if unit is FindingUnit.WORDS else ">fails",
        *[">in baseline"] * bool(change),
    ]
    rates = rates if change is None or change.has_rates else []
    title = change.heading.lower() if change else "finding"
    display.table(
        [">rank", title, ">explains", *rates, "trial", "state", "since", "line", "example"],
        (
            (
                *(
                    finding.rank,
                    finding.label,
                    f"{finding.explains:,}",
                    *_rates(finding)[: len(rates)],
                ),
                *(display.outcome(finding), display.standing(finding), display.since(finding)),
                "".join(f"{edit.place} ({edit.certainty})" for edit in finding.edits[:1]),
                _excerpt(finding.examples[0]) if finding.examples else None,
            )
            for finding in shown
        ),
        empty="no finding has such a trial; `parsemine verify` makes the trials",
    )
    for finding in shown:
        if finding.detail:
            display.line(f"{finding.rank:>4}  {finding.detail}")


def _show_faults(client: "Client", run: UUID, left_out: str, top: int) -> None:
    faults = [
        fault
        for fault in client.run_faults(run)
        if fault.failing and fault.change is Change.REGRESSION
    ]
    display.table(
        ["open fault", ">failing", "since"],
        (
            (fault.label, f"{fault.failing:,}", short(fault.since.version))
            for fault in display.first(faults, top)
        ),
    )
    display.line(f"open faults: {len(faults):,}, for {left_out} that findings leave out")


def _rates(finding: "Finding") -> list[str]:
    counts = (finding.failed, finding.parsed), (finding.baseline_failed, finding.baseline_parsed)
    return [
        f"{failed:,} of {failed + parsed:,}"
        for failed, parsed in counts
        if failed is not None and parsed is not None
    ]


def _excerpt(sentence: "MarkedSentence") -> str:
    return f"{sentence.name}: " * bool(sentence.path) + display.bracketed(sentence, _EXAMPLE_WIDTH)


_of_change = options.group(
    "which",
    change={
        "type": options.one_of(Change),
        "help": "Explain this kind of change between the run and its baseline, instead of all the"
        " run's failures.",
    },
    baseline={
        "type": run_names.RUN,
        "help": "Compare with this run instead of the run's own baseline. --change then defaults to"
        " regression.",
    },
)


def _chosen(client: "Client", run: str, which: options.Given) -> tuple[UUID, Change | None]:
    change = Change(which["change"]) if "change" in which else None
    named_run = run_names.found(client, run)
    if "baseline" in which:
        baseline = run_names.beside(client, which["baseline"], named_run)
        return client.compare(named_run.id, baseline).id, change or Change.REGRESSION
    if change is None:
        return named_run.id, None
    chosen = named_run.baseline
    if chosen is None or chosen.comparison is None:
        raise NotFound(f"name a --baseline: {chosen.reason if chosen else 'the run is open'}")
    return chosen.comparison, change


def _page(client: "Client", subject: UUID, change: Change | None, **query: object) -> None:
    path = f"/{'comparisons' if change else 'runs'}/{subject}/findings"
    display.page(client, path, change=change, **query)


@click.group()
def findings() -> None:
    """Show the causes that explain a run's failures.

    A finding is one cause of a group of failures, such as a rule, a word class, a pattern or a word.
    """


@findings.command("list")
@options.run_argument
@_of_change
@click.option("--confirmed/--not-confirmed", default=None, help=options.CONFIRMED)
@options.top(20)
@options.output("csv", "jsonl")
def list_findings(
    run: str, which: options.Given, confirmed: bool | None, top: int, output: str
) -> None:
    """List a run's findings, the largest first.

    --top applies only to the table. The other formats give every finding, with the ids of its sentences.

    Example: parsemine findings list RUN --change regression
    """
    with connect() as client:
        subject, change = _chosen(client, run, which)
        found = _fetch(client, subject, change)
        if output == "json":
            display.as_json(client.findings_with_ids(subject, change, confirmed=confirmed))
        elif output != "table":
            display.stream(client.export_findings(subject, change, output, confirmed=confirmed))
        elif confirmed is not None:
            _show_findings(
                display.first(client.findings(subject, change, confirmed=confirmed).items, top),
                found.unit,
                change,
            )
        elif found.failures or found.in_faults:
            show(client, subject, change, top)
        else:
            display.note("there is no sentence to explain")
        _page(client, subject, change)


@findings.command("show")
@options.run_argument
@click.argument("finding", required=False)
@_of_change
@options.top(10)
@options.output()
def show_finding(
    run: str, finding: str | None, which: options.Given, top: int, output: str
) -> None:
    """Show a finding with its sentences.

    FINDING is the finding's key or rank. Without it, the command shows the failures that no finding
    explains.

    Example: parsemine findings show RUN 1 --change regression
    """
    with connect() as client:
        subject, change = _chosen(client, run, which)
        listed = _fetch(client, subject, change).items
        named = {str(finding.rank): finding for finding in listed} | {
            finding.key: finding for finding in listed
        }
        if finding and finding not in named:
            raise NotFound(f"no finding has the key or rank {quoted(finding)}")
        chosen = named.get(finding or "")
        key = chosen.key if chosen else None
        sentences = display.first(client.finding_sentences(subject, change, key=key), top)
        _page(client, subject, change, key=key, unexplained=None if key else 1)
        if output == "json":
            display.as_json({"finding": chosen, "sentences": sentences})
            return
        if chosen:
            _describe(chosen, change)
        if change is Change.CHANGED_ANALYSIS:
            _show_parses(client, subject, sentences)
            return
    if any(sentence.is_code for sentence in sentences):
        display.code([*sentences, *(chosen.contrast if chosen else ())])
        return
    display.table(
        ["id", "verdict", "sentence", "message"],
        (
            (
                sentence.id or sentence.position,
                sentence.shown_verdict,
                display.bracketed(sentence),
                sentence.message,
            )
            for sentence in [*sentences, *(chosen.contrast if chosen else ())]
        ),
    )


def _show_parses(client: "Client", comparison: UUID, sentences: list["MarkedSentence"]) -> None:
    from parsemine.formats.trees.outlines import OutlineLine, side_by_side

    def cell(line: OutlineLine | None, mark: str) -> str:
        if line is None:
            return ""
        return f"{mark if line.is_changed else '·'}{' ·' * line.depth} {line.name}  {line.words}"

    summary = client.comparison(comparison).summary
    for sentence in sentences:
        display.line(f"{sentence.name}: {display.bracketed(sentence)}")
        if (pair := client.parses(comparison, sentence.position)).baseline:
            rows = side_by_side(pair.baseline, pair.run, summary.renamed if summary else ())
            display.table(
                ["before", "after"], ((cell(old, "-"), cell(new, "+")) for old, new in rows)
            )
        display.line()


def _describe(finding: "Finding", change: Change | None) -> None:
    state = display.standing(finding) or finding.state
    display.line(f"{finding.label}: explains {counted(finding.explains, finding.unit)}; {state}")
    if finding.detail:
        display.line(finding.detail)
    several = finding.patterns if len(finding.patterns) > 1 else []
    for title, parts in {
        "not proven": [finding.unproven] if finding.unproven else [],
        "key": [finding.key],
        "first seen in": [finding.first_seen.version] if finding.first_seen else [],
        "fails": [", and in the baseline ".join(_rates(finding))]
        * (not change or change.has_rates),
        "made of": [f"{pattern.label} ({pattern.sentences:,})" for pattern in several],
        "words": finding.words,
        "fits as well": [pattern.label for pattern in finding.alternatives],
    }.items():
        if parts:
            display.line(f"{title}: {'; '.join(parts)}")
    for text in display.trial(finding.trial) if finding.trial else ():
        display.line(text)
    display.edits(finding.edits)
    for text in display.smallest(finding):
        display.line(text)
    display.line()


COMMANDS = [findings]
