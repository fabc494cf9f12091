from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

import click

from parsemine.choices import FaultKind
from parsemine.cli import display, options, run_names
from parsemine.cli.connection import connect
from parsemine.cli.options import Given
from parsemine.errors import short

if TYPE_CHECKING:
    from pydantic import BaseModel

    from parsemine.client import Client
    from parsemine.schemas.trends import InRun

_series = options.group(
    "series",
    corpus={"help": "Follow the runs on this corpus. The default is the corpus of the newest run."},
    branch={"help": "Follow the runs of this branch. The default is the base branch."},
    last={"type": int, "help": "Use only this many of the latest runs."},
    since={"help": "Use only the runs built at or after this time, given in ISO 8601."},
    until={"help": "Use only the runs built before this time."},
)


def _show(
    output: str, kind: type["BaseModel"], items: Sequence["BaseModel"], **columns: Any
) -> None:
    from parsemine.formats.tables.exports import csv_lines

    if output == "csv":
        display.stream(csv_lines(list(kind.model_fields), items))
    else:
        display.listing(output, items, **columns)


def _if_any(points: Sequence["BaseModel"], **formats: Callable[[Any], str]) -> dict[str, Any]:
    """Table columns for the fields in `formats`, except those for which no point has a value."""

    def cell(name: str, point: "BaseModel") -> str | None:
        return None if (value := getattr(point, name)) is None else formats[name](value)

    return {
        name: partial(cell, name)
        for name in formats
        if any(getattr(point, name) for point in points)
    }


def _percentage(share: float) -> str:
    return display.percent(share, 2)


@contextmanager
def _connect(parser: str, series: Given) -> Iterator["Client"]:
    """Connect, and afterwards say which corpus was used if there are several and the user named none."""
    with connect() as client:
        yield client
        corpora = [] if "corpus" in series else client.corpora(parser, **series)
        if corpora[1:]:
            display.note(f"corpus: {corpora[0]}; for {', '.join(corpora[1:])}, pass --corpus")
        team, _, name = parser.rpartition("/")
        path = (
            f"/teams/{quote(team or client.identity.team, safe='')}/parsers/{quote(name, safe='')}"
        )
        display.page(client, path, corpus=series.get("corpus"), branch=series.get("branch"))


@click.group()
def trends() -> None:
    """Follow a parser's results from release to release."""


@trends.command()
@options.parser_option
@_series
@options.output("csv")
def coverage(parser: str, series: Given, output: str) -> None:
    """Show coverage and other figures for each build.

    The other figures are accuracy, overgeneration, mean suspicion, and the numbers of suspects and open
    faults.

    Example: parsemine trends coverage --parser erg --corpus wsj --output csv
    """
    from parsemine.schemas.trends import TrendPoint, TrendQuery

    with _connect(parser, series) as client:
        points = client.trend(parser, TrendQuery(**series))
    _show(
        *(output, TrendPoint, points),
        version=lambda point: short(point.version),
        built=lambda point: f"{point.built_at:%Y-%m-%d %H:%M}",
        coverage=lambda point: display.percent(point.coverage, 2),
        mean_suspicion=lambda point: display.percent(point.global_suspicion, 2),
        suspects=lambda point: point.suspects,
        open_faults=lambda point: point.open_faults,
        **_if_any(
            points, uas=_percentage, las=_percentage, overgenerated=str, changed_analyses=str
        ),
    )


@trends.command()
@click.argument("form", nargs=-1, required=True)
@options.parser_option
@_series
@options.output("csv")
def forms(form: tuple[str, ...], parser: str, series: Given, output: str) -> None:
    """Show the suspicion of some forms in each build.

    It prints the suspicion, rank and occurrences of each FORM.

    Example: parsemine trends forms meet values --parser erg
    """
    from parsemine.schemas.trends import FormPoint, FormTrendQuery

    with _connect(parser, series) as client:
        points = client.form_trend(parser, FormTrendQuery(form=list(form), **series))
    missing = {False: "absent", None: "not kept"}
    _show(
        *(output, FormPoint, points),
        form=lambda point: point.form,
        version=lambda point: short(point.version),
        suspicion=lambda point: (
            display.percent(point.suspicion) if point.present else missing[point.present]
        ),
        rank=lambda point: point.rank,
        occurrences=lambda point: point.occurrences and display.amount(point.occurrences),
    )


