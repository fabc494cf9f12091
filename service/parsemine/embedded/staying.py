"""Whether the local service stays alive after a command, so that the next command need not start it.

The supervisor stays for as long as the file `staying` lies in the home. The file says which code and which
settings the service runs with, and its time of modification is the service's last use. To delete the file
is to ask the service to end, which it does once no command is using it.
"""

import os
import time
from contextlib import suppress
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from parsemine import __version__
from parsemine.db.resources import SQL
from parsemine.embedded.home import Home, write_private
from parsemine.settings import settings

_USUAL_SECONDS = 15 * 60
# Most CI systems set the first. The others are Jenkins's, Azure's, TeamCity's, Bamboo's and CodeBuild's.
_CI_VARIABLES = (
    "CI",
    "JENKINS_URL",
    "TF_BUILD",
    "TEAMCITY_VERSION",
    "bamboo_buildKey",
    "CODEBUILD_BUILD_ID",
)
_SETTINGS_OF_COMMANDS = {"url", "token", "cache", "max_cache_size"}


class ServiceSetup(NamedTuple):
    """A command uses the service that stayed only if both have the same setup."""

    release: str
    digest: str  # of the installed files and the settings


def seconds() -> float:
    """How long the service stays after its last command. 0 if it does not stay."""
    if (chosen := settings().stay_seconds) is not None:
        return chosen
    values = (os.environ.get(name, "").lower() for name in _CI_VARIABLES)
    return 0 if any(value not in ("", "0", "false") for value in values) else _USUAL_SECONDS


def current_setup() -> ServiceSetup:
    """The files' times count too, since an update of a checkout changes the code and not the version."""
    worker = find_spec("parsemine_worker")
    folders = [
        Path(__file__).parents[1],
        SQL,
        *((worker and worker.submodule_search_locations) or ()),
    ]
    digest = sha256(settings().model_dump_json(exclude=_SETTINGS_OF_COMMANDS).encode())
    for top in folders:
        for folder, subfolders, names in os.walk(top):
            subfolders[:] = sorted(name for name in subfolders if name != "__pycache__")
            for path in (Path(folder, name) for name in sorted(names)):
                with suppress(OSError):
                    digest.update(os.fsencode(f"{path} {path.stat().st_mtime_ns}\n"))
    return ServiceSetup(__version__, digest.hexdigest())


def recorded_setup(home: Home) -> ServiceSetup | None:
    """None if no service is meant to stay."""
    try:
        release, _, digest = home.staying.read_text().partition(" ")
    except OSError:
        return None
    return ServiceSetup(release, digest)


def record(home: Home, setup: ServiceSetup) -> None:
    write_private(home.staying, " ".join(setup))


def note_use(home: Home) -> None:
    with suppress(OSError):
        os.utime(home.staying)


def is_wanted(home: Home) -> bool:
    """Whether the supervisor should go on staying. It asks this several times a second."""
    try:
        if home.is_locked("users", shared=False):
            note_use(home)
        # `abs`, so that a clock which is set back cannot keep the service for ever.
        return abs(time.time() - home.staying.stat().st_mtime) < seconds()
    except OSError:
        return False


def ask_to_end(home: Home) -> None:
    home.staying.unlink(missing_ok=True)
