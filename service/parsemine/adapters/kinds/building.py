"""For kinds whose grammar must be generated and compiled before it can be loaded."""

import fcntl
import os
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

from parsemine.adapters.protocol import Setup, Unusable

_KEPT_OF_OUTPUT = 8000


def built(setup: Setup, build: Callable[[Path], None]) -> Path:
    """The folder that `build` has filled. Of all processes with this grammar, only the first one builds."""
    folder = setup.shared or setup.scratch
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "done").exists():
            build(folder)
            (folder / "done").touch()
    return folder


def run(words: Sequence[object], folder: Path | None = None) -> str:
    """The tool's output. If it fails, so does the grammar."""
    done = subprocess.run(
        list(map(str, words)),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=os.environ | {"RUST_BACKTRACE": "0"},  # its own stack says nothing of the grammar
        check=False,
    )
    said = done.stdout.decode(errors="replace").replace(f"{Path.cwd()}/", "").strip()
    if done.returncode:
        name = Path(str(words[0])).name
        raise Unusable(f"{name} ended with exit code {done.returncode}", said[:_KEPT_OF_OUTPUT])
    return said


def text_of(path: Path) -> str:
    """Empty if there is no such file."""
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
