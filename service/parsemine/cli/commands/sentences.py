from typing import TYPE_CHECKING
from uuid import UUID

import click

from parsemine.choices import Verdict
from parsemine.cli import display, options, run_names
from parsemine.cli.connection import connect
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.schemas.sentences import Sentence


def _marked(sentence: "Sentence") -> str:
    blamed = {(o.start, o.end) for o in sentence.occurrences if o.form == sentence.main_suspect}
    pieces = sentence.pieces(mark_error=True)
    words = [word for _, word in pieces]
    for start, end in sentence.matches or blamed:
        words[start] = f"[{words[start]}"
        words[end - 1] += "]"
    return "".join(gap + word for (gap, _), word in zip(pieces, words, strict=True))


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
def sentences(run: str, analysis: UUID | None, filters: Given, top: int, output: str) -> None:
    """List or search a run's sentences, with the matches or else the main suspect in brackets.

    Example: parsemine sentences latest --search "the change" --verdict failed
    """
    from parsemine.schemas.sentences import SentenceQuery

    query = SentenceQuery(analysis=analysis, limit=min(top or 200, 200), **filters)
    with connect() as client:
        run_id = run_names.id_of(client, run)
        found = display.first(client.sentences(run_id, query), top)
        counts = client.count_sentences(run_id, **filters)
    if output == "json":
        display.as_json(found)
    else:
        display.table(
            [">position", "verdict", "main suspect", ">suspicion", "sentence", "message"],
            (
                (
                    *(each.position, each.verdict, each.main_suspect),
                    None if each.suspicion is None else display.percent(each.suspicion),
                    *(_marked(each), each.message),
                )
                for each in found
            ),
        )
    display.note(
        f"sentences found: {counts.sentences:,}, of which {counts.failed:,} failed and"
        f" {counts.parsed:,} parsed; failure rate {display.percent(counts.failure_rate)}"
    )
    display.page(client, f"/runs/{run_id}/sentences", **filters)


COMMANDS = [sentences]
