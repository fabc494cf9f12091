"""Any command as a parser.

One with `{file}` in it runs once for each input, from a host. Any other stays alive and speaks the pool's
protocol by itself, so of this module it needs only `words`.
"""

import os
import re
import select
import shlex
import shutil
import signal
import subprocess

from parsemine.adapters.kinds.places import token_at
from parsemine.adapters.pool.process import ending
from parsemine.adapters.protocol import Input, Option, Parser, Result, Setup, Unusable

FILE = "{file}"
_QUOTED = re.compile(r"""'[^']*'|"[^"$`]*\"""")
_SHELL_SYNTAX = re.compile(r"[|&;<>()$`*?~\n]|^\s*(\w+=|(exec|exit|kill|\.|!)\s)")
_KEPT_OF_STDERR = 8000
_NOT_RUNNABLE = 126, 127  # a shell's exit codes
_AFTER_SIGNAL = 128  # a shell adds the signal's number to it


def needs_shell(command: str) -> bool:
    return bool(_SHELL_SYNTAX.search(_QUOTED.sub("x", command)))


def words(command: str) -> list[str]:
    """A plain command runs with no shell, which would hide a signal behind an exit code."""
    return ["sh", "-c", command] if needs_shell(command) else shlex.split(command)


class FileCommand(Parser):
    options = {"command": Option("")}
    takes_files = True

    def __init__(self, setup: Setup) -> None:
        self._command, self._folder = setup.options["command"], setup.scratch
        self._has_shell = needs_shell(self._command)
        if not shutil.which(program := words(self._command)[0]):
            raise Unusable(f"{program} is not in the checkout or on the PATH, or is not executable")

    def parse(self, given: Input) -> Result:
        suffix = re.search(r"\.\w+$", given.file_name or "")
        path = self._folder / f"input{suffix[0] if suffix else '.txt'}"
        path.write_bytes(given.text.encode())
        shown = shlex.quote(str(path)) if self._has_shell else str(path)
        code, said = _run([word.replace(FILE, shown) for word in words(self._command)])
        places = re.findall(rf"{re.escape(path.name)}:(\d+)(?::(\d+))?:?(.*)", said)
        said = said.replace(str(path), given.file_name or path.name)
        said = said.replace(f"{os.getcwd()}/", "").strip()  # noqa: PTH109
        if self._has_shell and code in _NOT_RUNNABLE:
            raise Unusable(f"the command {ending(code)}", said)
        if self._has_shell and code - _AFTER_SIGNAL in signal.valid_signals():
            code = _AFTER_SIGNAL - code
        if code == 0:
            return {"status": "parsed"}
        if code < 0:
            return {"status": "error", "message": f"the parser {ending(code)}\n{said}".strip()}
        result: Result = {"status": "failed", "message": said}
        if places:  # FILE:LINE:COLUMN, both from 1, as compilers write it
            errors = [
                {"line": int(line), "column": int(column or 1), "message": rest.strip()}
                for line, column, rest in places
                if not re.match(r"\s*(note|warning)\b", rest)
            ]
            line, column, _ = places[0]
            lines = given.text.split("\n")[: int(line) - 1]
            offset = sum(len(line) + 1 for line in lines) + max(int(column or 1) - 1, 0)
            place = token_at(given.text, offset, given.tokens)
            # The pieces of a file have their own tokens, whether the file parses or not.
            result |= (
                {"errors": errors}
                if not given.tokens
                else {"tokens": given.tokens, "error_at": place}
            )
        return result


def _run(arguments: list[str]) -> tuple[int, str]:
    """Its exit code and the start of its stderr. A process that it leaves running is not waited for."""
    said = b""
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        assert process.stderr
        while True:
            has_ended = process.poll() is not None
            if select.select([process.stderr], [], [], 0 if has_ended else 0.05)[0]:
                if not (chunk := os.read(process.stderr.fileno(), 1 << 16)):
                    break
                said = (said + chunk)[:_KEPT_OF_STDERR]
            if has_ended:
                break
    return process.returncode, said.decode(errors="replace")
