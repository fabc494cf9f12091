import glob
import os
import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from parsemine.cli import display, local_parser, options
from parsemine.cli.options import Given
from parsemine.errors import Invalid, Problem, quoted

if TYPE_CHECKING:
    from parsemine.formats.record import Record
    from parsemine.project.detection import DetectedParser

_TRIED_INPUTS, _SHOWN_INPUTS, _SHOWN_WIDTH = 20, 3, 70
_PATH = click.Path(exists=True, resolve_path=True, path_type=Path)


@click.command()
@options.group(
    "given",
    kind={
        "help": "Say what kind of parser this is, such as lark or tree-sitter. By default the kind is"
        " detected from the repository's files."
    },
    grammar={
        "multiple": True,
        "type": _PATH,
        "help": "Use this file or folder as the grammar. By default the grammar is detected. This"
        " option may be repeated.",
    },
    corpus={
        "multiple": True,
        "type": click.Path(resolve_path=True, path_type=Path),
        "help": "Use this file, folder or quoted pattern (with * and **) as the corpus. By default the"
        " corpus is detected. This option may be repeated.",
    },
    command={
        "help": "Run the parser with this command. Use it for a parser of a kind that parsemine does"
        " not know."
    },
    build={"help": "Run this command to build the parser before it is loaded."},
)
@click.option(
    "--ci", type=click.Choice(["github", "gitlab"]), help="Also write a job for this CI system."
)
@click.option("--force", is_flag=True, help="Overwrite files that exist already.")
def init(given: Given, ci: str | None, force: bool) -> None:
    """Write parsemine.toml for this repository's parser.

    It detects the parser, its grammar and a corpus from the repository's files, and tries those settings on
    a few inputs.

    \b
    Examples:
      parsemine init
      parsemine init --command "./parse {file}" --grammar grammar.y --build make --corpus examples
      parsemine init --ci github
    """
    from parsemine.project import config

    for path in given.get("corpus", ()):
        if not (path.exists() or glob.glob(str(path), recursive=True)):  # noqa: PTH207
            raise click.BadParameter(f"no file matches {path}", param_hint="--corpus")
    os.chdir(top := config.top_folder())
    if Path(config.FILE).exists() and not force:
        if not ci or given:
            raise Invalid(f"{top / config.FILE} exists already; edit it, or pass --force")
        _write_ci(ci, config.load().parser.kind, force)
        return
    proposal, outcome = _best(top, given)
    Path(config.FILE).write_text(proposal.settings(), encoding="utf-8")
    display.line(f"wrote {top / config.FILE}")
    display.line(f"  {proposal.kind}: {', '.join(proposal.grammar)}")
    display.line(f"  corpus: {', '.join(proposal.corpus['files'])}")
    if isinstance(outcome, Problem):
        display.note("These settings do not work yet. Mend them, and try `parsemine parse`.")
        raise outcome
    _show_trial(outcome)
    if system := ci or _offered_ci():
        _write_ci(system, proposal.kind, force)
    display.line("Commit these files. Then edit the grammar, and run `parsemine test`.")


def _from_top(top: Path, paths: tuple[Path, ...]) -> list[str]:
    return [
        (path.relative_to(top) if path.is_relative_to(top) else path).as_posix() for path in paths
    ]


def _proposals(top: Path, given: Given) -> Iterator["DetectedParser"]:
    """The settings to try: the detected parser, once with each of its likely corpora."""
    from parsemine.adapters import kinds
    from parsemine.project import config, detection

    kind = given.get("kind", "command" if "command" in given else None)
    if kind and kind not in kinds.names():
        cause = config.suggestion(kind, kinds.names())
        raise Invalid(f"--kind: {quoted(kind)} is no kind of parser; {cause}")
    files, name = detection.files_in(top), top.name.strip()[:100] or "parser"
    grammar = _from_top(top, given.get("grammar", ()))
    found = [
        proposal
        for proposal in detection.parsers(files, name, kind)
        if not grammar or Path(proposal.grammar[0]).is_relative_to(grammar[0])
    ]
    if not found and not (kind and grammar):
        raise Invalid(
            f"found no grammar of {kind or 'a known kind'} in {top}; name it with --grammar, and its"
            f" kind with --kind ({', '.join(kinds.names())}) or its parser with --command"
        )
    parser = found[0] if found else detection.DetectedParser(name, str(kind), [])
    if found and kinds.named(parser.kind).unit == "file":  # a folder only selects a grammar
        grammar = [path for path in grammar if not Path(path).is_dir()]
    parser.grammar = list(dict.fromkeys([*parser.grammar, *grammar]))
    parser.options |= {key: given[key] for key in ("command", "build") if key in given}
    if others := [
        other.grammar[0] for other in found[1:4] if other.grammar[0] not in parser.grammar
    ]:
        display.note(f"also found {', '.join(others)}; --grammar chooses one")
    if named := _from_top(top, given.get("corpus", ())):
        kind_class = kinds.named(parser.kind)
        units = dict.fromkeys([kind_class.unit, "line", *["file"] * kind_class.takes_files])
        choices: list[Given] = [{"files": named, "unit": unit} for unit in units]
    elif not (choices := detection.corpora(files, parser)):
        raise Invalid(
            f"found the grammar {parser.grammar[0]}, but no corpus; put some inputs in corpus.txt, one"
            " on each line, or name their files with --corpus"
        )
    for corpus in choices:
        yield replace(parser, corpus=corpus)


