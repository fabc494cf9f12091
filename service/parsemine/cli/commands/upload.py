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
    corpus={"required": True, "help": "Name the corpus that was parsed."},
    version={"required": True, "help": "Name the version of the parser or grammar."},
    labels={
        "flag": "--label",
        "multiple": True,
        "help": "Attach this label to the run. This option may be repeated.",
    },
)
_commit = options.group(
    "commit",
    _COMMIT,
    branch={"help": "Name the branch that was built."},
    commit={"help": "Name the commit that was built."},
    committed_at={"help": "Give the time of the commit, in ISO 8601."},
    commit_subject={"help": "Give the first line of the commit message."},
    repository={
        "help": "Give the repository's web address, which is used for links to commits and lines."
    },
    forge={
        "type": options.one_of(Forge),
        "help": "Say which software hosts the repository. By default it is guessed from the address.",
    },
    target_branch={
        "help": "For a pull or merge request, name the branch that it is to be merged into."
    },
    change_request={
        "is_flag": True,
        "help": "Mark the build as a pull or merge request, which is never used as a baseline.",
    },
    ancestors={
        "flag": "--ancestor",
        "multiple": True,
        "help": "Name a commit that this build descends from. Repeat the option for more commits,"
        " nearest first.",
    },
    default_branch={"help": "Name the repository's default branch."},
    forced={
        "flag": "--forced/--not-forced",
        "is_flag": True,
        "help": "Say whether a force-push moved the branch back to this commit.",
    },
)
_earlier = options.group(
    "earlier",
    "Earlier builds",
    baseline={
        "help": "Compare with this run instead of the usual baseline. Pass 'none' for no comparison."
    },
    last_passed={"is_flag": True, "help": "Compare with the last build that the gate let through."},
    allow_missing={
        "is_flag": True,
        "help": "Say that the corpus shrank on purpose, so that by default the gate accepts missing"
        " sentences.",
    },
    sentences_from={
        "help": "Take the sentences from this earlier run, or from the 'latest' one, so that the files"
        " need only ids and verdicts."
    },
)


@click.command(cls=sections.Command)
@options.results_files
@options.gold_option
@click.option(
    "--parser",
    required=True,
    help="Store the run under the parser with this name. A new parser is created if necessary.",
)
@_names
@click.option(
    "--grammar",
    multiple=True,
    type=click.Path(exists=True, path_type=Path),
    help="Send the lines of this file or folder that changed in git since the baseline. The names"
    " that the definitions around those lines mention are sent too."
    " Each newly failing sentence is then matched with"
    " the line that most likely broke it. This option may be repeated.",
)
@gate.threshold_options
@gate.early_option
@gate.report_options
@_commit
@_earlier
@options.option(_SENDING, "--wait", is_flag=True, help="Wait until the run is mined and compared.")
@options.option(_SENDING, "--timeout", type=float, help="Stop waiting after this many seconds.")
@options.option(
    _SENDING,
    "--part",
    help="Send the files as one part of a run, under this name. Use it when several CI jobs"
    " each parse a part of the corpus.",
)
@options.option(
    _SENDING,
    "--parts",
    type=int,
    help="With --part, close the run and mine it once this many parts have arrived.",
)
@options.option(
    _SENDING,
    "--idempotency-key",
    help="Treat all uploads with this key as one run. With --part, the default key is derived"
    " from the build's details.",
)
@options.option(
    _SENDING,
    "--retry-seconds",
    default=120.0,
    show_default=True,
    help="Keep retrying for this many seconds while the service is unavailable.",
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
    """Send a build's results to the service.

    It prints the id of the new run. If you give a threshold, it waits for the comparison with the baseline,
    and exits with 3 if the run is worse by more than the threshold allows.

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
        # Each job's clone has its own reflog, but all parts must describe the same build.
        detected.pop("forced", None)
    build = detected | names | commit | earlier
    words = {"baseline": "none", "sentences_from": "latest"}  # the service resolves these words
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
    """Send the build, and send it again without the `dispensable` fields if the service refuses one.

    An older service does not know those fields, and the user did not ask for them.
    """
    from parsemine.client import ApiError

    try:
        return send(built)
    except ApiError as error:
        refused = re.match(r"\w*", str(error))
        if error.status != 422 or not refused or refused[0] not in dispensable:
            raise
    return send(type(built)(**built.model_dump(exclude_unset=True, exclude=dispensable)))


def _send_edits(client: "Client", run: "Run", grammar: tuple[Path, ...]) -> None:
    """Send the grammar's changed lines.

    A failure is only a warning: the run is stored by now, and its gate must not depend on these lines.
    """
    from parsemine.client import ApiError
    from parsemine.project import edits as grammar_edits

    if run.baseline is None:
        return  # the run is still open; the job that uploads its last part sends the lines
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
