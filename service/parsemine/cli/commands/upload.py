import re
from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

import click

from parsemine.choices import Forge
from parsemine.cli import build_info, changed_lines, display, options, run_names, sections
from parsemine.cli.commands import gate
from parsemine.cli.connection import connect, inputs
from parsemine.cli.options import Given

if TYPE_CHECKING:
    from parsemine.client import Client
    from parsemine.schemas.runs import Build, Run

_COMMIT, _SENDING = "The commit (by default from CI or git)", "Sending and waiting"
_DISPENSABLE = {"commit_subject", "repository", "forge", "forced"}
_names = options.group(
    "names",
    corpus={"required": True, "help": "The name of what was parsed."},
    version={"required": True, "help": "The version of the parser or grammar."},
    labels={"flag": "--label", "multiple": True, "help": "A label; may be repeated."},
)
_commit = options.group(
    "commit",
    _COMMIT,
    branch={"help": "The branch that was built."},
    commit={"help": "The commit that was built."},
    committed_at={"help": "Its time, as ISO 8601."},
    commit_subject={"help": "The first line of its message."},
    repository={"help": "The repository's web page, for links to commits and lines."},
    forge={"type": options.one_of(Forge), "help": "What serves that page."},
    target_branch={"help": "For a change request: the branch that it is to go into."},
    change_request={"is_flag": True, "help": "It is a pull or merge request, so never a baseline."},
    ancestors={
        "flag": "--ancestor",
        "multiple": True,
        "help": "A commit that it builds on; may be repeated, nearest first.",
    },
    default_branch={"help": "That of the repository."},
    forced={
        "flag": "--forced/--not-forced",
        "is_flag": True,
        "help": "Whether a force-push moved the branch back to this commit.",
    },
)
_earlier = options.group(
    "earlier",
    "Earlier builds",
    baseline={"help": "The run to compare with, if not the usual one; or 'none'."},
    last_passed={"is_flag": True, "help": "Compare with the last build that the gate let through."},
    allow_missing={"is_flag": True, "help": "The corpus shrank on purpose."},
    sentences_from={
        "help": "Send verdicts alone, by the ids of this earlier run; or of the 'latest' one."
    },
)