def _best(top: Path, given: Given) -> tuple["DetectedParser", "list[Record] | Problem"]:
    """The first proposal with which over half of the inputs parse, or else the one that parses most.

    It comes with the results of its trial, or with the error that the trial raised.
    """
    from parsemine.adapters.protocol import Unusable

    tried: list[tuple[float, DetectedParser, list[Record] | Problem]] = []
    for proposal in _proposals(top, given):
        try:
            records = _trial(top, proposal)
        except Unusable as error:
            return proposal, error
        except Problem as error:
            tried.append((-1, proposal, error))
            continue
        share = sum(map(_has_worked, records)) / len(records)
        tried.append((share, proposal, records))
        if share > 0.5:
            break
    return max(tried, key=lambda trial: trial[0])[1:]


def _has_worked(record: "Record") -> bool:
    """Whether the parser did its job on this input.

    Besides a parse, that is any tree where there are gold trees, or the failure of an ungrammatical
    sentence.
    """
    has_tree = record.parse and record.parse.arcs and record.parse.arcs.parser_words
    return bool(has_tree) or record.verdict == "parsed" or record.overgenerated is False


def _trial(top: Path, proposal: "DetectedParser") -> list["Record"]:
    from parsemine.project import config

    project = config.read(proposal.settings(), top)
    with display.meter() as meter, local_parser.opened(meter, project) as (workshop, corpus):
        step = max(len(corpus.inputs) // _TRIED_INPUTS, 1)
        sample = list(islice(corpus.inputs, 0, step * _TRIED_INPUTS, step))
        with workshop.runner(workshop.sources.working_tree, local_parser.WORKING_TREE) as runner:
            return list(chain(*local_parser.results(runner, sample, meter, "trying a few inputs")))


def _show_trial(records: list["Record"]) -> None:
    display.line(f"tried {local_parser.VerdictTally(records)}")
    for record in [
        record
        for record in records
        if (not _has_worked(record) and record.verdict != "skipped") or record.overgenerated
    ][:_SHOWN_INPUTS]:
        text = " ".join(record.plain_text.split())[:_SHOWN_WIDTH]
        said = f" ({record.message.splitlines()[0][:_SHOWN_WIDTH]})" if record.message else ""
        verdict = "ungrammatical, but parsed" if record.overgenerated else record.verdict
        place = f"{record.location.rpartition(':')[0]}: " if record.location else ""
        display.line(f"  {verdict}: {place}{text}{said}")
    if not any(map(_has_worked, records)):
        display.note(
            "warning: none of them parses; check the grammar and the corpus in the settings"
        )


def _offered_ci() -> str | None:
    from parsemine.project import git

    is_gitlab = (
        "gitlab" in git.ask("config", "remote.origin.url") or Path(".gitlab-ci.yml").exists()
    )
    system = "gitlab" if is_gitlab else "github"
    if sys.stdin.isatty() and sys.stdout.isatty():
        name = "GitLab CI" if is_gitlab else "GitHub Actions"
        return system if click.confirm(f"Write a job for {name}?", default=False) else None
    display.line(f"`parsemine init --ci {system}` writes a job for CI.")
    return None


def _write_ci(system: str, kind: str, force: bool) -> None:
    from parsemine.choices import USUAL_BRANCHES
    from parsemine.project import config, detection, git

    path = Path(detection.CI_FILES[system])
    if path.exists() and not force:
        raise Invalid(f"{path} exists already; delete it to have a new one")
    usual = next(filter(git.resolve, USUAL_BRANCHES), "")
    base = config.load().gate.base_branch or git.default_branch() or usual or git.branch() or "main"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(detection.ci_file(system, kind, base), encoding="utf-8")
    display.line(f"wrote {path}; its first lines say what to set")


COMMANDS = [init]
