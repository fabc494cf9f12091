from typing import TYPE_CHECKING, Any
from uuid import UUID

import click

from parsemine.cli import display, options, run_names
from parsemine.cli.commands.runs import describe_mining
from parsemine.cli.connection import connect
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.findings import SuspectFinding
    from parsemine.schemas.runs import Run
    from parsemine.schemas.suspects import Context, Line, Neighbour, Suspect, SuspectQuery

_CONTRAST, _AROUND = 4, 60


def show(
    client: "Client", run: "Run", query: "SuspectQuery", top: int, output: str, **more: Any
) -> None:
    """Print a run's ranked suspects. The keywords in `more` are added to JSON output."""
    if output not in ("table", "json"):
        display.stream(client.export_suspects(run.id, output, query, top=top))
        return
    if output == "json":
        scores = {"accuracy": run.accuracy} if run.accuracy else {}
        display.as_json({"run": run, **scores, "suspects": _best(client, run, query, top), **more})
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
        [
            ">rank",
            "form",
            ">suspicion",
            ">occurrences",
            ">failed",
            ">error rate",
            ">score",
            "trial",
            "state",
            "since",
        ],
        (
            (
                *(
                    suspect.rank,
                    suspect.form,
                    display.percent(suspect.suspicion),
                    display.amount(suspect.occurrences),
                ),
                *(display.amount(suspect.failed_occurrences), display.percent(suspect.error_rate)),
                *(
                    f"{suspect.score:.3f}",
                    display.outcome(suspect),
                    display.standing(suspect),
                    display.since(suspect),
                ),
            )
            for suspect in found
        ),
        empty="no suspect passes the filters; in a small corpus try --occurrences-above 0",
    )


@click.group()
def suspects() -> None:
    """Show the words most likely to make sentences fail.

    A suspect is a form, usually a word, that gets some of the blame for a run's failures. Its suspicion is
    the probability that an occurrence of it makes a sentence fail.
    """


@suspects.command("list")
@options.run_argument
@options.analysis_option
@options.ranking
@options.group(
    "filters",
    search={"help": "List only forms that contain this text, ignoring case."},
    **options.ANNOTATED,
    length={"type": int, "help": "List only n-grams of this many words."},
    containing={"help": "List only n-grams that contain this word, and not the word alone."},
    new={"is_flag": True, "help": "List only the suspects that are new in this build."},
    confirmed={"flag": "--confirmed/--not-confirmed", "is_flag": True, "help": options.CONFIRMED},
    in_lexicon={
        "flag": "--in-lexicon/--not-in-lexicon",
        "is_flag": True,
        "help": "List only words that the parser's stored lexicon has, or only words that it lacks.",
    },
)
@options.top(30)
@options.output("csv", "jsonl", "dekok")
def list_suspects(
    run: str, analysis: UUID | None, ranking: Given, filters: Given, top: int, output: str
) -> None:
    """List a run's suspects, best first.

    Example: parsemine suspects list RUN --ranking frequent --top 100 --output csv
    """
    from parsemine.schemas.suspects import SuspectQuery

    query = SuspectQuery(analysis=analysis, **ranking, **filters)
    with connect() as client:
        show(client, named_run := run_names.found(client, run), query, top, output)
        display.page(client, f"/runs/{named_run.id}/suspects", analysis=analysis, **ranking)


@suspects.command("show")
@options.run_argument
@click.argument("form")
@options.analysis_option
@options.ranking
@options.group(
    "filters",
    before={"help": "Show only sentences in which this word comes just before the form."},
    after={"help": "Show only sentences in which this word comes just after the form."},
    every={
        "is_flag": True,
        "help": "Also show the failed sentences that contain the form but have another main suspect.",
    },
)
@options.top(10)
@options.output()
def show_suspect(
    run: str,
    form: str,
    analysis: UUID | None,
    ranking: Given,
    filters: Given,
    top: int,
    output: str,
) -> None:
    """Show why a form is a suspect.

    It prints the form's figures, its shortest failed sentences, and a few of its sentences that parse.

    Example: parsemine suspects show latest meet --before the
    """
    from parsemine.schemas.suspects import RankingQuery

    if "before" in filters and "after" in filters:
        raise click.UsageError("give --before or --after, not both")
    for side in filters.keys() & {"before", "after"}:
        filters |= {"neighbour": filters.pop(side), "side": side}
    query = RankingQuery(analysis=analysis, **ranking)
    with connect() as client:
        run_id = run_names.id_of(client, run)
        suspect = client.suspect(run_id, form, query)
        context = client.suspect_context(run_id, form, analysis=analysis)
        findings = list(client.suspect_findings(run_id, form, analysis=analysis))
        lines = [
            line
            for parsed, most in ((False, top), (True, _CONTRAST))
            for line in display.first(
                client.concordance(run_id, form, analysis=analysis, parsed=parsed, **filters), most
            )
        ]
        if output == "json":
            blamed = client.suspect_sentences(run_id, form, analysis=analysis)
            parsed = client.suspect_sentences(run_id, form, analysis=analysis, parsed=True)
            found = {"sentences": display.first(blamed, top), "parsed_sentences": list(parsed)}
            why = {"context": context, "findings": findings, "concordance": lines}
            display.as_json({"suspect": suspect, **found, **why})
            return
    _describe(suspect, context, findings)
    display.line()
    _concordance(lines)
    display.page(client, f"/runs/{run_id}/suspects", form=form, analysis=analysis)