@trends.command()
@click.argument("key")
@options.parser_option
@_series
@options.output("csv")
def finding(key: str, parser: str, series: Given, output: str) -> None:
    """Show the size of a finding in each build.

    KEY is the finding's key. The table counts the failures that the finding explains, the sentences that it
    broke, and the sentences that parse again.

    Example: parsemine trends finding '[rule="Pv"]' --parser english
    """
    from parsemine.schemas.trends import FindingPoint, FindingTrendQuery

    with _connect(parser, series) as client:
        points = client.finding_trend(parser, FindingTrendQuery(key=key, **series))
    _show(
        *(output, FindingPoint, points),
        version=lambda point: short(point.version),
        explains=lambda point: point.explains,
        broke=lambda point: point.broke,
        fixed=lambda point: point.fixed,
        **_if_any(points, overgenerated=str, changed=str),
    )


@trends.command()
@options.parser_option
@_series
@options.output("csv")
def faults(parser: str, series: Given, output: str) -> None:
    """Show how many sentences of each fault fail in each build.

    Example: parsemine trends faults --parser english --output csv
    """
    from parsemine.schemas.trends import FaultPoint

    with _connect(parser, series) as client:
        points = client.fault_trend(parser, **series)
    _show(
        *(output, FaultPoint, points),
        version=lambda point: short(point.version),
        fault=lambda point: point.label,
        event=lambda point: point.event,
        failing=lambda point: point.failing,
    )


@trends.command()
@options.parser_option
@_series
@click.option(
    "--top",
    type=int,
    default=10,
    show_default=True,
    help="Show this many of the forms that rose most, and as many of those that fell most.",
)
@options.output("csv")
def movers(parser: str, series: Given, top: int, output: str) -> None:
    """Show the forms whose blame rose or fell most.

    It compares the first and the last of the selected runs, which by default are the last two runs.
    """
    from parsemine.schemas.trends import Mover, MoverQuery

    with _connect(parser, series) as client:
        found = client.movers(parser, MoverQuery(top=top or 1000, **series))
    _show(
        *(output, Mover, found),
        form=lambda mover: mover.form,
        suspicion=lambda mover: f"{mover.earlier_suspicion:.1%} → {mover.suspicion:.1%}",
        change_in_sentences=lambda mover: f"{mover.sentences:+.1f}",
    )


def _in_run(form: "InRun") -> str:
    return "not seen" if form.score is None else f"{form.score:.3f}"


@click.command()
@click.argument("runs", nargs=-1, required=True, type=run_names.RUN, metavar="RUN RUN...")
@click.option(
    "--kind",
    type=options.one_of(FaultKind),
    help="List only the suspects of several parsers (shared), those of one parser alone"
    " (specific), or those too rare in the other runs to tell (unknown).",
)
@options.top(30)
@options.output()
def across(runs: tuple[str, ...], kind: str | None, top: int, output: str) -> None:
    """Rank suspects across the runs of several parsers.

    Each form is ranked by the harmonic mean of its scores in the runs.

    Example: parsemine across RUN1 RUN2 --kind shared
    """
    from parsemine.schemas.trends import CrossQuery

    with connect() as client:
        chosen = [run_names.found(client, name) for name in runs]
        query = CrossQuery.model_validate({"run": [run.id for run in chosen], "kind": kind})
        names = [f">score in {run.parser} {short(run.version)}" for run in chosen]
        found = display.first(client.across_parsers(query), top)
    if output == "json":
        display.as_json(found)
        return
    display.table(
        [">rank", "form", "kind", ">mean score", *names],
        (
            (
                suspect.rank,
                suspect.form,
                suspect.kind,
                f"{suspect.score:.3f}",
                *map(_in_run, suspect.runs),
            )
            for suspect in found
        ),
    )


COMMANDS = [trends, across]
