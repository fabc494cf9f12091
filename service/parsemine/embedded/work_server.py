"""The PostgreSQL that a worker starts for its work tables. Nothing in it outlasts the worker."""

import fcntl
import os
import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import gettempdir, mkdtemp

from parsemine.embedded import servers
from parsemine.embedded.home import Home
from parsemine.errors import Unavailable
from parsemine.jobs import work_database
from parsemine.settings import settings

_PREFIX = "parsemine-work-"
_START_SECONDS = 60


class WorkServer:
    """It lies in a temporary folder, whose lock keeps off other workers and systemd's cleaning."""

    def __init__(self) -> None:
        remove_abandoned()
        self._home = Home(Path(mkdtemp(prefix=_PREFIX)))
        self._lock = _locked(self._home.path)
        self._home.create_sockets()
        self._postgres = servers.start_postgres(self._home, is_scratch=True)

    def use(self) -> None:
        """Make this process's settings name it, and wait until it answers."""
        address = self._home.environment()["PARSEMINE_DATABASE_URL"]
        os.environ["PARSEMINE_WORK_DATABASE_URL"] = address
        settings.cache_clear()
        if fault := self._postgres.wait_until_sound(work_database.fault, _START_SECONDS):
            raise Unavailable(f"the embedded work database did not start: {fault}")

    def revive(self) -> None:
        """With new files, since it writes none of them safely."""
        if not self._postgres.alive:
            self._postgres.stop()
            if not self._home.path.exists():
                self._home.create()
                os.close(self._lock)
                self._lock = _locked(self._home.path)
            self._home.create_sockets()
            self._postgres = servers.start_postgres(self._home, is_scratch=True)

    def stop(self) -> None:
        self._postgres.stop()
        _remove(self._home)


def remove_abandoned() -> None:
    for folder in Path(gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError):
            home = Home(folder)
            is_own = folder.lstat().st_uid == os.geteuid() and not folder.is_symlink()
            if is_own and home.data.exists():
                os.close(_locked(folder))
                _remove(home)


def _locked(folder: Path) -> int:
    """A descriptor that holds its lock. Raises BlockingIOError if another does."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        os.close(descriptor)
        raise
    return descriptor


def _remove(home: Home) -> None:
    for folder in home.sockets, home.path:
        shutil.rmtree(folder, ignore_errors=True)
