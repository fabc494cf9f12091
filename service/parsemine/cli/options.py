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
    """Declare the option `--an-option` for each keyword `an_option`.

    The command gets the options that the user gave as one dict, in its argument `name`. The help of a
    `sections.Command` lists the options under the heading `section`.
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
    return click.option(
        "--output",
        "-o",
        type=choices,
        default="table",
        help="Print the result in this format. The default is a table.",
    )


def top(default: int) -> Decorator:
    return click.option(
        "--top",
        type=click.IntRange(0),
        default=default,
        show_default=True,
        help="Show this many entries of each list, or all of them with 0.",
    )


run_argument = click.argument("run", type=RUN, metavar="RUN")
EXISTING = click.Path(exists=True, allow_dash=True)
files_argument = click.argument("files", nargs=-1, type=EXISTING, metavar="FILE...")
gold_option = click.option(
    "--gold",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False),
    help="Score a parser's CoNLL-U output against the correct trees in this file. This option"
    " may be repeated.",
)
parser_option = click.option(
    "--parser",
    required=True,
    help="Use the parser with this name. Write TEAM/PARSER for another team's parser.",
)
scratch_parser_option = click.option(
    "--parser",
    default="scratch",
    show_default=True,
    help="Store the uploaded data under the parser with this name.",
)
CONFIRMED = (
    "List only what `parsemine verify` tried and confirmed, or what it tried but did not confirm."
)
JOBS = "Parse with this many processes at once. The default is one for each core."
jobs_option = click.option("--jobs", type=click.IntRange(1), metavar="N", help=JOBS)
decision_argument = click.argument("decision", type=one_of(Decision))
ENCODING = {
    "help": "Read the files in this encoding, such as utf-8, cp1250 or euc-jp."
    " By default it is detected."
}
ANNOTATED: dict[str, Any] = {
    "state": {
        "type": one_of(State),
        "multiple": True,
        "help": "List only forms that are in this state. This option may be repeated.",
    },
    "cause": {
        "type": one_of(Cause),
        "multiple": True,
        "help": "List only forms annotated with this cause. This option may be repeated.",
    },
}
analysis_option = click.option(
    "--analysis",
    type=click.UUID,
    help="Use the analysis with this id instead of the run's default analysis.",
)

analysis_settings = group(
    "settings",
    "How to mine",
    iterations={
        "type": int,
        "help": "Run exactly this many iterations of the fix-point method, instead of iterating until"
        " the suspicions settle.",
    },
    max_n={"type": int, "help": "Also mine n-grams of up to this many words."},
    expand={
        "is_flag": True,
        "help": "Grow each word into the n-gram around it that best explains the failures.",
    },
    patterns={"is_flag": True, "help": "With --expand, let a tag stand for a word in an n-gram."},
    unit={
        "type": one_of(Unit),
        "help": "Choose what counts as a form, the thing that can be blamed. The default, couple,"
        " blames the token as it is written. If the parser says that it read the token as another"
        " word, couple blames the two together, written token/word.",
    },
    fold_case={"is_flag": True, "help": "Ignore letter case."},
    beta={
        "type": float,
        "help": "Smooth the suspicion of rare forms toward the mean, with this β. Sagot and de la"
        " Clergerie use 0.1.",
    },
    target={
        "type": one_of(Target),
        "help": "Choose which sentences count as failures. The default is failures, which leaves"
        " timeouts out.",
    },
    source={"help": "Mine only the sub-corpus with this name."},
    unique={"is_flag": True, "help": "Count a repeated sentence once."},
    skip_text_errors={
        "is_flag": True,
        "help": "Leave out the sentences in which `parsemine agreement check --run` found errors.",
    },
    method={
        "type": one_of(Method),
        "help": "Mine with this method. The default is fixpoint, the method of Sagot and de la"
        " Clergerie. The other two are there for comparison.",
    },
)

ranking = group(
    "ranking",
    "How to rank the suspects",
    ranking={
        "type": one_of(Ranking),
        "help": "Sort the suspects by this score: balanced (the default) is suspicion ×"
        " ln(occurrences), certain is suspicion alone, and frequent is suspicion × occurrences.",
    },
    ratio_above={
        "type": float,
        "help": "Rank only forms whose suspicion is more than this many times the mean suspicion. The"
        " default is 1.5.",
    },
    occurrences_above={
        "type": int,
        "help": "Rank only forms that occur more than this many times. The default is 5. A form that"
        " passes this limit and --ratio-above is a relevant suspect.",
    },
)

reading = group(
    "reading",
    "How to read the files",
    format={
        "type": one_of(Format),
        "help": "Read the files in this format. By default it is detected.",
    },
    encoding=ENCODING,
    compression={
        "type": one_of(Compression),
        "help": "Unpack the files with this method, which for a .tar.gz is the outer one, gzip. By"
        " default it is detected.",
    },
    delimiter={
        "help": "Split a table's columns at this character; write 'tab' for a tab. By default it is"
        " detected.",
        "callback": lambda _context, _option, value: "\t" if value in ("tab", r"\t") else value,
    },
    text_column={
        "help": "Read the sentences from this column, given by its header or by its number, counted"
        " from 1. By default it is detected."
    },
    verdict_column={
        "help": "Read the verdicts (parsed or failed) from this column, given by its header or number."
        " By default it is detected."
    },
    verdict_key={
        "help": "In CoNLL-U, read the verdict from the comment with this key. By default it is"
        " detected."
    },
    id_column={"help": "Read the sentences' ids from this column."},
    source_column={"help": "Read the name of each sentence's sub-corpus from this column."},
    message_column={"help": "Read the parser's messages from this column."},
    ignore_subtypes={
        "is_flag": True,
        "help": "When scoring against gold trees, ignore the subtypes of relations, so that nmod"
        " matches nmod:poss.",
    },
    true_means={
        "type": one_of(TrueMeans),
        "help": "Say which verdict the values 1, true and yes stand for, if the column's header does"
        " not tell.",
    },
    tokenizer={
        "type": one_of(Tokenizer),
        "help": "Split text that comes without tokens with this tokenizer. The default is spaces,"
        " except that the commands link-grammar and greynir use words.",
    },
    skip_invalid={
        "is_flag": True,
        "help": "Skip invalid records and report them, instead of stopping.",
    },
)


def results_files(command: Command) -> Command:
    """Declare FILE..., --parsed and --failed.

    The command gets them in its argument `files`, as a dict of keyword arguments for `inputs`.
    """

    @wraps(command)
    def collect(files: Any, parsed: Any, failed: Any, **arguments: Any) -> Any:
        return command(files={"files": files, "parsed": parsed, "failed": failed}, **arguments)

    for verdict in ("failed", "parsed"):
        meaning = f"Read sentences that {verdict} from this file, one on each line."
        click.option(f"--{verdict}", multiple=True, type=EXISTING, help=meaning)(collect)
    return files_argument(collect)
