"""Options that several commands share. A group arrives as one dict of the options that were given."""

from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from typing import Any

import click

from parsemine.choices import (
    Cause,
    Compression,
    Decision,
    Format,
    Method,
    Ranking,
    State,
    Target,
    Tokenizer,
    TrueMeans,
    Unit,
)
from parsemine.cli import sections
from parsemine.cli.run_names import RUN

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]
Given = dict[str, Any]


def one_of(choices: type[StrEnum]) -> click.Choice[str]:
    return click.Choice([choice.value for choice in choices])


def group(name: str, section: str | None = None, /, **options: dict[str, Any]) -> Decorator:
    """Declare `--an-option` for each `an_option`, and pass those given as the argument `name`.

    The help of a `sections.Command` lists them under `section`.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def collect(**arguments: Any) -> Any:
            values = {key: arguments.pop(key) for key in options}
            given = {key: value for key, value in values.items() if value not in (None, ())}
            return command(**arguments, **{name: given})

        for key, how in reversed(options.items()):
            flag = how.get("flag", f"--{key.replace('_', '-')}")
            rest = {"default": None} if how.get("is_flag") else {}
            settings = {name: value for name, value in how.items() if name != "flag"}
            click.option(
                flag, key, cls=sections.SectionOption, section=section, **rest, **settings
            )(collect)
        return collect

    return decorate


def option(section: str, *declarations: str, **settings: Any) -> Decorator:
    return click.option(*declarations, cls=sections.SectionOption, section=section, **settings)


def output(*formats: str) -> Decorator:
    choices = click.Choice(["table", "json", *formats])
    return click.option("--output", "-o", type=choices, default="table", help="How to print.")


def top(default: int) -> Decorator:
    return click.option(
        "--top",
        type=click.IntRange(0),
        default=default,
        show_default=True,
        help="How many entries of each list to show; 0 for all.",
    )


run_argument = click.argument("run", type=RUN, metavar="RUN")
EXISTING = click.Path(exists=True, allow_dash=True)
files_argument = click.argument("files", nargs=-1, type=EXISTING, metavar="FILE...")
gold_option = click.option(
    "--gold",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False),
    help="The right trees, to judge a parser's CoNLL-U by; may be repeated.",
)
parser_option = click.option(
    "--parser", required=True, help="Its name; TEAM/PARSER for another team's."
)
scratch_parser_option = click.option(
    "--parser", default="scratch", show_default=True, help="Keep what is sent under this parser."
)
CONFIRMED = "Only those that `parsemine verify` tried and confirmed; or tried and did not."
JOBS = "How many processes parse at once. By default, one for each core."
jobs_option = click.option("--jobs", type=click.IntRange(1), metavar="N", help=JOBS)
decision_argument = click.argument("decision", type=one_of(Decision))
ENCODING = {"help": "Such as utf-8, cp1250 or euc-jp."}
ANNOTATED: dict[str, Any] = {
    "state": {"type": one_of(State), "multiple": True, "help": "May be repeated."},
    "cause": {"type": one_of(Cause), "multiple": True, "help": "May be repeated."},
}
analysis_option = click.option(
    "--analysis", type=click.UUID, help="One of the run's analyses, other than the default."
)

analysis_settings = group(
    "settings",
    "How to mine",
    iterations={"type": int, "help": "Run exactly this many of the paper's iterations."},
    max_n={"type": int, "help": "Also mine n-grams up to this length."},
    expand={"is_flag": True, "help": "Grow each word into the n-gram that explains most."},
    patterns={"is_flag": True, "help": "With --expand: a tag may stand for a word."},
    unit={
        "type": one_of(Unit),
        "help": "What a form is. A couple is token/form where they differ, as in du/de [couple].",
    },
    fold_case={"is_flag": True, "help": "Ignore letter case."},
    beta={"type": float, "help": "Smooth rates with this β; the paper's is 0.1."},
    target={"type": one_of(Target), "help": "What counts as a failure [failures]."},
    source={"help": "Mine this sub-corpus alone."},
    unique={"is_flag": True, "help": "Count a repeated sentence once."},
    skip_text_errors={"is_flag": True, "help": "Leave out sentences with agreement errors."},
    method={"type": one_of(Method), "help": "The paper's, or one of its two rivals [fixpoint]."},
)

ranking = group(
    "ranking",
    "How to rank the suspects",
    ranking={
        "type": one_of(Ranking),
        "help": "The score: suspicion·ln(occurrences) [balanced]; suspicion; suspicion·occurrences.",
    },
    ratio_above={
        "type": float,
        "help": "List forms with a suspicion above this many times the mean [1.5].",
    },
    occurrences_above={
        "type": int,
        "help": "...and more occurrences than this [5]. Those are the relevant suspects.",
    },
)

reading = group(
    "reading",
    "How to read the files",
    format={"type": one_of(Format), "help": "Detected by default, as are the next six."},
    encoding=ENCODING,
    compression={"type": one_of(Compression), "help": "The outermost packing."},
    delimiter={
        "help": "Of a table's columns; 'tab' for a tab.",
        "callback": lambda _context, _option, value: "\t" if value in ("tab", r"\t") else value,
    },
    text_column={"help": "A header, or a number from 1."},
    verdict_column={"help": "A header, or a number from 1."},
    verdict_key={"help": "The CoNLL-U comment that holds the verdict."},
    id_column={"help": "The column of sentence ids."},
    source_column={"help": "The column of sub-corpora."},
    message_column={"help": "The column of what the parser said."},
    ignore_subtypes={
        "is_flag": True,
        "help": "Against gold trees: take nmod and nmod:poss for one relation.",
    },
    true_means={"type": one_of(TrueMeans), "help": "What 1, true and yes stand for."},
    tokenizer={"type": one_of(Tokenizer), "help": "For text that has no tokens [spaces]."},
    skip_invalid={"is_flag": True, "help": "Go on past bad records, and report them."},
)


def results_files(command: Command) -> Command:
    """FILE..., --parsed and --failed, passed as the keyword arguments of `inputs`."""

    @wraps(command)
    def collect(files: Any, parsed: Any, failed: Any, **arguments: Any) -> Any:
        return command(files={"files": files, "parsed": parsed, "failed": failed}, **arguments)

    for verdict in ("failed", "parsed"):
        meaning = f"A list of sentences that {verdict}, one a line."
        click.option(f"--{verdict}", multiple=True, type=EXISTING, help=meaning)(collect)
    return files_argument(collect)
