"""The servers behind the API, for the length of a command: the configured ones, or the embedded."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from parsemine.embedded.children import python, start_worker
from parsemine.embedded.home import READY, Home
from parsemine.errors import Unavailable
from parsemine.settings import settings

_LEAST_FREE_BYTES = 100 << 20  # to make a database; one that exists can be read with less
_LONGEST_LOG_BYTES = 20 << 20


class Embedded:
    """A share in the embedded stack. It starts with the first share and stops with the last."""

    def __init__(self, home: Home) -> None:
        self.home = home
        self._supervisor: subprocess.Popen[bytes] | None = None
        home.create()
        self._share = home.lock("users", shared=True)

    def start(self, *, is_brief: bool = False) -> None:
        """Start the supervisor unless one is running. It is ready a little later."""
        home = self.home
        with ExitStack() as stack:
            stack.enter_context(home.lock("start"))  # type: ignore[arg-type]
            running = home.lock("supervisor", wait=False)
            if running is None:
                return
            stack.enter_context(running)
            if not home.initialized.exists():
                self._require_room()
            home.state.unlink(missing_ok=True)
            if home.log.stat().st_size > _LONGEST_LOG_BYTES:
                home.log.replace(home.log.with_suffix(".log.1"))
                home.create()
            log = stack.enter_context(home.log.open("ab"))
            self._supervisor = subprocess.Popen(
                python("parsemine.embedded.supervisor", *["--brief"] * is_brief),
                env={**os.environ, "PARSEMINE_HOME": str(home.path)},
                cwd="/",
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[running.fileno()],  # the lock passes to it with no gap
                start_new_session=True,
            )

    def wait_until_ready(self) -> None:
        while True:
            alive = self.home.is_locked("supervisor")
            try:
                state = self.home.state.read_text()
            except FileNotFoundError:
                state = ""
            if alive and state == READY:
                return
            if not alive and self._supervisor is None:
                self.start()  # what held the lock was stopping, or only looking
            elif not alive or state:
                self._require_room()
                reason = state if state not in ("", READY) else f"see {self.home.log}"
                raise Unavailable(f"the embedded servers did not start: {reason}")
            time.sleep(0.02)

    def close(self) -> None:
        if self._share:
            self._share.close()
        home = self.home
        while home.is_locked("supervisor"):
            if home.is_locked("users", shared=False) and not home.is_locked("users"):
                return  # other commands go on using it
            time.sleep(0.02)
        if self._supervisor:
            self._supervisor.wait()

    def _require_room(self) -> None:
        free = shutil.disk_usage(self.home.path).free
        if free < _LEAST_FREE_BYTES:
            raise Unavailable(
                f"the disk that holds {self.home.path} is full ({free >> 20} MiB left);"
                " free some space, or set PARSEMINE_HOME to a folder on another disk"
            )


@contextmanager
def backend(
    *, worker: bool, meanwhile: Callable[[], None] = lambda: None, is_brief: bool = False
) -> Iterator[Callable[[], None]]:
    """Make this process's settings name a migrated database and a broker.

    `meanwhile` is called once the settings are right, while the servers still start. The function
    that is yielded starts again whatever has died. `is_brief`: the command may well be over in seconds.
    """
    if settings().database_url:
        with _configured(worker, meanwhile) as revive:
            yield revive
        return
    embedded = Embedded(Home(settings().home))
    try:
        embedded.start(is_brief=is_brief)
        os.environ.update(embedded.home.environment())
        settings.cache_clear()
        meanwhile()
        embedded.wait_until_ready()
        yield embedded.start
    finally:
        embedded.close()


@contextmanager
def _configured(worker: bool, meanwhile: Callable[[], None]) -> Iterator[Callable[[], None]]:
    from parsemine.embedded import background, operator

    operator.upgrade()
    meanwhile()
    if not worker:
        yield lambda: None
        return
    child = start_worker()
    try:
        with background.sweeping():
            yield child.revive
    finally:
        child.stop()
        background.clear_up_after(child)
