from contextlib import ExitStack
from http import HTTPStatus
from typing import TYPE_CHECKING
from uuid import UUID

import click

from parsemine.choices import Majority
from parsemine.cli import display, options, run_names
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.client import Client

_text = click.argument("text", type=click.UUID)


@click.group()
def agreement() -> None:
    """Find and correct agreement errors, to tell a text's faults from a parser's."""


@agreement.command()
@options.files_argument
@click.option(
    "--lexicon", type=options.EXISTING, help="Such as the Lefff; or else the parser's own."
)
@options.scratch_parser_option
@options.group(
    "how",
    run={"type": run_names.RUN, "help": "Mark this run's failed sentences that hold an error."},
    profile={"help": "Whose weights and threshold to use [default]."},
    majority={"type": options.one_of(Majority), "help": "How sub-groups decide [proportional]."},
    language={"help": "Only French has rules [fr]."},
    format={"type": click.Choice(["text", "conllu"]), "help": "Detected by default."},
    layout={
        "type": click.Choice(["lines", "prose"]),
        "help": "Of plain text: a sentence a line, or paragraphs. Detected by default.",
    },
    model={"help": "An installed spaCy model to parse plain text with [fr_core_news_md]."},
    trees={
        "type": click.Choice(["gold", "predicted"]),
        "help": "Say that a parser made the CoNLL-U, so that it is doubted.",
    },
    encoding=options.ENCODING,
)
@options.output()
def check(
    files: tuple[str, ...], lexicon: str | None, parser: str, how: Given, output: str
) -> None:
    """Check French text, plain or as dependency trees in CoNLL-U. Needs no set-up.

    Plain text needs the extra parsemine[french]. The Lefff is among Inria's Alexina lexicons, at
    https://almanach.inria.fr/software_and_resources/Alexina-en.html

    Example: parsemine agreement check letter.txt --lexicon lefff-3.4.mlex.gz
    """
    from parsemine.client import ApiError, ClientError
    from parsemine.schemas.agreement import TextOptions

    run = how.pop("run", None)
    wanted = TextOptions(**how)
    with ExitStack() as stack:
        sent, client = stack.enter_context(inputs(files)), stack.enter_context(connect())
        wanted.run = run and run_names.id_of(client, run)
        with display.meter() as meter:
            if lexicon:
                client.upload_lexicon(
                    parser, *stack.enter_context(inputs([lexicon])), progress=meter.sending
                )
            try:
                text = client.check_agreement(parser, *sent, options=wanted)
            except ApiError as refusal:
                if refusal.status != HTTPStatus.NOT_FOUND or _exists(client, parser):
                    raise
                raise ClientError(
                    f"{refusal}, so there is no lexicon; name one with --lexicon."
                    " `parsemine agreement check --help` says where to get the Lefff"
                ) from None
            client.wait_for_job(text.job, watch=meter.watch)
        text, found = (
            client.text(text.id),
            list(client.checked_sentences(text.id, flagged=output != "json")),
        )
    if output == "json":
        display.as_json({"text": text, "sentences": found})
    for sentence in found if output != "json" else ():
        display.line(f"{sentence.id}: {sentence.text}")
        if sentence.exported != sentence.text:
            display.line(f"  → {sentence.exported or sentence.corrected}")
        for error in sentence.errors:
            display.line(
                f"  {error.number}. {' '.join(error.words)}: {error.question or error.status}"
            )
    if asked := sum(bool(error.question) for each in found for error in each.errors):
        display.note(
            f"open questions: {asked:,}, which the export leaves as written;"
            f" `parsemine agreement ask {text.id}` puts them to you"
        )
    display.note(
        f"{text.flagged:,} of {text.sentences:,} sentences have errors; kept as text {text.id}"
    )
    display.page(client, f"/texts/{text.id}")


def _exists(client: "Client", parser: str) -> bool:
    whole = parser if "/" in parser else f"{client.identity.team}/{parser}"
    return any(f"{each.team}/{each.name}" == whole for each in client.parsers())


@agreement.command()
@_text
def ask(text: UUID) -> None:
    """Put a text's open questions to you, one by one. Each answer may settle later ones."""
    with connect() as client:
        while asked := next(
            (
                (s, e)
                for s in client.checked_sentences(text, flagged=True)
                for e in s.errors
                if e.question
            ),
            None,
        ):
            sentence, error = asked
            display.line(f"\n{sentence.text}\n{error.question}\n  0. It is right as it is.")
            for place, candidate in enumerate(error.candidates, 1):
                display.line(f"  {place}. {candidate.text}")
            place = click.prompt("Which", type=click.IntRange(0, len(error.candidates)))
            client.answer_question(
                text, error.number, error.candidates[place - 1].number if place else None
            )
    display.note("no question is left")


@agreement.command()
@_text
@click.option("--output", "-o", type=click.Choice(["text", "conllu"]), default="text")
@click.option("--unsure", is_flag=True, help="Also apply the best candidate of open questions.")
def export(text: UUID, output: str, unsure: bool) -> None:
    """Print the corrected text."""
    from parsemine.schemas.agreement import TextExportQuery

    with connect() as client:
        display.stream(
            client.export_text(
                text, TextExportQuery.model_validate({"format": output, "unsure": unsure})
            )
        )


@agreement.command("list")
@options.output()
def list_texts(output: str) -> None:
    """List the team's checked texts."""
    with connect() as client:
        found = list(client.texts())
    display.listing(
        output,
        found,
        text=lambda each: each.id,
        name=lambda each: each.name,
        status=lambda each: each.status,
        flagged=lambda each: each.flagged,
        profile=lambda each: each.profile,
    )


@agreement.command()
@_text
def delete(text: UUID) -> None:
    """Delete a text, its answers, and the marks that it put on a run."""
    with connect() as client:
        client.delete_text(text)


@agreement.command()
@click.argument("name", required=False)
@options.group(
    "change",
    weights={
        "type": float,
        "nargs": 4,
        "help": "How much it counts that a correction changes few words, sounds the same, only adds endings,"
        " and keeps the head.",
    },
    threshold={"type": float, "help": "The lead above which an error is corrected unasked."},
    floor={"type": float, "help": "The least that answers lower the threshold to."},
)
@options.output()
def profiles(name: str | None, change: Given, output: str) -> None:
    """List the team's profiles; with NAME, create or change that one first."""
    from parsemine.schemas.agreement import ProfileChange

    with connect() as client:
        if name:
            client.save_profile(name, ProfileChange(**change))
        found = list(client.profiles())
    display.listing(
        output,
        found,
        profile=lambda each: each.name,
        few_changes=lambda each: f"{each.weights[0]:.2f}",
        sounds_the_same=lambda each: f"{each.weights[1]:.2f}",
        only_adds_endings=lambda each: f"{each.weights[2]:.2f}",
        keeps_the_head=lambda each: f"{each.weights[3]:.2f}",
        threshold=lambda each: display.percent(each.threshold),
        answers=lambda each: each.answers,
    )


COMMANDS = [agreement]
