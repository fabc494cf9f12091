from typing import TYPE_CHECKING, Any
from uuid import UUID

import click

from parsemine.choices import Verdict
from parsemine.cli import display, options
from parsemine.cli.connection import connect
from parsemine.cli.options import Given
from parsemine.cli.runs import describe_mining

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.runs.schemas import Run
    from parsemine.sentences.schemas import Sentence
    from parsemine.suspects.schemas import SuspectQuery


def show(
    client: "Client", run: "Run", query: "SuspectQuery", top: int, output: str, **more: Any
) -> None:
    """Print a ranking. `more` goes into the JSON beside it."""
    if output not in ("table", "json"):
        display.stream(client.export_suspects(run.id, output, query, top=top))
        return
    query.limit = min(top or 1000, 1000)
    found = display.first(client.suspects(run.id, query), top)
    if output == "json":
        display.as_json({"run": run, "suspects": found, **more})
        return
    display.line(display.counts(run))
    analysis = client.analysis(query.analysis) if query.analysis else run.analysis
    if analysis and analysis.summary:
        display.line(describe_mining(analysis.summary))
    display.line()
    display.table(
        [">rank", "form", ">suspicion", ">occurrences", ">failed", ">error rate", ">score"],
        (
            (
                *(each.rank, each.form, f"{each.suspicion:.3f}", display.amount(each.occurrences)),
                *(display.amount(each.failed_occurrences), display.percent(each.error_rate)),
                f"{each.score:.3f}",
            )
            for each in found
        ),
        empty="no suspect passes; in a small corpus try --occurrences-above 0",
    )


@click.group()
def suspects() -> None:
    """Read a run's ranked suspects, and the sentences behind one."""


@suspects.command("list")
@options.run_argument
@options.analysis_option
@options.ranking
@options.group(
    "filters", search={"help": "Text that the form holds, in any case."}, **options.ANNOTATED
)
@options.top(30)
@options.output("csv", "jsonl", "dekok")
def list_suspects(
    run: UUID, analysis: UUID | None, ranking: Given, filters: Given, top: int, output: str
) -> None:
    """List a run's suspects, best first.

    Example: parsemine suspects list RUN --ranking frequent --top 100 --output csv
    """
    from parsemine.suspects.schemas import SuspectQuery

    query = SuspectQuery(analysis=analysis, **ranking, **filters)
    with connect() as client:
        show(client, client.run(run), query, top, output)


@suspects.command("show")
@options.run_argument
@click.argument("form")
@options.analysis_option
@options.ranking
@options.top(10)
@options.output()
def show_suspect(
    run: UUID, form: str, analysis: UUID | None, ranking: Given, top: int, output: str
) -> None:
    """Show a form, the failed sentences whose main suspect it is, and a few that parse.

    Example: parsemine suspects show RUN meet
    """
    from parsemine.suspects.schemas import RankingQuery

    query = RankingQuery(analysis=analysis, **ranking)
    with connect() as client:
        suspect = client.suspect(run, form, query)
        failed = display.first(client.suspect_sentences(run, form, analysis=analysis), top)
        parsed = list(client.suspect_sentences(run, form, analysis=analysis, parsed=True))
    if output == "json":
        display.as_json({"suspect": suspect, "sentences": failed, "parsed_sentences": parsed})
        return
    rank = f"rank {suspect.rank}" if suspect.rank else "not a relevant suspect"
    display.line(f"{suspect.form}: {rank}, suspicion {suspect.suspicion:.3f}")
    display.line(
        f"{display.amount(suspect.occurrences)} occurrences,"
        f" {display.amount(suspect.failed_occurrences)} in failed sentences;"
        f" error rate {display.percent(suspect.error_rate)};"
        f" main suspect of {suspect.main_sentences:,} sentences"
    )
    display.line()
    _sentence_table([*failed, *parsed], suspect.form)


def _sentence_table(found: list["Sentence"], form: str | None = None) -> None:
    display.table(
        [">position", "verdict", ">suspicion", "sentence"],
        (
            (
                *(each.position, each.verdict),
                None if each.suspicion is None else f"{each.suspicion:.3f}",
                _marked(each, form or each.main_suspect),
            )
            for each in found
        ),
    )


def _marked(sentence: "Sentence", form: str | None) -> str:
    tokens = list(sentence.tokens)
    for start, end in {(o.start, o.end) for o in sentence.occurrences if o.form == form}:
        tokens[start] = f"[{tokens[start]}"
        tokens[end - 1] += "]"
    return " ".join(tokens)


@click.command()
@options.run_argument
@options.analysis_option
@options.group(
    "filters",
    search={"help": "Words that stand together in this order, in any case; or an id."},
    verdict={"type": options.one_of(Verdict)},
    source={"help": "One sub-corpus."},
)
@options.top(20)
@options.output()
def sentences(run: UUID, analysis: UUID | None, filters: Given, top: int, output: str) -> None:
    """List or search a run's sentences, each with its main suspect in brackets.

    Example: parsemine sentences RUN --search "the change" --verdict failed
    """
    from parsemine.sentences.schemas import SentenceQuery

    query = SentenceQuery(analysis=analysis, limit=min(top or 200, 200), **filters)
    with connect() as client:
        found = display.first(client.sentences(run, query), top)
    display.as_json(found) if output == "json" else _sentence_table(found)


COMMANDS = [suspects, sentences]
