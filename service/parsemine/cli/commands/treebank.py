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
    """Find and correct inconsistent annotation in a treebank."""


def _files_or_stored(command: options.Command) -> options.Command:
    command = options.group(
        "reading",
        name={"help": "Keep the treebank under this name."},
        encoding=options.ENCODING,
        function_tags={"is_flag": True, "help": "Compare and correct function tags too."},
    )(command)
    stored = "A stored treebank, in place of FILE."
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
        for (number, form), cells in groupby(place.changes, lambda each: (each.id, each.form)):
            changes = ", ".join(f"{each.column} {each.before} → {each.after}" for each in cells)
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
    """Induce correction rules from CoNLL-U or bracketed trees, and print the best. Needs no set-up.

    Evidence is the log-odds that a rule's application is a correction, and likely ones have it above 0.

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
                        *(r.rank, r.source, r.target, _evidence(r), r.likely),
                        *(r.source_count, r.target_count, f"{r.score:.4f}", r.decision),
                    )
                    for r in best
                ),
            )
    display.page(client, f"/treebanks/{found.id}")


@treebank.command()
@_files_or_stored
@click.option("--decision", type=options.one_of(Decision), help="Only those with this decision.")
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
    """Print the likeliest corrections of all rules, each in its sentence. Needs no set-up.

    Example: parsemine treebank applications en_ewt-ud-dev.conllu
    """
    with _induced(files, stored, reading) as (client, found):
        best = display.first(client.likely_applications(found.id, decision=decision), top)
        if output == "json":
            display.as_json({"treebank": found, "applications": best})
        else:
            for each in best:
                _print(each, f"{each.rank}. rule {each.rule}, application {each.number},")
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
        treebank=lambda each: each.id,
        name=lambda each: each.name,
        status=lambda each: each.status,
        trees=lambda each: each.trees,
        rules=lambda each: each.rules,
    )


@treebank.command()
@_treebank
@click.argument("rule", type=int)
@click.option(
    "--order", type=click.Choice(["position", "evidence"]), default="position", show_default=True
)
@options.top(20)
@options.output()
def show(treebank_id: UUID, rule: int, order: str, top: int, output: str) -> None:
    """Show where a rule came from, and each place where it applies."""
    with connect() as client:
        found, places = (
            client.rule(treebank_id, rule),
            display.first(client.applications(treebank_id, rule, order=order), top),
        )
    if output == "json":
        display.as_json({"rule": found, "applications": places})
        return
    display.line(f"{found.source} → {found.target}")
    for each in found.attested:
        display.line(f"  attested at {each.file}:{each.line}: {each.tree}")
    for place in places:
        display.line()
        _print(place, f"{place.number}.")


@treebank.command()
@options.decision_argument
@_treebank
@click.argument("rule", nargs=-1, type=int)
@click.option("--application", type=int, help="Decide on this application of the rule alone.")
@click.option(
    "--best",
    type=click.IntRange(1),
    help="In place of RULE: this many of the likeliest applications.",
)
def review(
    decision: str,
    treebank_id: UUID,
    rule: tuple[int, ...],
    application: int | None,
    best: int | None,
) -> None:
    """Accept or reject rules, one application, or the likeliest ones.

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
@click.option("--output", "-o", type=click.Choice(["text", "tar", "diff"]), default="text")
def export(treebank_id: UUID, output: str) -> None:
    """Print the treebank with the accepted corrections: its text, its files as a tar, or a diff."""
    with connect() as client:
        display.stream(client.export_treebank(treebank_id, output))


@treebank.command()
@_treebank
def delete(treebank_id: UUID) -> None:
    """Delete a treebank with its rules and decisions."""
    with connect() as client:
        client.delete_treebank(treebank_id)


COMMANDS = [treebank]
