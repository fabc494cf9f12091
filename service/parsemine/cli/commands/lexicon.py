import click

from parsemine.choices import LexiconFormat
from parsemine.cli import display, options
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given


@click.group()
def lexicon() -> None:
    """Keep a parser's lexicon beside its suspects, and repair it."""


@lexicon.command()
@options.files_argument
@options.parser_option
@options.group(
    "reading",
    format={"type": options.one_of(LexiconFormat), "help": "Detected unless it is given."},
    form_column={"help": "A header, or a number from 1."},
    type_column={"help": "A header, or a number from 1."},
    lemma_column={"help": "A header, or a number from 1."},
    encoding=options.ENCODING,
)
def upload(files: tuple[str, ...], parser: str, reading: Given) -> None:
    """Give a parser its lexicon, in place of any that it has.

    Example: parsemine lexicon upload lefff-3.4.mlex.gz --parser frmg
    """
    from parsemine.schemas.lexicons import LexiconOptions

    how = LexiconOptions(**reading)
    with inputs(files) as sent, connect() as client, display.meter() as meter:
        stored = client.upload_lexicon(parser, *sent, options=how, progress=meter.sending)
    display.warn(stored.warnings)
    display.line(f"{stored.entries:,} entries")


@lexicon.command()
@click.argument("form")
@options.parser_option
@options.output()
def show(form: str, parser: str, output: str) -> None:
    """Show a form's entries."""
    with connect() as client:
        found = list(client.lexicon_entries(parser, form))
    display.listing(
        output,
        found,
        form=lambda entry: entry.form,
        type=lambda entry: entry.type,
        lemma=lambda entry: entry.lemma,
        morphology=lambda entry: entry.morphology,
    )


@lexicon.command()
@options.parser_option
def delete(parser: str) -> None:
    """Delete a parser's lexicon."""
    with connect() as client:
        client.delete_lexicon(parser)
