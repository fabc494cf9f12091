import json
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING
from uuid import UUID

import click

from parsemine.choices import Decision
from parsemine.cli import display, options, run_names
from parsemine.cli.commands.lexicon import lexicon
from parsemine.cli.commands.mine import upload_scratch
from parsemine.cli.commands.parsing import greynir_table
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.schemas.repairs import Proposal, RepairSummary

_dictionary_option = click.option(
    "--dictionary",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Link Grammar's dictionary, such as /usr/share/link-grammar/en.",
)


def _open_types(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> Given | None:
    found = {}
    for each in (part.strip() for text in given for part in text.split(",") if part.strip()):
        kind, _, category = each.rpartition("=")
        is_category = kind and category in ("noun", "verb", "adjective", "other")
        found[kind if is_category else each] = category if is_category else "other"
    return found or None


def _table_of(entries: Iterable[Iterable[str | None]]) -> str:
    rows = ("\t".join(cell or "" for cell in each) for each in entries)
    return "\n".join(["form\ttype\tlemma\tmorphology", *rows, ""])


@lexicon.command()
@options.results_files
@click.option("--run", type=run_names.RUN, help="A stored run, in place of FILE.")
@click.option(
    "--adapter", required=True, help="link-grammar, greynir, or a command that speaks the protocol."
)
@_dictionary_option
@click.option(
    "--lexicon",
    "lexicon_file",
    type=options.EXISTING,
    help="With a command: its lexicon. With greynir: the entries that replace BÍN's.",
)
@click.option(
    "--seconds",
    type=click.FloatRange(0, 86_400, min_open=True),
    help="A sentence's time limit [5 for link-grammar, else 300].",
)
@options.jobs_option
@options.scratch_parser_option
@options.group(
    "settings",
    suspicion_above={"type": float, "help": "Select words more suspicious than this [0.2]."},
    failed_sentences_above={"type": int, "help": "...in more failed sentences than this [5]."},
    comparison={
        "type": click.UUID,
        "help": "With --run: select from this comparison's regressions.",
    },
    max_words={"type": int, "help": "Select at most this many [300]."},
    max_entries={"type": int, "help": "Propose at most this many for a word [3]."},
    training_words={"type": int, "help": "Known words to train on [400]."},
    open_types={
        "multiple": True,
        "callback": _open_types,
        "metavar": "TYPE[=CATEGORY],...",
        "help": "The types that words may gain, such as nc=noun,v=verb. By default the lexicon's large ones.",
    },
    every_word={
        "is_flag": True,
        "help": "Set no word aside, and keep each entry that helps at all.",
    },
)
@options.reading
@options.output()
def learn(
    files: Given,
    run: str | None,
    adapter: str,
    dictionary: Path | None,
    lexicon_file: str | None,
    seconds: float | None,
    jobs: int | None,
    parser: str,
    settings: Given,
    reading: Given,
    output: str,
) -> None:
    """Propose the entries that suspect words lack, by parsing their sentences again on this machine.

    \b
    Examples:
      parsemine lexicon learn results.jsonl --adapter link-grammar --dictionary grammar/en
      parsemine lexicon learn results.jsonl --adapter greynir --lexicon ours.tsv
      parsemine lexicon learn --run RUN --adapter "python my_adapter.py"
    """
    from parsemine.adapters.repairs import greynir, link_grammar
    from parsemine.adapters.repairs.command import CommandAdapter
    from parsemine.adapters.repairs.link_grammar_dictionary import Dictionary
    from parsemine.adapters.repairs.loop import Adapter, run_repair
    from parsemine.client import ApiError
    from parsemine.schemas.formats import ReadOptions
    from parsemine.schemas.repairs import Definitions, ProposalQuery, RepairSettings

    how, wanted = ReadOptions(**reading), RepairSettings(**settings)
    with ExitStack() as stack:
        sent = None if run else stack.enter_context(inputs(**files))
        chosen: Adapter = CommandAdapter(adapter, seconds)
        table = None  # a built-in adapter's own lexicon
        if adapter == "link-grammar":
            if dictionary is None:
                raise click.UsageError("--adapter link-grammar needs --dictionary")
            words, chosen = Dictionary(dictionary), link_grammar.adapter(dictionary, seconds, jobs)
            wanted.open_types = wanted.open_types or words.open_types
            table = None if lexicon_file else words.lexicon()
        elif adapter == "greynir":
            given_table = greynir_table(stack, lexicon_file)
            chosen = greynir.adapter(given_table, seconds, jobs)
            wanted.open_types = wanted.open_types or greynir.OPEN_TYPES
        client, meter = stack.enter_context(connect()), stack.enter_context(display.meter())
        mined = (
            run_names.found(client, run)
            if run
            else upload_scratch(client, sent or [], parser, meter, how)
        )
        if adapter == "greynir":
            records = map(json.loads, b"".join(client.export_run(mined.id)).splitlines())
            texts = (record.get("text") or " ".join(record["tokens"]) for record in records)
            table = _table_of(greynir.entries(texts, given_table))
        if table:
            lexicon_file = str(Path(stack.enter_context(TemporaryDirectory()), f"{adapter}.tsv"))
            Path(lexicon_file).write_text(table, encoding="utf-8")
        if lexicon_file:
            client.upload_lexicon(mined.parser, *stack.enter_context(inputs([lexicon_file])))
        client.wait(mined, watch=meter.watch)
        repair = run_repair(client, client.create_repair(mined.id, wanted), chosen, meter.show)
        entries = list(client.proposals(mined.parser, ProposalQuery(repair=repair.id)))
        if adapter == "link-grammar" and entries:
            texts_by_id = {entry.id: "".join(words.definitions([entry])) for entry in entries}
            try:
                client.define_proposals(repair.id, Definitions(items=texts_by_id))
            except ApiError as error:
                if error.status != 404:  # a service before 0.4.0 has no such route
                    raise
    if output == "json":
        display.as_json({"repair": repair.id, "entries": entries, **dict(repair.summary or {})})
    elif repair.summary:
        _table(output, entries)
        _verification(repair.summary)
    if repair.summary and (warning := repair.summary.warning()):
        display.note(f"warning: {warning}")
    display.page(client, f"/runs/{mined.id}/repairs")


def _verification(summary: "RepairSummary") -> None:
    from parsemine.schemas.repairs import SET_ASIDE

    display.line()
    display.line(f"open types: {summary.open_types_in_brief()}")
    display.line(
        f"{len(summary.words)} words; {summary.recovered:,} of {summary.sentences:,} failed sentences"
        f" now parse (ceiling {summary.ceiling:,});"
        f" {len(summary.lost)} of {summary.checked:,} parsed ones are lost"
    )
    for reason, title in SET_ASIDE.items():
        if own := [f"{e.word} ({e.detail})" for e in summary.set_aside if e.reason == reason]:
            more = f", and {len(own) - 10} more" if len(own) > 10 else ""
            display.line(f"set aside, as {title}: {', '.join(own[:10])}{more}")
    unknown = [
        each.word + (f" ({each.kind}: {each.suggestion})" if each.suggestion else "")
        for each in summary.unknown_words[:20]
    ]
    if unknown:
        display.line(f"not in the lexicon: {', '.join(unknown)}")


def _table(output: str, found: list["Proposal"]) -> None:
    display.listing(
        output,
        found,
        word=lambda each: each.word,
        type=lambda each: each.type,
        lemma=lambda each: None if each.lemma == each.word else each.lemma,
        probability=lambda each: display.percent(each.probability, 0),
        used_in_probes=lambda each: f"{each.used} of {each.probed}",
        now_parse=lambda each: f"{each.recovered} of {each.sentences}",
        decision=lambda each: each.decision,
        proposal=lambda each: each.id,
    )


@lexicon.command()
@options.parser_option
@options.group("filters", word={}, decision={"type": options.one_of(Decision)})
@options.top(100)
@options.output()
def proposals(parser: str, filters: Given, top: int, output: str) -> None:
    """List the entries proposed for a parser."""
    from parsemine.schemas.repairs import ProposalQuery

    with connect() as client:
        _table(output, display.first(client.proposals(parser, ProposalQuery(**filters)), top))


@lexicon.command()
@options.decision_argument
@click.argument("proposal", nargs=-1, required=True, type=click.UUID)
def review(decision: str, proposal: tuple[UUID, ...]) -> None:
    """Accept or reject proposed entries.

    Example: parsemine lexicon review accepted PROPOSAL...
    """
    with connect() as client:
        for each in proposal:
            client.review_proposal(each, Decision(decision))


@lexicon.command()
@options.parser_option
@_dictionary_option
def export(parser: str, dictionary: Path | None) -> None:
    """Print the accepted entries, to append to the lexicon; with --dictionary, to its 4.0.dict."""
    from parsemine.adapters.repairs.link_grammar_dictionary import Dictionary
    from parsemine.schemas.repairs import ProposalQuery

    with connect() as client:
        if dictionary:
            accepted = client.proposals(parser, ProposalQuery(decision=Decision.ACCEPTED))
            display.stream(map(str.encode, Dictionary(dictionary).definitions(accepted)))
        else:
            display.stream(client.export_proposals(parser))


COMMANDS = [lexicon]