def _describe(suspect: "Suspect", context: "Context", findings: list["SuspectFinding"]) -> None:
    rank = (
        f"rank {suspect.rank}" if suspect.rank else "not frequent and suspicious enough for a rank"
    )
    since = f"first seen in {display.since(suspect) or 'this build'}" if suspect.first_seen else ""
    figures = rank, f"suspicion {suspect.suspicion:.1%}", display.standing(suspect), since
    display.line(f"{suspect.form}: {', '.join(filter(None, figures))}")
    display.line(
        f"{display.amount(suspect.occurrences)} occurrences,"
        f" {display.amount(suspect.failed_occurrences)} in failed sentences;"
        f" error rate {display.percent(suspect.error_rate)};"
        f" main suspect of {suspect.main_sentences:,} sentences"
    )
    if trial := suspect.trial:
        for text in *filter(None, [trial.repair]), *display.trial(trial):
            display.line(text)

    def beside(neighbour: "Neighbour") -> str:
        place = f"{neighbour.form} _" if neighbour.side == "before" else f"_ {neighbour.form}"
        return f"{place} ({neighbour.failed_occurrences} of {neighbour.occurrences} fail)"

    for title, parts in {
        "belongs to": [
            f"{finding.label} ({finding.sentences:,} sentences)" for finding in findings
        ],
        "the parser says": [
            f"{message.example} ({message.sentences:,} like it)" for message in context.messages
        ],
        "fails most": list(map(beside, context.fails_most)),
        "fails least": list(map(beside, context.fails_least)),
        "nearly always with": [companion.form for companion in context.companions],
    }.items():
        if parts:
            display.line(f"{title}: {'; '.join(parts)}")


def _concordance(lines: list["Line"]) -> None:
    display.table(
        [">position", "verdict", ">", "", "message"],
        (
            (
                *(line.position, line.verdict),
                "…" * (len(line.left) > _AROUND) + line.left[-_AROUND:].rstrip(),
                f"[{line.match}]{line.right[:_AROUND]}" + "…" * (len(line.right) > _AROUND),
                line.message,
            )
            for line in lines
        ),
    )


@suspects.command()
@options.run_argument
@click.argument("form", required=False)
@options.analysis_option
@options.ranking
@options.group(
    "selection",
    top={
        "type": int,
        "help": "Without FORM, share this many of the best suspects. The default is 20.",
    },
    note={"help": "Put this short note at the top."},
    to={"multiple": True, "help": "Mail the report to this address. This option may be repeated."},
)
@click.option(
    "--output",
    "-o",
    type=click.Choice(["html", "eml"]),
    help="Print the report as HTML or as an e-mail draft (eml), and do not mail it even with --to.",
)
def share(
    run: str,
    form: str | None,
    analysis: UUID | None,
    ranking: Given,
    selection: Given,
    output: str | None,
) -> None:
    """Print or mail an HTML report on suspects.

    The report is one self-contained file. It covers FORM, or the best suspects if you name no form.

    Example: parsemine suspects share RUN meet > meet.html
    """
    from parsemine.schemas.sharing import MailRequest, ShareQuery

    wanted = {"form": form, "analysis": analysis, **ranking, **selection}
    with connect() as client:
        run_id = run_names.id_of(client, run)
        if "to" in selection and not output:
            mailed = client.mail(run_id, MailRequest(**wanted))
            display.note(f"sent to {', '.join(mailed.accepted)}")
            for address in mailed.refused:
                display.note(f"warning: the mail server refused {address}")
            for address in mailed.deferred:
                display.note(f"warning: the mail server cannot take {address} now; try again later")
        else:
            display.raw(
                client.share(
                    run_id, ShareQuery(**wanted, format="eml" if output == "eml" else "html")
                )
            )


COMMANDS = [suspects]
