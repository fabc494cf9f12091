import click

from parsemine.choices import LexiconFormat
from parsemine.cli import display, options
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given


@click.group()
def lexicon() -> None:
    """Store a parser's lexicon, and find entries that it lacks."""


@lexicon.command()
@options.files_argument
@options.parser_option
@options.group(
    "reading",
    format={
        "type": options.one_of(LexiconFormat),
        "help": "Read the lexicon in this format. By default it is detected.",
    },
    form_column={
        "help": "Read the word forms from this column, given by its header or by its number, counted"
        " from 1."
    },
    type_column={"help": "Read the lexical types from this column, given by its header or number."},
    lemma_column={"help": "Read the lemmas from this column, given by its header or number."},
    encoding=options.ENCODING,
)
def upload(files: tuple[str, ...], parser: str, reading: Given) -> None:
    """Upload a parser's lexicon, replacing the stored one.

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
    """Show the lexicon's entries for a word form."""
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