@click.command(cls=sections.Command)
@options.results_files
@options.gold_option
@click.option("--parser", required=True, help="The parser's name. It is created if it is new.")
@_names
@click.option(
    "--grammar",
    multiple=True,
    type=click.Path(exists=True, path_type=Path),
    help="A file or folder in git. Its lines that changed since the baseline are sent, with the"
    " names in related definitions. Each newly failing sentence then gets its likeliest line."
    " May be repeated.",
)
@gate.threshold_options
@gate.early_option
@gate.report_options
@_commit
@_earlier
@options.option(_SENDING, "--wait", is_flag=True, help="Wait until the run is mined and compared.")
@options.option(_SENDING, "--timeout", type=float, help="Give up waiting after this many seconds.")
@options.option(
    _SENDING, "--part", help="Send one part, under this name, of a run that several jobs fill."
)
@options.option(
    _SENDING, "--parts", type=int, help="With --part: seal the run when this many have arrived."
)
@options.option(
    _SENDING,
    "--idempotency-key",
    help="Uploads under one key make one run. With --part, it is made from the build by default.",
)
@options.option(
    _SENDING,
    "--retry-seconds",
    default=120.0,
    show_default=True,
    help="Keep trying through an outage.",
)
@options.output()
@options.analysis_settings
@options.reading
def upload(
    files: Given,
    gold: tuple[str, ...],
    parser: str,
    names: Given,
    grammar: tuple[Path, ...],
    commit: Given,
    earlier: Given,
    wait: bool,
    thresholds: Given,
    early: bool,
    reports: Given,
    timeout: float | None,
    part: str | None,
    parts: int | None,
    idempotency_key: str | None,
    retry_seconds: float,
    output: str,
    settings: Given,
    reading: Given,
) -> int:
    """Send a build's results to the service, and print the run's id.

    With a threshold it waits, and exits with 3 if the run is worse than its baseline by more.

    \b
    Examples:
      parsemine upload results.jsonl --parser erg --corpus wsj --version 2.1
      parsemine upload results.jsonl --parser erg --corpus wsj --version 2.1 --early \\
          --max-newly-failing 10 --markdown summary.md --junit gate.xml
      parsemine upload out.conllu --gold test.conllu --parser ud --corpus ewt --version 7 --max-findings 0
      parsemine upload shard-3.jsonl --parser erg --corpus wsj --version 2.1 --part 3 --parts 8
    """
    from parsemine.schemas.analyses import AnalysisSettings
    from parsemine.schemas.formats import ReadOptions
    from parsemine.schemas.releases import Thresholds
    from parsemine.schemas.runs import Build

    if parts is not None and part is None:
        raise click.UsageError("--parts goes with --part")
    if wait and early:
        raise click.UsageError("--early answers before the run is mined, so it excludes --wait")
    limits, wait = Thresholds(**thresholds), wait or early or bool(thresholds or reports)
    detected = build_info.detect(*map(commit.get, ("commit", "branch", "target_branch")))
    if "committed_at" not in detected and (refusal := build_info.refusal()):
        display.note(f"warning: the build's ancestors are not known, as {refusal}")
    if "repository" in commit:
        detected.pop("forge", None)
    if part is not None and not build_info.is_in_ci():
        detected.pop(
            "forced", None
        )  # each job's clone has its own past, and all must send one build
    build = detected | names | commit | earlier
    words = {"baseline": "none", "sentences_from": "latest"}  # which the service knows
    named = {key: build.pop(key) for key, word in words.items() if build.get(key, word) != word}
    built, how, what = Build(**build), ReadOptions(**reading), AnalysisSettings(**settings)
    with (
        inputs(**files, gold=gold) as sent,
        connect(start=False, retry_seconds=retry_seconds) as client,
    ):
        for key, name in named.items():
            setattr(built, key, run_names.id_of(client, name, parser=parser, corpus=built.corpus))
        with display.meter() as meter:

            def send(built: Build) -> "Run":
                if part is None:
                    return client.upload(
                        *sent,
                        parser=parser,
                        build=built,
                        options=how,
                        settings=what,
                        idempotency_key=idempotency_key,
                        progress=meter.sending,
                    )
                key = idempotency_key or sha256(built.model_dump_json().encode()).hexdigest()
                opened = client.open_run(
                    parser=parser, build=built, settings=what, parts=parts, idempotency_key=key
                )
                return client.upload_part(opened, part, *sent, options=how, progress=meter.sending)

            run = _even_to_an_older_service(send, built, _DISPENSABLE - commit.keys())
            if output != "json":
                display.line(run.id)
            if grammar:
                _send_edits(client, run, grammar)
            if wait and run.awaited:
                display.note(f"waiting: {run.awaited}")
            if wait and not early:
                run = client.wait(run, timeout=timeout, watch=meter.watch)
        display.warn(run.warnings)
        display.note(f"{run.status}: {display.counts(run)}")
        verdict = (
            gate.pass_gate(client, run.id, limits, reports, timeout, early=early) if wait else None
        )
        display.page(client, f"/runs/{run.id}")
    if output == "json":
        display.as_json({"run": run, "gate": verdict})
    return gate.exit_code(verdict) if verdict else 0


def _even_to_an_older_service(
    send: Callable[["Build"], "Run"], built: "Build", dispensable: set[str]
) -> "Run":
    """An earlier release refuses some fields. Those that the user did not ask for are then left out."""
    from parsemine.client import ApiError

    try:
        return send(built)
    except ApiError as error:
        refused = re.match(r"\w*", str(error))
        if error.status != 422 or not refused or refused[0] not in dispensable:
            raise
    return send(type(built)(**built.model_dump(exclude_unset=True, exclude=dispensable)))


def _send_edits(client: "Client", run: "Run", grammar: tuple[Path, ...]) -> None:
    """The run is stored by now, and its gate must not depend on this."""
    from parsemine.client import ApiError
    from parsemine.project import edits as grammar_edits

    if run.baseline is None:
        return  # the job whose part seals it sends them
    try:
        if run.baseline.run is None:
            raise grammar_edits.NoHistory("the run has no baseline")
        if (since := client.run(run.baseline.run).commit) is None:
            raise grammar_edits.NoHistory("the baseline was uploaded with no commit")
        edits = grammar_edits.since(since, grammar)
        changed_lines.send(client, run, edits)
    except (grammar_edits.NoHistory, ApiError) as error:
        display.note(f"warning: --grammar sent nothing: {error}")
        return
    more = f"; {edits.left_out:,} more were past the limit" * bool(edits.left_out)
    display.note(f"changed lines of the grammar since {since[:12]}: {len(edits.lines):,}{more}")


COMMANDS = [upload]
