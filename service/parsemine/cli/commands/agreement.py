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
    """Find and correct agreement errors in French text.

    This shows which sentences fail because the text is wrong, and not because the parser is.
    """


@agreement.command()
@options.files_argument
@click.option(
    "--lexicon",
    type=options.EXISTING,
    help="Upload this morphological lexicon, such as the Lefff. By default the lexicon stored"
    " for --parser is used.",
)
@options.scratch_parser_option
@options.group(
    "how",
    run={
        "type": run_names.RUN,
        "help": "Mark this run's failed sentences that contain an agreement error.",
    },
    profile={
        "help": "Use the weights and threshold of this profile, which learns from one writer's"
        " answers. The default is the profile named 'default'."
    },
    majority={
        "type": options.one_of(Majority),
        "help": "Choose how the sub-groups of words that must agree decide on a correction: simple"
        " counts their votes, weighted adds their percentages, and proportional (the default)"
        " adds their confidences.",
    },
    language={"help": "Check the text in this language. Only French (fr, the default) has rules."},
    format={
        "type": click.Choice(["text", "conllu"]),
        "help": "Read the files in this format. By default it is detected.",
    },
    layout={
        "type": click.Choice(["lines", "prose"]),
        "help": "Read plain text as one sentence on each line (lines), or as paragraphs (prose). By"
        " default the layout is detected.",
    },
    model={
        "help": "Parse plain text with this installed spaCy model. The default is fr_core_news_md."
    },
    trees={
        "type": click.Choice(["gold", "predicted"]),
        "help": "Say whether people checked the CoNLL-U trees (gold) or a parser made them"
        " (predicted). In a predicted tree, a disagreement is not reported if another likely"
        " reading agrees.",
    },
    encoding=options.ENCODING,
)
@options.output()
def check(
    files: tuple[str, ...], lexicon: str | None, parser: str, how: Given, output: str
) -> None:
    """Check French text for agreement errors.

    FILE holds plain text, or dependency trees in CoNLL-U. No service has to be set up first. Plain text
    needs the extra parsemine[french]. The Lefff, a lexicon of French, is among Inria's Alexina lexicons, at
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
    if asked := sum(bool(error.question) for sentence in found for error in sentence.errors):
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
    return any(f"{stored.team}/{stored.name}" == whole for stored in client.parsers())


@agreement.command()
@_text
def ask(text: UUID) -> None:
    """Answer the open questions about a text, one by one.

    TEXT is the id that `agreement check` printed. A question asks which correction of an error is right.
    Each answer may also settle later questions.
    """
    with connect() as client:
        while asked := next(
            (
                (sentence, error)
                for sentence in client.checked_sentences(text, flagged=True)
                for error in sentence.errors
                if error.question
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
@click.option(
    "--output",
    "-o",
    type=click.Choice(["text", "conllu"]),
    default="text",
    help="Print the text in this format. The default is plain text.",
)
@click.option(
    "--unsure",
    is_flag=True,
    help="Also correct the errors whose question is still open, each with its best candidate.",
)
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
        text=lambda text: text.id,
        name=lambda text: text.name,
        status=lambda text: text.status,
        flagged=lambda text: text.flagged,
        profile=lambda text: text.profile,
    )


@agreement.command()
@_text
def delete(text: UUID) -> None:
    """Delete a checked text.

    This also deletes your answers about the text, and the marks that its check put on a run's sentences.
    """
    with connect() as client:
        client.delete_text(text)


@agreement.command()
@click.argument("name", required=False)
@options.group(
    "change",
    weights={
        "type": float,
        "nargs": 4,
        "help": "Set the weights of the four criteria that rank corrections. In order, they favour a"
        " correction that changes few words, sounds the same, only adds endings, and keeps the"
        " head.",
    },
    threshold={
        "type": float,
        "help": "Correct an error without asking if its best candidate leads the second by more than"
        " this share.",
    },
    floor={"type": float, "help": "Do not let answers lower the threshold below this value."},
)
@options.output()
def profiles(name: str | None, change: Given, output: str) -> None:
    """List the team's profiles, or create or change one.

    A profile holds the weights and the threshold that were learned from one writer's answers. With NAME,
    that profile is created or changed before the list is printed.
    """
    from parsemine.schemas.agreement import ProfileChange

    with connect() as client:
        if name:
            client.save_profile(name, ProfileChange(**change))
        found = list(client.profiles())
    display.listing(
        output,
        found,
        profile=lambda profile: profile.name,
        few_changes=lambda profile: f"{profile.weights[0]:.2f}",
        sounds_the_same=lambda profile: f"{profile.weights[1]:.2f}",
        only_adds_endings=lambda profile: f"{profile.weights[2]:.2f}",
        keeps_the_head=lambda profile: f"{profile.weights[3]:.2f}",
        threshold=lambda profile: display.percent(profile.threshold),
        answers=lambda profile: profile.answers,
    )


COMMANDS = [agreement]
