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
    help="Use the Link Grammar dictionary in this folder, such as /usr/share/link-grammar/en.",
)


def _open_types(
    _context: click.Context, _option: click.Parameter, given: tuple[str, ...]
) -> Given | None:
    found = {}
    for item in (part.strip() for text in given for part in text.split(",") if part.strip()):
        kind, _, category = item.rpartition("=")
        is_category = kind and category in ("noun", "verb", "adjective", "other")
        found[kind if is_category else item] = category if is_category else "other"
    return found or None


def _table_of(entries: Iterable[Iterable[str | None]]) -> str:
    rows = ("\t".join(cell or "" for cell in entry) for entry in entries)
    return "\n".join(["form\ttype\tlemma\tmorphology", *rows, ""])


@lexicon.command()
@options.results_files
@click.option("--run", type=run_names.RUN, help="Learn from this stored run instead of FILE.")
@click.option(
    "--adapter",
    required=True,
    help="Run the parser through this adapter: link-grammar, greynir, or a command of your own"
    " that follows the protocol in docs/repairs.md.",
)
@_dictionary_option
@click.option(
    "--lexicon",
    "lexicon_file",
    type=options.EXISTING,
    help="Read the parser's lexicon from this file. With the adapter greynir, the file holds"
    " entries that replace those of BÍN, Greynir's own lexicon.",
)
@click.option(
    "--seconds",
    type=click.FloatRange(0, 86_400, min_open=True),
    help="Give up on a sentence after this many seconds. The default is 5 for link-grammar, and"
    " 300 otherwise.",
)
@options.jobs_option
@options.scratch_parser_option
@options.group(
    "settings",
    suspicion_above={
        "type": float,
        "help": "Select words whose suspicion is above this value. The default is 0.2.",
    },
    failed_sentences_above={
        "type": int,
        "help": "Select only words that occur in more than this many failed sentences. The default is"
        " 5.",
    },
    comparison={
        "type": click.UUID,
        "help": "With --run, select the words from the regressions of the comparison with this id.",
    },
    max_words={"type": int, "help": "Select at most this many words. The default is 300."},
    max_entries={
        "type": int,
        "help": "Propose at most this many entries for each word. The default is 3.",
    },
    training_words={
        "type": int,
        "help": "Train the classifier of lexical types on this many known words. The default is 400.",
    },
    open_types={
        "multiple": True,
        "callback": _open_types,
        "metavar": "TYPE[=CATEGORY],...",
        "help": "Let words gain only these lexical types, such as nc=noun,v=verb. CATEGORY is noun,"
        " verb, adjective or other. By default, the types that hold many of the lexicon's words"
        " are used.",
    },
    every_word={
        "is_flag": True,
        "help": "Also try the words that are normally set aside, such as function words, and keep"
        " every entry that makes a sentence parse.",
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
    """Propose the lexicon entries that suspect words lack.

    It finds the entries by parsing the words' sentences again, with your parser on this machine.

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
        if set_aside := [
            f"{entry.word} ({entry.detail})"
            for entry in summary.set_aside
            if entry.reason == reason
        ]:
            more = f", and {len(set_aside) - 10} more" if len(set_aside) > 10 else ""
            display.line(f"set aside, as {title}: {', '.join(set_aside[:10])}{more}")
    unknown = [
        entry.word + (f" ({entry.kind}: {entry.suggestion})" if entry.suggestion else "")
        for entry in summary.unknown_words[:20]
    ]
    if unknown:
        display.line(f"not in the lexicon: {', '.join(unknown)}")


def _table(output: str, found: list["Proposal"]) -> None:
    display.listing(
        output,
        found,
        word=lambda proposal: proposal.word,
        type=lambda proposal: proposal.type,
        lemma=lambda proposal: None if proposal.lemma == proposal.word else proposal.lemma,
        probability=lambda proposal: display.percent(proposal.probability, 0),
        used_in_probes=lambda proposal: f"{proposal.used} of {proposal.probed}",
        now_parse=lambda proposal: f"{proposal.recovered} of {proposal.sentences}",
        decision=lambda proposal: proposal.decision,
        proposal=lambda proposal: proposal.id,
    )


@lexicon.command()
@options.parser_option
@options.group(
    "filters",
    word={"help": "List only the entries proposed for this word."},
    decision={
        "type": options.one_of(Decision),
        "help": "List only the entries with this decision.",
    },
)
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

    PROPOSAL is an id that `lexicon proposals` shows.

    Example: parsemine lexicon review accepted PROPOSAL...
    """
    with connect() as client:
        for proposal_id in proposal:
            client.review_proposal(proposal_id, Decision(decision))


@lexicon.command()
@options.parser_option
@_dictionary_option
def export(parser: str, dictionary: Path | None) -> None:
    """Print the accepted entries, to append to the lexicon.

    With --dictionary, they are printed as lines for that Link Grammar dictionary's file 4.0.dict.
    """
    from parsemine.adapters.repairs.link_grammar_dictionary import Dictionary
    from parsemine.schemas.repairs import ProposalQuery

    with connect() as client:
        if dictionary:
            accepted = client.proposals(parser, ProposalQuery(decision=Decision.ACCEPTED))
            display.stream(map(str.encode, Dictionary(dictionary).definitions(accepted)))
        else:
            display.stream(client.export_proposals(parser))


COMMANDS = [lexicon]
