"""The servers behind the API, for the length of a command: the configured ones, or the embedded."""

import os
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from parsemine import __version__
from parsemine.embedded import staying
from parsemine.embedded.children import python, start_worker
from parsemine.embedded.home import READY, Home
from parsemine.errors import Unavailable
from parsemine.settings import settings

_LEAST_FREE_BYTES = 100 << 20  # to make a database; one that exists can be read with less
_LONGEST_LOG_BYTES = 20 << 20


class Embedded:
    """A share in the embedded stack. The stack starts with the first share. It stops with the last
    share, or some time later if it was started to stay.

    `setup` is given by a command that wants the service to stay. A service that stayed with any other
    setup gives way first.
    """

    def __init__(self, home: Home, setup: staying.ServiceSetup | None = None) -> None:
        self.home, self._setup = home, setup
        self._supervisor: subprocess.Popen[bytes] | None = None
        home.create()
        if (stayed := staying.recorded_setup(home)) and stayed != setup:
            staying.ask_to_end(home)
            # Another release may have another schema, so its servers cannot be shared meanwhile.
            wait_for_end(home, even_if_used=stayed.release != __version__)
        self._share = home.lock("users", shared=True)

    @property
    def stays(self) -> bool:
        """Whether the supervisor stays with this command's setup, and so runs a web server for it."""
        return self._setup is not None and staying.recorded_setup(self.home) == self._setup

    def start(self, *, is_brief: bool = False) -> bool:
        """Start the supervisor unless one is running, and say whether that was needed.

        The supervisor is ready a little later.
        """
        home = self.home
        with ExitStack() as stack:
            stack.enter_context(home.lock("start"))  # type: ignore[arg-type]
            running = home.lock("supervisor", wait=False)
            if running is None:
                return False
            stack.enter_context(running)
            if not home.initialized.exists():
                self._require_room()
            home.state.unlink(missing_ok=True)
            if self._setup:
                staying.record(home, self._setup)
            else:
                staying.ask_to_end(home)  # the file of a supervisor that was killed
            if home.log.stat().st_size > _LONGEST_LOG_BYTES:
                home.log.replace(home.log.with_suffix(".log.1"))
                home.create()
            log = stack.enter_context(home.log.open("ab"))
            flags = ["--brief"] * is_brief + ["--stay"] * bool(self._setup)
            self._supervisor = subprocess.Popen(
                python("parsemine.embedded.supervisor", str(running.fileno()), *flags),
                env={**os.environ, "PARSEMINE_HOME": str(home.path)},
                cwd="/",
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[running.fileno()],  # the lock passes to it with no gap
                start_new_session=True,
            )
            return True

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
        staying.note_use(self.home)
        if self._share:
            self._share.close()
        if not self.home.staying.exists() and wait_for_end(self.home) and self._supervisor:
            self._supervisor.wait()

    def _require_room(self) -> None:
        free = shutil.disk_usage(self.home.path).free
        if free < _LEAST_FREE_BYTES:
            raise Unavailable(
                f"the disk that holds {self.home.path} is full ({free >> 20} MiB left);"
                " free some space, or set PARSEMINE_HOME to a folder on another disk"
            )


def use_servers_of(home: Home) -> None:
    """Make the settings of this process, and of its children, name the home's database and broker."""
    os.environ.update(home.environment())
    settings.cache_clear()


def wait_for_end(home: Home, *, even_if_used: bool = False) -> bool:
    """Wait for the supervisor to end. Returns False at once if commands go on using it."""
    while home.is_locked("supervisor"):
        is_used = home.is_locked("users", shared=False) and not home.is_locked("users")
        if is_used and not even_if_used:
            return False
        time.sleep(0.02)
    return True


@contextmanager
def backend(
    *, worker: bool, meanwhile: Callable[[], None] = lambda: None, is_brief: bool = False
) -> Iterator[Callable[[], object]]:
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
        use_servers_of(embedded.home)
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
