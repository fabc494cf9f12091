"""The folders that uploads, jobs and a local database fill."""

import os
import shutil
from collections.abc import Iterator
from tempfile import TemporaryFile, gettempdir

from parsemine.jobs.limits import LEAST_FREE_BYTES
from parsemine.schemas.health import HealthCheck
from parsemine.settings import settings

_AMPLE_BYTES = 2 << 30


def room(place: str, free: int) -> HealthCheck:
    advice = "free some space, or use a folder on another disk"
    return HealthCheck.of(
        "disk",
        f"{place} has {free >> 20:,} MiB free",
        fail=advice * (free < LEAST_FREE_BYTES),
        warn=advice * (free < _AMPLE_BYTES),
    )


def unusable() -> Iterator[HealthCheck]:
    """Python would pass over a TMPDIR that it cannot write to, and fill another disk."""
    try:
        TemporaryFile(dir=os.environ.get("TMPDIR") or None).close()
    except OSError as error:
        found = f"cannot write to the temporary folder: {error.strerror}"
        yield HealthCheck.of(
            "disk", found, fail="set TMPDIR to a folder that this user can write to"
        )
    if (folder := settings().database_folder) and not os.access(folder, os.F_OK):
        advice = "set PARSEMINE_DATABASE_FOLDER to a folder on the database's disk, or unset it"
        yield HealthCheck.of("disk", f"cannot find {folder}", fail=advice)


def examine() -> list[HealthCheck]:
    if faults := list(unusable()):
        return faults
    places = {
        "the temporary folder": gettempdir(),
        "the database's folder": settings().database_folder,
    }
    return [
        room(f"{name} {folder}", shutil.disk_usage(folder).free)
        for name, folder in places.items()
        if folder
    ]
