import click

from parsemine.choices import Cause, State
from parsemine.cli import display, options
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given
from parsemine.errors import NotFound, quoted


@click.group()
def annotations() -> None:
    """Record what you know about forms and findings.

    An annotation is your state, cause and note for a form (usually a word) or a finding. It belongs to the
    parser, so later runs show it too.
    """


@annotations.command("set")
@click.argument("form")
@click.argument("more", nargs=-1, metavar="[FORM]...")
@options.parser_option
@options.group(
    "change",
    text={"help": "Set the note to this text."},
    state={
        "type": click.Choice([state.value for state in State if state is not State.REGRESSED]),
        "help": "Set the state. The gate does not count the sentences of an ignored form or finding.",
    },
    cause={"type": options.one_of(Cause), "help": "Record where the cause of the failures lies."},
    link={"help": "Attach this http or https address. Pass '' to remove the link."},
    max_sentences={
        "type": int,
        "help": "Stop ignoring the form or finding once it has more than this many sentences. Pass 0"
        " to remove your limit.",
    },
)
def annotate(form: str, more: tuple[str, ...], parser: str, change: Given) -> None:
    """Annotate forms or findings.

    FORM is a form, or the key of a finding. A field whose option you leave out keeps its value.

    Example: parsemine annotations set meet --parser erg --state confirmed --cause lexicon
    """
    from parsemine.schemas.annotations import AnnotationChange

    edit = AnnotationChange(
        **{field: value if value or field == "text" else None for field, value in change.items()}
    )
    with connect() as client:
        if more:
            saved = client.annotate_all(
                parser, [form, *more], **edit.model_dump(exclude_unset=True)
            )
        else:
            current = client.annotation(parser, form)
            saved = [client.annotate(parser, form, edit, etag=current.etag if current else None)]
    display.warn(notice for annotation in saved for notice in annotation.warnings)


_COLUMNS = {
    "state": lambda annotation: annotation.state,
    "cause": lambda annotation: annotation.cause,
    "author": lambda annotation: annotation.author,
    "updated": lambda annotation: f"{annotation.updated_at:%Y-%m-%d %H:%M}",
    "text": lambda annotation: annotation.text,
}


@annotations.command("list")
@options.parser_option
@options.group(
    "filters",
    **options.ANNOTATED,
    search={"help": "List only annotations whose form or note contains this text."},
)
@options.top(50)
@options.output()
def list_annotations(parser: str, filters: Given, top: int, output: str) -> None:
    """List annotations, newest first."""
    from parsemine.schemas.annotations import AnnotationQuery

    with connect() as client:
        found = display.first(client.annotations(parser, AnnotationQuery(**filters)), top)
    display.listing(output, found, form=lambda annotation: annotation.form, **_COLUMNS)


@annotations.command()
@click.argument("form")
@options.parser_option
@options.output()
def history(form: str, parser: str, output: str) -> None:
    """Show every version of a form's annotation."""
    with connect() as client:
        found = list(client.annotation_history(parser, form))
    display.listing(output, found, revision=lambda annotation: annotation.revision, **_COLUMNS)


@annotations.command()
@click.argument("form")
@options.parser_option
def delete(form: str, parser: str) -> None:
    """Delete a form's annotation and its history."""
    with connect() as client:
        current = client.annotation(parser, form)
        if current is None:
            raise NotFound(f"the form {quoted(form)} has no annotation")
        client.delete_annotation(parser, form, etag=current.etag)


@annotations.command()
@options.parser_option
@click.option(
    "--output",
    "-o",
    type=click.Choice(["jsonl", "csv"]),
    default="jsonl",
    help="Print the annotations in this format. The default is jsonl.",
)
def export(parser: str, output: str) -> None:
    """Print a parser's annotations for `annotations import`."""
    with connect() as client:
        display.stream(client.export_annotations(parser, output))


@annotations.command("import")
@options.files_argument
@options.parser_option
@options.group(
    "how",
    replace={
        "is_flag": True,
        "help": "Overwrite stored annotations that differ from those in the files.",
    },
    encoding=options.ENCODING,
)
def load(files: tuple[str, ...], parser: str, how: Given) -> None:
    """Load annotations from JSON Lines or CSV.

    If any record is invalid, nothing is loaded.
    """
    from parsemine.schemas.annotations import ImportOptions

    with inputs(files) as sent, connect() as client:
        done = client.import_annotations(parser, *sent, options=ImportOptions(**how))
    display.line(", ".join(f"{count:,} {what}" for what, count in done if what != "warnings"))
    display.warn(done.warnings)
    if done.kept:
        display.note("warning: those kept differ from the file's; pass --replace to overwrite them")


COMMANDS = [annotations]
