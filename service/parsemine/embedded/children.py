"""Child processes that do not outlive their parent."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

FOR_COMMANDS = 0  # in place of a number of web processes: one process, which serves no browser
_PR_SET_PDEATHSIG = 1
_PR_GET_PDEATHSIG = 2
_libc = ctypes.CDLL(None, use_errno=True)
# It is told a process id, and then nothing more. Its input ends when the parent does.
_GUARD = 'read child && { read _; kill -s "$0" "$child"; }'


def _kernel_signals_orphans() -> bool:
    """Only Linux does, and a sandbox may forbid it."""
    prctl = getattr(_libc, "prctl", None)
    return bool(prctl and prctl(_PR_GET_PDEATHSIG, ctypes.byref(ctypes.c_int())) == 0)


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
        self._guard: subprocess.Popen[bytes] | None = None
        self.process = self._start()

    def _start(self) -> "subprocess.Popen[bytes]":
        if not _kernel_signals_orphans():
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, self._stop_signal.name.removeprefix("SIG")],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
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
        if self._guard and self._guard.stdin:
            os.write(self._guard.stdin.fileno(), b"%d\n" % os.getpid())
        else:
            _libc.prctl(_PR_SET_PDEATHSIG, int(self._stop_signal))
        if os.getppid() != self._parent:  # it died before the signal was asked for
            os._exit(1)

    @property
    def alive(self) -> bool:
        return self.process.poll() is None

    def wait_until_sound(self, fault: Callable[[], str | None], seconds: float) -> str | None:
        """Ask `fault` until it finds none. Returns the last fault if the server dies or the time runs out."""
        deadline = time.monotonic() + seconds
        while (found := fault()) and self.alive and time.monotonic() < deadline:
            time.sleep(0.02)
        return found

    def revive(self) -> None:
        if not self.alive:
            self._kill_group()
            self.process = self._start()

    def stop(self, patience: float = 10) -> None:
        self.process.send_signal(self._stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(patience)
        self.kill()

    def kill(self) -> None:
        self._kill_group()
        self.process.wait()

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        if self._guard:
            guard, self._guard = self._guard, None
            guard.kill()
            guard.communicate()


def python(module: str, *arguments: str) -> list[str]:
    # -P: a user's file named like a library, in the current folder, must not be imported.
    return [sys.executable, "-P", "-m", module, *arguments]


def start_worker() -> Child:
    # Asked politely, Celery would finish its jobs first. They are safe to interrupt at any point.
    return Child(python("parsemine_worker"), signal.SIGKILL)


def start_web_server(
    listener: socket.socket, processes: int, stop: signal.Signals, counters: str, **output: Any
) -> Child:
    """`counters` is the folder in which the server's processes pool their metrics."""
    command = python("parsemine.server", f"fd://{listener.fileno()}", str(processes))
    env = {**os.environ, "PROMETHEUS_MULTIPROC_DIR": counters}
    return Child(command, stop, None, pass_fds=[listener.fileno()], env=env, **output)
