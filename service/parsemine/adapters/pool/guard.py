"""Ends a command's processes and deletes its scratch folder, however the command itself ends.

Nothing can run inside a process that gets `kill -9`. So a second process, the guard, reads a pipe from
the command, and cleans up when that pipe closes.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from parsemine.errors import Invalid

# Every started process inherits this variable, so one that leaves its session is still found.
_MARK = "PARSEMINE_GUARDED_BY"
# In a git hook these point at the user's clone. The token is none of a parser's business.
_WITHHELD = "GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "PARSEMINE_TOKEN"
_SWEEPS = 20  # a process may start another while it is being looked for


class ProcessGuard:
    def __enter__(self) -> Self:
        if os.name != "posix":
            raise Invalid("running a parser takes Linux or macOS; on Windows, use WSL")
        self._folder = Path(tempfile.mkdtemp(prefix="parsemine-")).resolve()
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, self._folder],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()

    def folder(self) -> Path:
        """A new empty one."""
        return Path(tempfile.mkdtemp(prefix="", dir=self._folder))

    def start(
        self, words: Sequence[str], folder: Path | None, **streams: Any
    ) -> "subprocess.Popen[bytes]":
        """In a session of its own, so that it can be ended with all that it starts."""
        variables = {name: value for name, value in os.environ.items() if name not in _WITHHELD}
        # A Python program then answers at once, and orders its sets alike in every process.
        variables = {"PYTHONHASHSEED": "0", **variables, "PYTHONUNBUFFERED": "1"}
        variables |= {_MARK: str(self._folder), **({"PWD": str(folder)} if folder else {})}
        process = subprocess.Popen(
            words, bufsize=0, cwd=folder, env=variables, start_new_session=True, **streams
        )
        self._tell(process.pid)
        with suppress(OSError):  # if the machine runs out of memory, Linux then ends this first
            Path(f"/proc/{process.pid}/oom_score_adj").write_text("1000")
        return process

    def end(self, process: "subprocess.Popen[bytes]") -> None:
        _kill([process.pid, *(pid for pid, _ in in_sessions({process.pid}))])
        process.wait()
        self._tell(-process.pid)

    def _tell(self, session: int) -> None:
        """A negative number takes a session off the guard's list."""
        assert self._process.stdin
        with suppress(BrokenPipeError):
            self._process.stdin.write(b"%d\n" % session)


def in_sessions(sessions: Collection[int]) -> Iterator[tuple[int, int]]:
    """Each process of these sessions, and its session."""
    import psutil

    for pid in filter(None, psutil.pids()):
        with suppress(OSError):
            if (session := os.getsid(pid)) in sessions:
                yield pid, session


def _kill(pids: Sequence[int]) -> None:
    for pid in pids:
        for send in os.killpg, os.kill:
            with suppress(OSError):
                send(pid, signal.SIGKILL)


def _survivors(sessions: set[int], folder: str) -> Iterator[int]:
    import psutil

    for process in psutil.process_iter():
        with suppress(OSError, psutil.Error):
            is_ours = os.getsid(process.pid) in sessions or process.environ().get(_MARK) == folder
            if is_ours and process.status() != psutil.STATUS_ZOMBIE:
                yield process.pid


def _delete(folder: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if Path(folder).exists():  # a build may leave folders that cannot be written
        subprocess.run(["chmod", "-R", "u+rwX", folder], check=False)
        shutil.rmtree(folder, ignore_errors=True)


def _watch(folder: str) -> None:
    import psutil  # noqa: F401 (loaded now, so that the command need not wait for it at its end)

    sessions: set[int] = set()
    for session in map(int, sys.stdin):
        sessions.add(session) if session > 0 else sessions.discard(-session)
    for _ in range(_SWEEPS):
        if not (pids := list(_survivors(sessions, folder))):
            break
        _kill(pids)
    _delete(folder)


if __name__ == "__main__":
    _watch(sys.argv[1])
