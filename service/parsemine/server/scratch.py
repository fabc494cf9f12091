"""Temporary folders named after their process, so that those of a killed one can be removed."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

import psutil


def folder() -> TemporaryDirectory[str]:
    return TemporaryDirectory(
        prefix=f"parsemine-scratch-{os.getpid()}-", ignore_cleanup_errors=True
    )


def remove_abandoned() -> None:
    for path in Path(gettempdir()).glob("parsemine-scratch-*-*"):
        owner = path.name.split("-")[2]
        if owner.isdigit() and not psutil.pid_exists(int(owner)):
            shutil.rmtree(path, ignore_errors=True)
