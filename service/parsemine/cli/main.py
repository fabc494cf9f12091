"""The `parsemine` command, and the exit codes of everything under it."""

import atexit
import gc
import os
import signal
import sys
from typing import NoReturn

import click

from parsemine import __version__
from parsemine.cli import sections
from parsemine.cli.commands import (
    agreement,
    analyses,
    annotations,
    check,
    desktop,
    doctor,
    faults,
    findings,
    gate,
    init,
    login,
    mine,
    parsers,
    parsing,
    releases,
    repairs,
    runs,
    sentences,
    serve,
    suspects,
    teams,
    test,
    treebank,
    trends,
    upload,
    verify,
)
from parsemine.cli.exits import Exit
from parsemine.errors import Problem, Unavailable, invalid_request, printable


@click.group(
    cls=sections.Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="parsemine")
def cli() -> None:
    """Find the rules and words that make a parser fail.

    \b
    Examples:
      parsemine init                   describe this repository's parser, once
      parsemine test                   show what your edit of the grammar broke
      parsemine verify                 find what to add to the grammar next
      parsemine mine results.jsonl     explain the failures in a file of results
      parsemine serve                  run the service for CI and for a team

    Commands use the service at PARSEMINE_URL with the token in PARSEMINE_TOKEN, or else the service that
    `login` saved. Without either, they use a local service, which keeps its data in PARSEMINE_HOME.

    A run is one build's results on one corpus. Name a RUN by its id, its version or its commit, or by the
    first characters of one of those, or as `latest`. If the name fits runs of several parsers or corpora,
    put PARSER@ or PARSER:CORPUS@ before it, as in erg@latest.

    A finding is one cause of a group of failures, such as a rule or a word class. A suspect is a form,
    usually a word, that is likely to make its sentences fail. The gate is the check that stops a build
    which is worse than an earlier one, its baseline.

    \b
    Exit codes:
      0  done                                     4  the service is down, or cannot be started
      1  a file, a request or the set-up is bad   5  the service or a job failed, or took too long
      2  the command line is wrong              130  interrupted
      3  the gate stopped the build
    """


for _module in (
    init,
    test,
    verify,
    mine,
    check,
    parsing,
    upload,
    runs,
    findings,
    faults,
    suspects,
    analyses,
    releases,
    gate,
    annotations,
    trends,
    repairs,
    treebank,
    agreement,
    parsers,
    teams,
    serve,
    doctor,
    sentences,
    desktop,
    login,
):
    for _command in _module.COMMANDS:
        cli.add_command(_command)


def _fail(message: object, code: int, output: str = "") -> NoReturn:
    """Print an error and exit. `output` is what the team's parser or build command printed."""
    click.echo(f"error: {printable(str(message))}", err=True)
    for line in output.splitlines():
        click.echo(f"  {printable(line.expandtabs())}", err=True)
    sys.exit(code)


def main() -> None:
    # Collect garbage rarely: most objects belong to imported libraries, and can never be freed.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        code = cli.main(prog_name="parsemine", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(Exit.INTERRUPTED)
    except Problem as problem:
        code = Exit.UNAVAILABLE if isinstance(problem, Unavailable) else Exit.REFUSED
        _fail(problem, code, problem.members.get("output", ""))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else error, Exit.REFUSED)
    except ModuleNotFoundError as error:
        _fail(f"this takes the full install of parsemine, on Linux ({error})", Exit.REFUSED)
    except _client_errors() as error:
        _fail(*_explain(error))
    else:
        sys.exit(code)


def _client_errors() -> tuple[type[Exception], ...]:
    # Evaluated only once something is raised, which keeps these imports off the path of --help.
    from pydantic import ValidationError

    from parsemine.client import ClientError

    return ClientError, ValidationError


def _explain(error: Exception) -> tuple[object, Exit]:
    from pydantic import ValidationError

    from parsemine.client import ApiError, JobFailed, Unreachable
    from parsemine.client.transport import OUTAGE, WrongAddress

    if isinstance(error, ValidationError):
        return invalid_request(error), Exit.USAGE
    ended = error.problem.get("job_status") if isinstance(error, ApiError) else None
    if isinstance(error, JobFailed) or ended in ("failed", "cancelled"):
        return error, Exit.JOB_FAILED
    if isinstance(error, Unreachable) and not isinstance(error, WrongAddress):
        return error, Exit.UNAVAILABLE
    if isinstance(error, ApiError) and error.status >= 500:
        return error, Exit.UNAVAILABLE if error.status in (*OUTAGE, 507) else Exit.JOB_FAILED
    return error, Exit.REFUSED
