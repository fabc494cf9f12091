"""Commands that parse a corpus and print the results."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from parsemine.cli import display, local_parser, options
from parsemine.cli.connection import inputs
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.adapters.pool.pool import Limits
    from parsemine.adapters.protocol import Parser
    from parsemine.adapters.runner import Runner
    from parsemine.formats.record import Record

_PRINTED_AT_ONCE = 1 << 16


def _print(runner: "Runner", results: Iterator[list["Record"]]) -> None:
    from parsemine.formats.native import jsonl

    tally, held = local_parser.VerdictTally(), bytearray()

    def flush() -> None:
        display.raw(bytes(held))
        held.clear()

    show_progress = runner.pool.while_waiting
    runner.pool.while_waiting = lambda: (flush(), show_progress())[1]  # type: ignore[func-returns-value]
    for record in chain.from_iterable(results):
        tally.add(record)
        held += jsonl.write(record)
        if len(held) > _PRINTED_AT_ONCE:
            flush()
    flush()
    display.warn(runner.reader.warnings)
    display.note(str(tally))


@click.command()
@local_parser.running_options
def parse(running: Given) -> None:
    """Parse the corpus, and print the results as JSON Lines.

    It reads parsemine.toml, uses the grammar in the working tree, and needs no service. Inputs that the
    same grammar has parsed before are not parsed again.

    \b
    Example:
      parsemine parse > results.jsonl
    """
    with display.meter() as meter, local_parser.opened(meter, **running) as (workshop, corpus):
        files = workshop.sources.working_tree
        with workshop.runner(files, local_parser.WORKING_TREE) as runner:
            _print(runner, local_parser.results(runner, corpus.inputs, meter, "parsing"))


def _parse_files(
    files: tuple[str, ...],
    reading: Given,
    kind: type["Parser"],
    grammar: list[Path],
    limits: "Limits",
    **kind_options: Any,
) -> None:
    from parsemine.adapters.inputs import Inputs
    from parsemine.adapters.pool.guard import ProcessGuard
    from parsemine.adapters.pool.pool import Pool
    from parsemine.adapters.runner import Runner, hosted
    from parsemine.formats.intake import corpora
    from parsemine.schemas.formats import ReadOptions

    how = ReadOptions(**{"tokenizer": "words", **reading})
    with ProcessGuard() as guard, inputs(files) as named:
        # All the input is read first, so that a bad line is refused before any result is printed.
        checked, sentences = corpora.reading(named, how, guard.folder()), Inputs(guard.folder())
        for record in checked:
            record.parse = None
            sentences.add(record)
        display.warn(checked.report().warnings)
        limits = replace(limits, grace_seconds=kind.grace_seconds)
        program = hosted(guard, kind, [path.absolute() for path in grammar], limits, kind_options)
        with Pool(guard, lambda: program, limits) as pool, display.meter() as meter:
            runner = Runner(pool)
            _print(runner, local_parser.results(runner, sentences, meter, "parsing"))


def _seconds_option(default: int) -> options.Decorator:
    return click.option(
        "--seconds",
        default=default,
        type=click.IntRange(1, 86_400),
        show_default=True,
        help="Give up on a sentence after this many seconds.",
    )


@click.command("link-grammar")
@options.files_argument
@click.option(
    "--dictionary",
    required=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Use the Link Grammar dictionary in this folder, such as /usr/share/link-grammar/en.",
)
@_seconds_option(5)
@options.jobs_option
@options.reading
def link_grammar(
    files: tuple[str, ...], dictionary: Path, seconds: int, jobs: int | None, reading: Given
) -> None:
    """Parse files with Link Grammar, and print the results.

    The results include links and word classes. FILE has a sentence on each line, or holds earlier results
    in any format. Text is split by the tokenizer `words` unless you name another. The command needs neither
    a service nor parsemine.toml.

    \b
    Example:
      parsemine link-grammar corpus.txt --dictionary data/en > results.jsonl
    """
    from parsemine.adapters.kinds.link_grammar import LinkGrammar
    from parsemine.adapters.pool.pool import Limits

    LinkGrammar.version()
    _parse_files(files, reading, LinkGrammar, [dictionary], Limits(seconds, jobs))


def greynir_table(stack: ExitStack, table: str | None) -> str:
    """Check a table of lexicon entries, and return its path, or "" if there is no table.

    The path may be that of a temporary copy, which exists until `stack` is closed.
    """
    from parsemine.adapters.repairs import greynir
    from parsemine.formats.lexicons import lexicon

    greynir.require()
    if table is None:
        return ""
    named = stack.enter_context(inputs([table]))
    lexicon.local_entries(named)  # a bad row is refused here, under the name that the user gave
    return str(named[0].path.absolute())


@click.command()
@options.files_argument
@click.option(
    "--grammar",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="Use this grammar file instead of the installed one.",
)
@click.option(
    "--lexicon",
    type=options.EXISTING,
    help="Read lexicon entries from this table, with the columns form, type, lemma and"
    " morphology. For each form in the table, they replace the entries of BÍN, Greynir's"
    " own lexicon.",
)
@_seconds_option(300)
@options.jobs_option
@options.reading
def greynir(
    files: tuple[str, ...],
    grammar: Path | None,
    lexicon: str | None,
    seconds: int,
    jobs: int | None,
    reading: Given,
) -> None:
    """Parse Icelandic with Greynir, and print the results.

    FILE has a sentence on each line, or holds earlier results in any format. The command needs the extra
    parsemine[icelandic], but no service.

    \b
    Example:
      parsemine greynir corpus.txt --grammar Greynir.grammar --lexicon ours.tsv > results.jsonl
    """
    from parsemine.adapters.kinds.greynir import Greynir
    from parsemine.adapters.pool.pool import Limits

    with ExitStack() as stack:
        table, given = greynir_table(stack, lexicon), [grammar] if grammar else []
        _parse_files(files, reading, Greynir, given, Limits(seconds, jobs), lexicon=table)


COMMANDS = [parse, link_grammar, greynir]
