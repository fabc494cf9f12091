"""Child processes that do not outlive their parent."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

_PR_SET_PDEATHSIG = 1
_libc = ctypes.CDLL(None, use_errno=True)


class Child:
    """A server in a process group of its own, so that Ctrl-C reaches it only through `stop`."""

    def __init__(
        self,
        command: Sequence[str],
        stop_signal: signal.Signals,
        prepare: Callable[[], None] | None = None,
        **popen: Any,
    ) -> None:
        self._command = command
        self._stop_signal = stop_signal
        self._prepare = prepare
        self._popen = popen
        self._parent = os.getpid()
        self.process = self._start()

    def _start(self) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            self._command,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=self._before_exec,
            **self._popen,
        )

    def _before_exec(self) -> None:
        if self._prepare:
            self._prepare()
        if sys.platform == "linux":
            _libc.prctl(_PR_SET_PDEATHSIG, int(self._stop_signal))
        if os.getppid() != self._parent:  # it died before the signal was asked for
            os._exit(1)

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def revive(self) -> None:
        if not self.alive:
            self._kill_group()
            self.process = self._start()

    def stop(self, patience: float = 10) -> None:
        self.process.send_signal(self._stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(patience)
        self._kill_group()
        self.process.wait()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)


def python(module: str, *arguments: str) -> list[str]:
    # -P: a user's file named like a library, in the current folder, must not be imported.
    return [sys.executable, "-P", "-m", module, *arguments]
