from typing import TYPE_CHECKING
from uuid import UUID

import click

from parsemine.choices import Verdict
from parsemine.cli import display, options, run_names
from parsemine.cli.connection import connect
from parsemine.cli.options import Given
from parsemine.errors import NotFound, quoted, short

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.histories import SentenceHistory
    from parsemine.schemas.sentences import Sentence


def _marked(sentence: "Sentence") -> str:
    blamed = {
        (occurrence.start, occurrence.end)
        for occurrence in sentence.occurrences
        if occurrence.form == sentence.main_suspect
    }
    if sentence.is_code:
        return f"{sentence.name}: {sentence.in_one_line}"
    pieces = sentence.pieces(mark_error=True)
    words = [word for _, word in pieces]
    for start, end in sentence.matches or blamed:
        words[start] = f"[{words[start]}"
        words[end - 1] += "]"
    texts = [gap + word for (gap, _), word in zip(pieces, words, strict=True)]
    first_marked = min(sentence.matches or blamed, default=(sentence.error_at or 0,))[0]
    return display.cut("".join(texts), sum(map(len, texts[:first_marked])))


@click.command()
@options.run_argument
@options.analysis_option
@options.group(
    "filters",
    search={
        "help": "List only sentences that contain these words side by side and in this order, ignoring"
        " case. You can also give a sentence's id."
    },
    verdict={"type": options.one_of(Verdict), "help": "List only the sentences with this verdict."},
    overgenerated={"is_flag": True, "help": "List only the ungrammatical sentences that parse."},
    source={"help": "List only the sentences of this sub-corpus."},
)
@options.top(20)
@options.output()
def sentences(run: str, analysis: UUID | None, filters: Given, top: int, output: str) -> None:
    """List or search a run's sentences.

    Brackets mark the words that match the search, or else the sentence's main suspect: its most suspicious
    form.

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
                    *(sentence.position, sentence.shown_verdict, sentence.main_suspect),
                    None if sentence.suspicion is None else display.percent(sentence.suspicion),
                    *(_marked(sentence), sentence.message),
                )
                for sentence in found
            ),
        )
    display.note(
        f"sentences found: {counts.sentences:,}, of which {counts.failed:,} failed and"
        f" {counts.parsed:,} parsed; failure rate {display.percent(counts.failure_rate)}"
    )
    display.page(client, f"/runs/{run_id}/sentences", **filters)


@click.command()
@options.run_argument
@click.argument("name", metavar="SENTENCE")
@options.output()
def sentence(run: str, name: str, output: str) -> None:
    """Show one sentence's history across builds.

    It prints the sentence's verdict in each build, and its last good parse. In the parse, * marks the parts
    that the sentence's finding blames. SENTENCE is the sentence's id, or else its position in the run.

    Example: parsemine sentence latest wsj-0412
    """
    with connect() as client:
        run_id = run_names.id_of(client, run)
        history = client.sentence_history(run_id, _position(client, run_id, name))
    if output == "json":
        display.as_json(history)
        return
    if history.sentence.is_code:
        place = (history.finding.start, history.finding.end) if history.finding else ()
        excerpt = history.sentence.excerpt(*place)
        for text in excerpt.place, *excerpt.lines():
            display.line(text)
    else:
        display.line(_marked(history.sentence))
    if history.finding:
        display.line(f"finding: {history.finding.label}")
    display.line()
    display.table(
        ["version", "verdict", "message"],
        ((short(build.version), build.shown_verdict, build.message) for build in history.builds),
    )
    _show_parse(history)
    display.edits(history.edits[:1])
    display.page(client, f"/runs/{run_id}/sentences/{history.sentence.position}")


def _position(client: "Client", run: UUID, name: str) -> int:
    for sentence in client.sentences(run, search=name) if name.strip() else ():
        if sentence.id == name:
            return sentence.position
    if name.isascii() and name.isdigit():
        return int(name)
    raise NotFound(f"run {run} has no sentence with the id {quoted(name)}")


def _show_parse(history: "SentenceHistory") -> None:
    from parsemine.formats.trees import outlines

    if (parse := history.parse) is None:
        display.note("no parse of it is stored")
        return
    display.line()
    display.line(
        f"its parse in {short(history.parsed_in.version) if history.parsed_in else 'an earlier build'}:"
    )
    if parse.words:
        display.table(
            [">id", "word", ">gold head", "gold relation", ">head", "relation", "wrong"],
            (
                (
                    word.id,
                    word.form,
                    word.gold_head,
                    word.gold_relation,
                    word.head,
                    word.relation,
                    None if word.is_right else "*",
                )
                for word in parse.words
            ),
        )
    for line in outlines.alone(parse, history.marked_rules):
        display.line(
            f"{'*' if line.is_changed else ' '}{' ·' * line.depth} {line.name}  {line.words}"
        )


COMMANDS = [sentence, sentences]
