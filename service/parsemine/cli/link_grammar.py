from pathlib import Path
from tempfile import TemporaryDirectory

import click

from parsemine.cli import display, options
from parsemine.cli.connection import inputs
from parsemine.cli.options import Given


@click.command("link-grammar")
@options.files_argument
@click.option(
    "--dictionary",
    required=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Such as /usr/share/link-grammar/en.",
)
@click.option(
    "--seconds",
    default=5,
    type=click.IntRange(1, 86_400),
    show_default=True,
    help="A sentence's time limit.",
)
@options.reading
def link_grammar(files: tuple[str, ...], dictionary: Path, seconds: int, reading: Given) -> None:
    """Parse a corpus with Link Grammar, and print results with links and word classes.

    FILE has a sentence on each line, or holds earlier results in any format. Text is split by the
    tokenizer `words` unless you name another. Needs no server.

    \b
    Example:
      parsemine link-grammar corpus.txt --dictionary data/en > results.jsonl
    """
    from parsemine.adapters.link_grammar_results import judged
    from parsemine.formats import corpora, jsonl
    from parsemine.schemas.formats import Counts, ReadOptions

    how = ReadOptions(**{"tokenizer": "words", **reading})
    counts = Counts()
    with inputs(files) as named, TemporaryDirectory(prefix="parsemine-") as folder:
        # All of it is read first, so that a bad line is refused before any result is printed.
        checked = corpora.reading(named, how, Path(folder))
        records = list(checked)
        display.warn(checked.report().warnings)
    with display.meter() as meter:
        for record in judged(dictionary, records, seconds):
            setattr(counts, record.verdict, getattr(counts, record.verdict) + 1)
            meter.show("parsing", counts.sentences, len(records))
            display.raw(jsonl.write(record))
    display.note(display.counts(counts))


COMMANDS = [link_grammar]
