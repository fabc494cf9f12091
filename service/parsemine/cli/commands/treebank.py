from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import TYPE_CHECKING
from uuid import UUID

import click

from parsemine.choices import Decision
from parsemine.cli import display, options
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.treebanks import Application, Rule, Treebank

_treebank = click.argument("treebank_id", metavar="TREEBANK", type=click.UUID)


@click.group()
def treebank() -> None:
    """Find and correct inconsistent annotation in a treebank.

    Where a treebank analyses the same words in two ways, the difference becomes a correction rule. An
    application is one rule at one place. TREEBANK is the id of a stored treebank.
    """


def _files_or_stored(command: options.Command) -> options.Command:
    command = options.group(
        "reading",
        name={
            "help": "Store the treebank under this name. The default is the name of its first file."
        },
        encoding=options.ENCODING,
        function_tags={
            "is_flag": True,
            "help": "In bracketed trees, also compare and correct function tags.",
        },
    )(command)
    stored = "Use the stored treebank with this id instead of FILE."
    return options.files_argument(
        click.option("--treebank", "stored", type=click.UUID, help=stored)(command)
    )


@contextmanager
def _induced(
    files: tuple[str, ...], stored: UUID | None, reading: Given
) -> Iterator[tuple["Client", "Treebank"]]:
    from parsemine.schemas.treebanks import TreebankOptions

    how = TreebankOptions(**reading)
    if not files and not stored:
        raise click.UsageError("name at least one FILE, or --treebank")
    with connect() as client:
        with display.meter() as meter:
            if stored:
                found = client.treebank(stored)
            else:
                with inputs(files) as sent:
                    found = client.upload_treebank(*sent, options=how, progress=meter.sending)
            client.wait_for_job(found.job, watch=meter.watch)
        found = client.treebank(found.id)
        display.warn(found.warnings)
        yield client, found
    display.note(f"{found.rules:,} rules from {found.trees:,} trees, kept as treebank {found.id}")


def _evidence(of: "Rule | Application") -> str:
    return "-" if of.evidence is None else f"{of.evidence:+.1f}"


def _print(place: "Application", heading: str) -> None:
    text = place.sentence
    for start, end in reversed(place.marks):
        text = f"{text[:start]}⟦{text[start:end]}⟧{text[end:]}"
    weighed = "" if place.evidence is None else f", evidence {_evidence(place)}"
    display.line(f"{heading} {place.file}:{place.line}{weighed}, {place.decision}: {text}")
    if place.obstacle:
        display.line(f"  {place.tree}")
        display.line(f"  not applied: {place.obstacle}")
    elif place.changes:
        for (number, form), cells in groupby(
            place.changes, lambda change: (change.id, change.form)
        ):
            changes = ", ".join(
                f"{change.column} {change.before} → {change.after}" for change in cells
            )
            display.line(f"  word {number}, {form}: {changes}")
    else:
        display.line(f"  - {place.tree}")
        display.line(f"  + {place.corrected}")


@treebank.command()
@_files_or_stored
@options.top(30)
@options.output()
def rules(
    files: tuple[str, ...], stored: UUID | None, reading: Given, top: int, output: str
) -> None:
    """Print the best correction rules for a treebank.

    FILE holds CoNLL-U or bracketed trees. No service has to be set up first.

    The evidence is the log-odds that applying a rule at a place corrects an error. An application is called
    likely if its evidence is above 0.

    Example: parsemine treebank rules wsj/ --top 20
    """
    with _induced(files, stored, reading) as (client, found):
        best = display.first(client.rules(found.id), top)
        if output == "json":
            display.as_json({"treebank": found, "rules": best})
        else:
            figures = ">evidence", ">likely", ">f(source)", ">f(target)", ">score"
            display.table(
                [">rule", "source", "target", *figures, "decision"],
                (
                    (
                        *(rule.rank, rule.source, rule.target, _evidence(rule), rule.likely),
                        *(rule.source_count, rule.target_count, f"{rule.score:.4f}", rule.decision),
                    )
                    for rule in best
                ),
            )
    display.page(client, f"/treebanks/{found.id}")


