from uuid import UUID

import click

from parsemine.choices import Decision
from parsemine.cli import display, options
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given

_treebank = click.argument("treebank_id", metavar="TREEBANK", type=click.UUID)


@click.group()
def treebank() -> None:
    """Find and correct inconsistent annotation in a treebank."""


@treebank.command()
@options.files_argument
@click.option("--treebank", "stored", type=click.UUID, help="A stored treebank, in place of FILE.")
@options.group(
    "reading", name={"help": "Keep the treebank under this name."}, encoding=options.ENCODING
)
@options.top(30)
@options.output()
def rules(
    files: tuple[str, ...], stored: UUID | None, reading: Given, top: int, output: str
) -> None:
    """Induce correction rules from bracketed trees, and print the best. Needs no set-up.

    Example: parsemine treebank rules wsj/ --top 20
    """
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
        found, best = client.treebank(found.id), display.first(client.rules(found.id), top)
    display.warn(found.warnings)
    if output == "json":
        display.as_json({"treebank": found, "rules": best})
    else:
        display.table(
            [">rule", "source", "target", ">f(source)", ">f(target)", ">score", "decision"],
            (
                (
                    r.rank,
                    r.source,
                    r.target,
                    r.source_count,
                    r.target_count,
                    f"{r.score:.4f}",
                    r.decision,
                )
                for r in best
            ),
        )
    display.note(f"{found.rules} rules from {found.trees:,} trees, kept as treebank {found.id}")
    display.page(client, f"/treebanks/{found.id}")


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
@options.top(20)
@options.output()
def show(treebank_id: UUID, rule: int, top: int, output: str) -> None:
    """Show where a rule came from, and each place where it applies."""
    with connect() as client:
        found, places = (
            client.rule(treebank_id, rule),
            display.first(client.applications(treebank_id, rule), top),
        )
    if output == "json":
        display.as_json({"rule": found, "applications": places})
        return
    display.line(f"{found.source} → {found.target}")
    for each in found.attested:
        display.line(f"  attested at {each.file}:{each.line}: {each.tree}")
    for place in places:
        display.line()
        display.line(
            f"{place.number}. {place.file}:{place.line}, {place.decision}: {place.sentence}"
        )
        display.line(f"  - {place.tree}")
        display.line(f"  + {place.corrected or 'not applicable: an index would be lost'}")


@treebank.command()
@options.decision_argument
@_treebank
@click.argument("rule", nargs=-1, required=True, type=int)
@click.option("--application", type=int, help="Decide on this application of the rule alone.")
def review(
    decision: str, treebank_id: UUID, rule: tuple[int, ...], application: int | None
) -> None:
    """Accept or reject rules, or one application.

    Example: parsemine treebank review accepted TREEBANK 1 2 5
    """
    with connect() as client:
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
