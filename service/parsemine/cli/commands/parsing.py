"""Commands that parse a corpus with a parser that has a built-in adapter."""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import click

from parsemine.cli import display, options
from parsemine.cli.connection import inputs
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.adapters.greynir import Greynir
    from parsemine.formats.record import Record


def _judge(
    files: tuple[str, ...], reading: Given, judged: Callable[[list["Record"]], Iterator["Record"]]
) -> None:
    from parsemine.formats.intake import corpora
    from parsemine.formats.native import jsonl
    from parsemine.schemas.formats import Counts, ReadOptions

    how = ReadOptions(**{"tokenizer": "words", **reading})
    counts = Counts()
    with inputs(files) as named, TemporaryDirectory(prefix="parsemine-") as folder:
        # All of it is read first, so that a bad line is refused before any result is printed.
        checked = corpora.reading(named, how, Path(folder))
        records = list(checked)
        display.warn(checked.report().warnings)
    with display.meter() as meter:
        for record in judged(records):
            setattr(counts, record.verdict, getattr(counts, record.verdict) + 1)
            meter.show("parsing", counts.sentences, len(records))
            display.raw(jsonl.write(record))
    display.note(display.counts(counts))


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

    _judge(files, reading, lambda records: judged(dictionary, records, seconds))


def greynir_with(table: str | None) -> "Greynir":
    from parsemine.adapters.greynir import Greynir
    from parsemine.formats.lexicons import lexicon

    if table is None:
        return Greynir()
    with inputs([table]) as named:
        return Greynir(lexicon.local_entries(named))


@click.command()
@options.files_argument
@click.option(
    "--lexicon",
    type=options.EXISTING,
    help="Entries that replace BÍN's for their forms: form, type, lemma, morphology.",
)
@options.reading
def greynir(files: tuple[str, ...], lexicon: str | None, reading: Given) -> None:
    """Parse Icelandic with Greynir, and print results. Needs parsemine[icelandic], and no server.

    FILE has a sentence on each line, or holds earlier results in any format.

    \b
    Example:
      parsemine greynir corpus.txt --lexicon ours.tsv > results.jsonl
    """
    _judge(files, reading, greynir_with(lexicon).judged)


COMMANDS = [link_grammar, greynir]
