import click

from parsemine.choices import Cause, State
from parsemine.cli import display, options
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given
from parsemine.errors import NotFound, quoted


@click.group()
def annotations() -> None:
    """Note what is known about a parser's forms. Notes carry over to later runs."""


@annotations.command("set")
@click.argument("form")
@click.argument("more", nargs=-1, metavar="[FORM]...")
@options.parser_option
@options.group(
    "change",
    text={"help": "The note."},
    state={"type": click.Choice([each.value for each in State if each is not State.REGRESSED])},
    cause={"type": options.one_of(Cause)},
    link={"help": "An http or https address; '' to clear it."},
    max_sentences={
        "type": int,
        "help": "An ignore lapses past this many sentences; 0 to clear it.",
    },
)
def annotate(form: str, more: tuple[str, ...], parser: str, change: Given) -> None:
    """Annotate forms, or findings by their keys. What is not given keeps its value.

    Example: parsemine annotations set meet --parser erg --state confirmed --cause lexicon
    """
    from parsemine.schemas.annotations import AnnotationChange

    edit = AnnotationChange(**{k: v if v or k == "text" else None for k, v in change.items()})
    with connect() as client:
        if more:
            saved = client.annotate_all(
                parser, [form, *more], **edit.model_dump(exclude_unset=True)
            )
        else:
            current = client.annotation(parser, form)
            saved = [client.annotate(parser, form, edit, etag=current.etag if current else None)]
    display.warn(notice for each in saved for notice in each.warnings)


_COLUMNS = {
    "state": lambda each: each.state,
    "cause": lambda each: each.cause,
    "author": lambda each: each.author,
    "updated": lambda each: f"{each.updated_at:%Y-%m-%d %H:%M}",
    "text": lambda each: each.text,
}


@annotations.command("list")
@options.parser_option
@options.group("filters", **options.ANNOTATED, search={"help": "Text in the form or the note."})
@options.top(50)
@options.output()
def list_annotations(parser: str, filters: Given, top: int, output: str) -> None:
    """List annotations, newest first."""
    from parsemine.schemas.annotations import AnnotationQuery

    with connect() as client:
        found = display.first(client.annotations(parser, AnnotationQuery(**filters)), top)
    display.listing(output, found, form=lambda each: each.form, **_COLUMNS)


@annotations.command()
@click.argument("form")
@options.parser_option
@options.output()
def history(form: str, parser: str, output: str) -> None:
    """Show every version of a form's annotation."""
    with connect() as client:
        found = list(client.annotation_history(parser, form))
    display.listing(output, found, revision=lambda each: each.revision, **_COLUMNS)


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
@click.option("--output", "-o", type=click.Choice(["jsonl", "csv"]), default="jsonl")
def export(parser: str, output: str) -> None:
    """Print a parser's annotations, in a form that `import` reads."""
    with connect() as client:
        display.stream(client.export_annotations(parser, output))


@annotations.command("import")
@options.files_argument
@options.parser_option
@options.group(
    "how",
    replace={"is_flag": True, "help": "Overwrite annotations that differ."},
    encoding=options.ENCODING,
)
def load(files: tuple[str, ...], parser: str, how: Given) -> None:
    """Load annotations from JSON Lines or CSV, all or none."""
    from parsemine.schemas.annotations import ImportOptions

    with inputs(files) as sent, connect() as client:
        done = client.import_annotations(parser, *sent, options=ImportOptions(**how))
    display.line(", ".join(f"{count:,} {what}" for what, count in done if what != "warnings"))
    display.warn(done.warnings)
    if done.kept:
        display.note("warning: those kept differ from the file's; pass --replace to overwrite them")


COMMANDS = [annotations]
