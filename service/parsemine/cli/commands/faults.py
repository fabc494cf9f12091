from typing import TYPE_CHECKING

import click

from parsemine.choices import Change, FaultState
from parsemine.cli import display, options, run_names
from parsemine.cli.connection import connect
from parsemine.cli.options import Given
from parsemine.errors import NotFound, counted, quoted, short

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.faults import Fault, FaultBuild

_SHORTEST_ID = 4


def _wait(client: "Client", parser: str) -> None:
    if not client.wait_for_faults(parser):
        display.note("warning: the faults of earlier runs are still being worked out")


def _version(build: "FaultBuild | None") -> str | None:
    return short(build.version) if build else None


def _marked(fault: "Fault") -> str | None:
    return fault.annotation.state if fault.annotation else None


@click.group()
def faults() -> None:
    """Follow what builds broke, until it is mended.

    A fault is a group of sentences that one build broke. It stays open until they parse again.
    """


@faults.command("list")
@options.parser_option
@options.group(
    "filters",
    corpus={"help": "Look only at the faults in this corpus."},
    state={
        "type": options.one_of(FaultState),
        "help": "List only the open faults, or only the closed ones.",
    },
)
@options.output("csv", "jsonl")
def list_faults(parser: str, filters: Given, output: str) -> None:
    """List a parser's faults.

    The open faults come first, sorted by size, and then the closed ones.

    Example: parsemine faults list --parser english --state open
    """
    with connect() as client:
        _wait(client, parser)
        if output in ("csv", "jsonl"):
            display.stream(client.export_faults(parser, output, **filters))
            return
        listed = list(client.faults(parser, **filters))
    if output == "json":
        display.as_json(listed)
        return
    has_corpora = len({fault.corpus for fault in listed}) > 1
    headers = [
        "id",
        "fault",
        "state",
        ">broke",
        ">failing",
        "since",
        "back in",
        "mended in",
        "marked",
    ]
    rows = (
        [
            *(
                str(fault.id)[:8],
                fault.label + " (overgeneration)" * (fault.change is Change.OVERGENERATION),
                "dropped" if fault.dropped_in else fault.state,
                f"{fault.broke:,}",
                f"{fault.failing:,}",
            ),
            *map(_version, (fault.since, fault.back_in, fault.mended_in)),
            *(_marked(fault), *[fault.corpus] * has_corpora),
        ]
        for fault in listed
    )
    display.table([*headers, *["corpus"] * has_corpora], rows, empty="no faults")


@faults.command("show")
@click.argument("fault")
@options.parser_option
@options.group("filters", corpus={"help": "Look only at the faults in this corpus."})
@options.top(10)
@options.output()
def show_fault(fault: str, parser: str, filters: Given, top: int, output: str) -> None:
    """Show a fault with its history and sentences.

    FAULT is the fault's key, or at least the first four characters of its id.

    Example: parsemine faults show '[rule="Bs"]' --parser english
    """
    with connect() as client:
        _wait(client, parser)
        chosen = client.fault(_named(list(client.faults(parser, **filters)), fault))
        history = client.fault_trend(parser, key=chosen.key, corpus=chosen.corpus)
        sentences = display.first(client.fault_sentences(chosen.id), top)
        display.page(client, f"/faults/{chosen.id}")
    if output == "json":
        display.as_json({"fault": chosen, "history": history, "sentences": sentences})
        return
    display.line(
        f"{chosen.label}: {chosen.state};"
        f" {chosen.failing:,} of {chosen.broke:,} {chosen.subjects} {chosen.symptom}"
    )
    note, cause = chosen.annotation, chosen.brought_by
    for title, text in {
        "detail": chosen.detail,
        "key": chosen.key,
        "first brought by": chosen.back_in and _version(chosen.since),
        "back in" if chosen.back_in else "brought by": ", commit ".join(
            filter(None, [cause.version, cause.commit])
        ),
        "its subject": cause.commit_subject,
        "mended in": _version(chosen.mended_in),
        "its sentences left the corpus in": _version(chosen.dropped_in),
        "marked": note and "; ".join(filter(None, [note.state, note.cause, note.text])),
    }.items():
        if text:
            display.line(f"{title}: {text}")
    display.edits(chosen.edits)
    display.line()
    display.table(
        ["version", "event", ">failing"],
        ((short(point.version), point.event, f"{point.failing:,}") for point in history),
    )
    display.line()
    display.table(
        ["id", "sentence", "message"],
        ((sentence.name, sentence.bracketed(), sentence.message) for sentence in sentences),
        empty="its sentences are no longer kept",
    )


@faults.command("between")
@click.argument("earlier", type=run_names.RUN, required=False)
@click.argument("later", type=run_names.RUN, required=False)
@options.parser_option
@options.group(
    "filters",
    corpus={"help": "Look only at the faults in this corpus."},
    branch={"help": "Look at the builds of this branch. The default is the base branch."},
)
@options.output()
def between(
    earlier: str | None, later: str | None, parser: str, filters: Given, output: str
) -> None:
    """Show what broke and was mended between two releases.

    EARLIER and LATER are runs, by default the last two. You may name them in either order: the answer
    always goes from the older run to the newer.

    Example: parsemine faults between 2.0 2.4 --parser english
    """
    with connect() as client:
        _wait(client, parser)
        among = {"parser": parser.rpartition("/")[2], "corpus": filters.get("corpus")}
        first, last = (
            run_names.id_of(client, name, **among) if name else None for name in (earlier, later)
        )
        answer = client.between(parser, first, last, **filters)
    if output == "json":
        display.as_json(answer)
        return
    if not (answer.earlier and answer.later):
        raise NotFound("that takes two releases of one corpus")
    totals = answer.notice or f"{answer.total(broke=True)}; {answer.total(broke=False)}"
    display.line(f"from {short(answer.earlier.version)} to {short(answer.later.version)}: {totals}")
    lists = {"broke": answer.broke, "mended": answer.mended, "came and went": answer.came_and_went}
    display.table(
        ["event", "fault or finding", ">size", "last changed in"],
        (
            (
                event,
                item.label + " (overgeneration)" * (item.change is Change.OVERGENERATION),
                counted(item.size, item.unit),
                item.key and short(item.build.version),
            )
            for event, listed in lists.items()
            for item in listed
        ),
        empty="nothing broke, and nothing was mended",
    )


def _named(listed: list["Fault"], name: str) -> "Fault":
    by_id = [
        fault for fault in listed if len(name) >= _SHORTEST_ID and str(fault.id).startswith(name)
    ]
    fitting = [fault for fault in listed if fault.key == name] or by_id
    if len(fitting) > 1:
        rivals = ", ".join(
            f"{str(fault.id)[:8]} (on {quoted(fault.corpus)})" for fault in fitting[:5]
        )
        raise click.UsageError(f"{quoted(name)} could be any of {rivals}; name one of them")
    if not fitting:
        raise NotFound(f"no fault has the key {quoted(name)}, or an id that begins so")
    return fitting[0]


COMMANDS = [faults]