@treebank.command()
@_files_or_stored
@click.option(
    "--decision",
    type=options.one_of(Decision),
    help="Show only the applications with this decision.",
)
@options.top(20)
@options.output()
def applications(
    files: tuple[str, ...],
    stored: UUID | None,
    reading: Given,
    decision: str | None,
    top: int,
    output: str,
) -> None:
    """Print the likeliest corrections, each in its sentence.

    The corrections of all rules are ranked together. No service has to be set up first.

    Example: parsemine treebank applications en_ewt-ud-dev.conllu
    """
    with _induced(files, stored, reading) as (client, found):
        best = display.first(client.likely_applications(found.id, decision=decision), top)
        if output == "json":
            display.as_json({"treebank": found, "applications": best})
        else:
            for application in best:
                _print(
                    application,
                    f"{application.rank}. rule {application.rule}, application {application.number},",
                )
                display.line()
            if not best:
                display.line("no likely correction")
    display.page(client, f"/treebanks/{found.id}", view="applications")


@treebank.command("list")
@options.output()
def list_treebanks(output: str) -> None:
    """List the team's treebanks."""
    with connect() as client:
        found = list(client.treebanks())
    display.listing(
        output,
        found,
        treebank=lambda stored: stored.id,
        name=lambda stored: stored.name,
        status=lambda stored: stored.status,
        trees=lambda stored: stored.trees,
        rules=lambda stored: stored.rules,
    )


@treebank.command()
@_treebank
@click.argument("rule", type=int)
@click.option(
    "--order",
    type=click.Choice(["position", "evidence"]),
    default="position",
    show_default=True,
    help="Sort the places by their position in the treebank, or by the evidence for correcting"
    " them.",
)
@options.top(20)
@options.output()
def show(treebank_id: UUID, rule: int, order: str, top: int, output: str) -> None:
    """Show where a rule came from, and where it applies.

    RULE is the rule's number in the output of `treebank rules`.
    """
    with connect() as client:
        found, places = (
            client.rule(treebank_id, rule),
            display.first(client.applications(treebank_id, rule, order=order), top),
        )
    if output == "json":
        display.as_json({"rule": found, "applications": places})
        return
    display.line(f"{found.source} → {found.target}")
    for example in found.attested:
        display.line(f"  attested at {example.file}:{example.line}: {example.tree}")
    for place in places:
        display.line()
        _print(place, f"{place.number}.")


@treebank.command()
@options.decision_argument
@_treebank
@click.argument("rule", nargs=-1, type=int)
@click.option(
    "--application",
    type=int,
    help="Decide only on the application with this number, and not on the whole rule.",
)
@click.option(
    "--best",
    type=click.IntRange(1),
    help="Instead of naming a RULE, decide on this many of the likeliest applications."
    " Accepting or rejecting skips those that have a decision already.",
)
def review(
    decision: str,
    treebank_id: UUID,
    rule: tuple[int, ...],
    application: int | None,
    best: int | None,
) -> None:
    """Accept or reject rules or their applications.

    RULE is a rule's number. The decision `pending` undoes an earlier decision.

    Example: parsemine treebank review accepted TREEBANK 1 2 5
    """
    if bool(rule) == bool(best) or (best and application is not None):
        raise click.UsageError("name at least one RULE, or else --best alone")
    with connect() as client:
        if best:
            done = client.review_best(treebank_id, best, Decision(decision))
            display.note(f"{done.applications:,} applications are now {decision}")
        for rank in rule:
            if application is None:
                client.review_rule(treebank_id, rank, Decision(decision))
            else:
                client.review_application(treebank_id, rank, application, Decision(decision))


@treebank.command()
@_treebank
@click.option(
    "--output",
    "-o",
    type=click.Choice(["text", "tar", "diff"]),
    default="text",
    help="Print the corrected text (the default), a tar archive of the corrected files, or a diff.",
)
def export(treebank_id: UUID, output: str) -> None:
    """Print the treebank with the accepted corrections."""
    with connect() as client:
        display.stream(client.export_treebank(treebank_id, output))


@treebank.command()
@_treebank
def delete(treebank_id: UUID) -> None:
    """Delete a treebank with its rules and decisions."""
    with connect() as client:
        client.delete_treebank(treebank_id)


COMMANDS = [treebank]
