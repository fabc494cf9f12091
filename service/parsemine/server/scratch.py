"""Temporary folders named after their process, so that those of a killed one can be removed."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import psutil


def folder(parent: str | None = None) -> TemporaryDirectory[str]:
    Path(parent or gettempdir()).mkdir(0o700, parents=True, exist_ok=True)  # a cleaner may take it
    return TemporaryDirectory(
        prefix=f"parsemine-scratch-{os.getpid()}-", dir=parent, ignore_cleanup_errors=True
    )


def remove_abandoned() -> None:
    for path in Path(gettempdir()).glob("parsemine-scratch-*-*"):
        owner = path.name.split("-")[2]
        if owner.isdigit() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(path, ignore_errors=True)
