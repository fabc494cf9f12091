"""One process of a parser, and its three pipes. Nothing here waits for it."""

import os
import selectors
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from parsemine.adapters.pool.guard import ProcessGuard
from parsemine.adapters.protocol import Unusable

LONGEST_LINE = 128 << 20
_KEPT_OF_STDERR = 8000
_CHUNK = 1 << 16


@dataclass(frozen=True)
class Program:
    """What a pool runs. It reads a request on each line, and answers each with a line."""

    words: Sequence[str]
    folder: Path | None = None
    # A host is first sent this line, and writes one of its own when its parser is loaded.
    setup: bytes | None = None


def ending(code: int) -> str:
    """How a process ended, in words that follow its name."""
    if code >= 0:
        return f"ended with exit code {code}"
    with suppress(ValueError):
        return f"was ended by the signal {signal.Signals(-code).name}"
    return f"was ended by the signal {-code}"


class Process:
    """`selector` gets its pipes, each with a function to call when that pipe is ready."""

    def __init__(
        self,
        program: Program,
        guard: ProcessGuard,
        selector: selectors.BaseSelector,
        *,
        shows_stderr: bool = False,
    ) -> None:
        self._guard, self._selector, self._folder = guard, selector, program.folder
        pipe = subprocess.PIPE
        try:
            self._popen = guard.start(
                program.words,
                program.folder,
                stdin=pipe,
                stdout=pipe,
                stderr=None if shows_stderr else pipe,
            )
        except OSError as error:
            raise Unusable(f"{program.words[0]} cannot be run: {error.strerror}") from None
        assert self._popen.stdin and self._popen.stdout
        self.pid, self._stdin, self._stdout = self._popen.pid, self._popen.stdin, self._popen.stdout
        self._unsent, self._received, self._said = memoryview(b""), bytearray(), b""
        self._searched = 0  # how much of what was received holds no line end
        self._is_last_sent = self._waits_to_write = False
        os.set_blocking(self._stdin.fileno(), False)
        for stream, read in (
            (self._stdout, self._read_stdout),
            (self._popen.stderr, self._read_stderr),
        ):
            if stream:
                os.set_blocking(stream.fileno(), False)
                selector.register(stream, selectors.EVENT_READ, read)

    def send(self, data: bytes, *, is_last: bool = False) -> None:
        self._unsent = memoryview(bytes(self._unsent) + data)
        self._is_last_sent = is_last
        self._write()

    def _write(self) -> None:
        if self._stdin.closed:
            return
        try:
            self._unsent = self._unsent[os.write(self._stdin.fileno(), self._unsent) :]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self._unsent = memoryview(b"")
        if self._unsent and not self._waits_to_write:
            self._selector.register(self._stdin, selectors.EVENT_WRITE, self._write)
        elif self._waits_to_write and not self._unsent:
            self._selector.unregister(self._stdin)
        self._waits_to_write = bool(self._unsent)
        if self._is_last_sent and not self._unsent:
            self._stdin.close()

    def _read(self, stream: IO[bytes] | None) -> bytes:
        if stream is None or stream.closed:
            return b""
        try:
            data = os.read(stream.fileno(), _CHUNK)
        except BlockingIOError:
            return b""
        if not data:
            self._close(stream)
        return data

    def _read_stdout(self) -> None:
        while len(self._received) <= LONGEST_LINE:
            self._received += (data := self._read(self._stdout))
            if len(data) < _CHUNK:
                break

    def _read_stderr(self) -> None:
        self._said = (self._said + self._read(self._popen.stderr))[-_KEPT_OF_STDERR:]

    def _close(self, stream: IO[bytes] | None) -> None:
        if stream and not stream.closed:
            with suppress(KeyError):
                self._selector.unregister(stream)
            stream.close()

    def take_line(self) -> bytes | None:
        """The next line of its stdout that is not blank. One that is too long is cut short."""
        while self._received:
            end = self._received.find(b"\n", self._searched)
            if end < 0 and not self._stdout.closed and len(self._received) <= LONGEST_LINE:
                self._searched = len(self._received)
                return None
            end = len(self._received) if end < 0 else end
            line, self._searched = bytes(self._received[:end]), 0
            del self._received[: end + 1]
            if line.strip():
                return line
        return None

    @property
    def has_closed_stdout(self) -> bool:
        return self._stdout.closed

    def exit_code(self, seconds: float = 0) -> int | None:
        """None if it still runs after this long. Otherwise all that it wrote has been read."""
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(seconds)
            self._read_stdout()
            self._read_stderr()
        return self._popen.returncode

    def forget_stderr(self) -> None:
        self._said = b""

    @property
    def stderr(self) -> str:
        """Its end, with paths that count from the checkout."""
        text = self._said.decode(errors="replace").strip()
        return text.replace(f"{self._folder}/", "") if self._folder else text

    def end(self) -> None:
        self._guard.end(self._popen)
        self._read_stderr()
        for stream in self._stdin, self._stdout, self._popen.stderr:
            self._close(stream)
