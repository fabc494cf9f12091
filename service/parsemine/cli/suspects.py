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
    from parsemine.schemas.runs import Run
    from parsemine.schemas.sentences import Sentence
    from parsemine.schemas.suspects import Suspect, SuspectQuery


def show(
    client: "Client", run: "Run", query: "SuspectQuery", top: int, output: str, **more: Any
) -> None:
    """Print a ranking. `more` goes into the JSON beside it."""
    if output not in ("table", "json"):
        display.stream(client.export_suspects(run.id, output, query, top=top))
        return
    if output == "json":
        display.as_json({"run": run, "suspects": _best(client, run, query, top), **more})
        return
    display.line(display.counts(run))
    show_table(client, run, query, top)


def _best(client: "Client", run: "Run", query: "SuspectQuery", top: int) -> list["Suspect"]:
    query.limit = min(top or 1000, 1000)
    return display.first(client.suspects(run.id, query), top)


def show_table(client: "Client", run: "Run", query: "SuspectQuery", top: int) -> None:
    found = _best(client, run, query, top)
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
    "filters",
    search={"help": "Text that the form holds, in any case."},
    **options.ANNOTATED,
    length={"type": int, "help": "Only n-grams of this many words."},
    containing={"help": "Only longer forms with this word in them."},
    in_lexicon={
        "flag": "--in-lexicon/--not-in-lexicon",
        "is_flag": True,
        "help": "By the parser's lexicon.",
    },
)
@options.top(30)
@options.output("csv", "jsonl", "dekok")
def list_suspects(
    run: UUID, analysis: UUID | None, ranking: Given, filters: Given, top: int, output: str
) -> None:
    """List a run's suspects, best first.

    Example: parsemine suspects list RUN --ranking frequent --top 100 --output csv
    """
    from parsemine.schemas.suspects import SuspectQuery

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
    from parsemine.schemas.suspects import RankingQuery

    query = RankingQuery(analysis=analysis, **ranking)
    with connect() as client:
        suspect = client.suspect(run, form, query)
        failed = display.first(client.suspect_sentences(run, form, analysis=analysis), top)
        parsed = list(client.suspect_sentences(run, form, analysis=analysis, parsed=True))
        context = client.suspect_context(run, form, analysis=analysis)
    if output == "json":
        display.as_json(
            {
                "suspect": suspect,
                "sentences": failed,
                "parsed_sentences": parsed,
                "context": context,
            }
        )
        return
    rank = f"rank {suspect.rank}" if suspect.rank else "not a relevant suspect"
    display.line(f"{suspect.form}: {rank}, suspicion {suspect.suspicion:.3f}")
    display.line(
        f"{display.amount(suspect.occurrences)} occurrences,"
        f" {display.amount(suspect.failed_occurrences)} in failed sentences;"
        f" error rate {display.percent(suspect.error_rate)};"
        f" main suspect of {suspect.main_sentences:,} sentences"
    )
    for title, neighbours in (
        ("fails most", context.fails_most),
        ("fails least", context.fails_least),
    ):
        shown = (
            f"{n.form if n.side == 'before' else '_'} {'_' if n.side == 'before' else n.form}"
            f" ({n.failed_occurrences}/{n.occurrences})"
            for n in neighbours
        )
        if neighbours:
            display.line(f"{title}: {', '.join(shown)}")
    if context.companions:
        display.line(f"nearly always with: {', '.join(each.form for each in context.companions)}")
    display.line()
    _sentence_table([*failed, *parsed], suspect.form)


@suspects.command()
@options.run_argument
@click.argument("form", required=False)
@options.analysis_option
@options.ranking
@options.group(
    "selection",
    top={"type": int, "help": "With no FORM: how many of the best [20]."},
    note={"help": "A few words to put at the top."},
    to={"multiple": True, "help": "Mail it to this address; may be repeated."},
)
@click.option(
    "--output", "-o", type=click.Choice(["html", "eml"]), help="Print it rather than mail it."
)
def share(
    run: UUID,
    form: str | None,
    analysis: UUID | None,
    ranking: Given,
    selection: Given,
    output: str | None,
) -> None:
    """Print a suspect, or the best few, as one HTML file; or mail it.

    Example: parsemine suspects share RUN meet > meet.html
    """
    from parsemine.schemas.sharing import MailRequest, ShareQuery

    wanted = {"form": form, "analysis": analysis, **ranking, **selection}
    with connect() as client:
        if "to" in selection and not output:
            mailed = client.mail(run, MailRequest(**wanted))
            display.note(f"sent to {', '.join(mailed.accepted)}")
            for address in mailed.refused:
                display.note(f"warning: the mail server refused {address}")
            for address in mailed.deferred:
                display.note(f"warning: the mail server cannot take {address} now; try again later")
        else:
            display.raw(
                client.share(run, ShareQuery(**wanted, format="eml" if output == "eml" else "html"))
            )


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
    from parsemine.schemas.sentences import SentenceQuery

    query = SentenceQuery(analysis=analysis, limit=min(top or 200, 200), **filters)
    with connect() as client:
        found = display.first(client.sentences(run, query), top)
    display.as_json(found) if output == "json" else _sentence_table(found)


COMMANDS = [suspects, sentences]
