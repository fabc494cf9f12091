"""The whole service on this machine: for `parsemine serve`, and for commands that need no set-up."""

import errno
import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx

from parsemine.embedded.backend import backend
from parsemine.embedded.children import Child, python
from parsemine.embedded.home import Home, write_private
from parsemine.errors import Invalid, Unavailable
from parsemine.server import scratch
from parsemine.settings import settings

_FOR_ONE_COMMAND = 0  # in place of a number of web processes


@dataclass(frozen=True)
class Address:
    url: str
    token: str | None
    socket: str | None = None


def running() -> Address | None:
    """The `parsemine serve` that is running on this PARSEMINE_HOME, if one is."""
    home = Home(settings().home)
    with suppress(OSError):
        if home.address.exists() and home.is_locked("serve"):
            token = home.token.read_text().strip() if home.token.exists() else None
            return Address(home.address.read_text(), token)
    return None


@contextmanager
def temporary() -> Iterator[Address]:
    """The service for the length of one command, on a socket that no other user can reach."""
    with ExitStack() as stack:
        folder = stack.enter_context(scratch.folder("/tmp"))
        path = str(Path(folder, "api"))
        listener = stack.enter_context(socket.socket(socket.AF_UNIX))
        listener.bind(path)
        listener.listen()
        home = Home(settings().home)
        home.create()
        log = stack.enter_context(home.log.open("ab"))
        stack.enter_context(
            _serving(listener, _FOR_ONE_COMMAND, True, signal.SIGKILL, stdout=log, stderr=log)
        )
        listener.close()  # so that requests fail, rather than wait, if the web server dies
        yield Address("http://localhost", _local_token(home, path), path)


def _local_token(home: Home, api_socket: str) -> str:
    """The service is asked whether the kept one holds, since importing the database's code takes long."""
    transport = httpx.HTTPTransport(
        uds=api_socket, verify=False
    )  # no TLS, so no certificates to load
    with (
        suppress(OSError, ValueError, httpx.HTTPError),
        httpx.Client(transport=transport, timeout=None, trust_env=False) as http,
    ):
        secret = home.token.read_text().strip()
        asked = {"Authorization": f"Bearer {secret}"}
        if http.get("http://localhost/api/v1/me", headers=asked).is_success:
            return secret
    from parsemine.embedded import operator

    return operator.local_token(home)


def serve(
    host: str,
    port: int,
    processes: int,
    worker: bool,
    link: bool,
    announce: Callable[[Address], None],
    *,
    quiet: bool = False,
) -> None:
    """Serve until KeyboardInterrupt. If `quiet`, requests are logged in the embedded home."""
    home = Home(settings().home)
    is_embedded = not settings().database_url
    with ExitStack() as stack:
        if is_embedded:
            home.create()
            if (other := running()) is not None:
                raise Unavailable(f"parsemine is serving {home.path} already, at {other.url}")
            stack.enter_context(home.lock("serve"))  # type: ignore[arg-type]
            home.address.unlink(missing_ok=True)
        listener = stack.enter_context(_listen(host, port))
        reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        url = str(httpx.URL(scheme="http", host=reachable, port=listener.getsockname()[1]))
        log = stack.enter_context(home.log.open("ab")) if quiet and is_embedded else None
        revive = stack.enter_context(
            _serving(listener, processes, worker, signal.SIGTERM, stdout=log, stderr=log)
        )
        token = None
        if is_embedded:
            from parsemine.embedded import operator

            is_new = not home.token.exists()
            token = operator.local_token(home)
            # A service manager keeps stdout in a log, which is no place for a token at every start.
            token = token if is_new or link or sys.stdout.isatty() else None
            write_private(home.address, url)
            stack.callback(home.address.unlink, missing_ok=True)
        try:
            httpx.get(f"{url}/healthz", timeout=60, trust_env=False)
        except httpx.HTTPError as error:
            raise Unavailable(f"the web server did not start: {error}") from None
        announce(Address(url, token))
        while True:
            time.sleep(1)
            revive()


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise Unavailable(f"port {port} is taken; choose another with --port") from None
        raise Unavailable(f"cannot listen on {host}:{port}: {error.strerror}") from None


@contextmanager
def _serving(
    listener: socket.socket, processes: int, worker: bool, stop: signal.Signals, **output: object
) -> Iterator[Callable[[], None]]:
    api: list[Child] = []
    if settings().database_url:
        from parsemine.embedded import operator

        if not settings().broker_url:
            raise Invalid("PARSEMINE_DATABASE_URL is set, so PARSEMINE_BROKER_URL is needed too")
        operator.require_sound(worker=worker, needs_broker=worker)
    elif settings().work_database_url:
        from parsemine.embedded import operator

        operator.require_work_database()

    def start_api() -> None:
        command = python("parsemine.server", f"fd://{listener.fileno()}", str(processes))
        env = {**os.environ, "PROMETHEUS_MULTIPROC_DIR": counters}
        api.append(Child(command, stop, None, pass_fds=[listener.fileno()], env=env, **output))

    with ExitStack() as stack:
        counters = stack.enter_context(
            scratch.folder()
        )  # where the web processes pool their metrics
        try:
            revive_backend = stack.enter_context(
                backend(worker=worker, meanwhile=start_api, is_brief=processes == _FOR_ONE_COMMAND)
            )

            def revive() -> None:
                revive_backend()
                api[0].revive()

            yield revive
        finally:
            for child in api:
                child.stop()
