"""The program that holds a parser of a built-in or added kind, so that the pool can run it like a command."""

import os
import sys
import tempfile
import traceback
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import msgspec

from parsemine.adapters.protocol import Input, Parser, Result, Setup, Unusable
from parsemine.errors import Problem

UNUSABLE = 78  # its exit code if it finds, on some input, that the parser cannot be run at all


def words() -> list[str]:
    # -P: a file of the checkout that is named like a library must not be imported.
    return [sys.executable, "-P", "-m", __name__]


def setup_line(kind: type[Parser], setup: Setup) -> bytes:
    """`setup.scratch` is shared by the pool. Each host makes a folder of its own in it."""
    fields = {"module": kind.__module__, "name": kind.__qualname__, **vars(setup)}
    return msgspec.json.encode(fields, enc_hook=str) + b"\n"


def _described(error: BaseException) -> str:
    if isinstance(error, Problem):
        return "\n".join(filter(None, [error.detail, error.members.get("output")]))
    return "".join(traceback.format_exception_only(error)).strip()


def _load(fields: dict[str, Any]) -> Parser:
    kind: type[Parser] = getattr(import_module(fields["module"]), fields["name"])
    scratch = Path(tempfile.mkdtemp(dir=fields["scratch"]))
    grammar = list(map(Path, fields["grammar"]))
    shared = fields["shared"] and Path(fields["shared"])
    return kind(Setup(grammar, fields["seconds"], fields["options"], scratch, shared))


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Whatever a parser prints then goes to stderr, and is not taken for an answer."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, answers


def _serve() -> None:
    requests, answers = _private_pipes()

    def write(result: Result) -> None:
        answers.write(msgspec.json.encode(result) + b"\n")
        answers.flush()

    try:
        parser = _load(msgspec.json.decode(requests.readline()))
    except Exception as error:  # noqa: BLE001 (the outermost frame of a team's code)
        sys.exit(_described(error))
    write({"ready": True})
    for given in map(msgspec.json.Decoder(Input).decode, requests):
        try:
            if given.test_name is None:
                write(parser.parse(given))
            else:
                write({"test_case": parser.test_case(given, given.test_name)})
        except Unusable as error:
            print(_described(error), file=sys.stderr)
            sys.exit(UNUSABLE)
        except MemoryError:
            write({"status": "timeout", "message": "the parser ran out of memory"})
        except Exception as error:  # noqa: BLE001 (likewise)
            write({"status": "error", "message": _described(error)})


if __name__ == "__main__":
    _serve()
