"""The whole service on this machine: for `parsemine serve`, and for commands that need no set-up."""

import errno
import signal
import socket
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx

from parsemine.embedded import staying
from parsemine.embedded.backend import Embedded, backend, use_servers_of, wait_for_end
from parsemine.embedded.children import FOR_COMMANDS, Child, start_web_server
from parsemine.embedded.home import Home, write_private
from parsemine.errors import Invalid, Unavailable
from parsemine.server import scratch
from parsemine.settings import settings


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
def for_command(on_staying: Callable[[float], None]) -> Iterator[Address]:
    """The service for a command that found no `serve`: one that stays, or else one for this command.

    `on_staying` is called, with the seconds, if this command starts a service that will outlive it.
    """
    with ExitStack() as stack:
        if staying.seconds() and not settings().database_url:
            home = Home(settings().home)
            embedded = Embedded(home, staying.current_setup())
            stack.callback(embedded.close)
            is_new = embedded.start(is_brief=True)
            embedded.wait_until_ready()
            if embedded.stays:
                if is_new:
                    on_staying(staying.seconds())
                use_servers_of(home)
                path = str(home.api_socket)
                yield Address("http://localhost", _local_token(home, path), path)
                return
        yield stack.enter_context(temporary())


def stop_staying(on_waiting: Callable[[], None]) -> bool:
    """End the service that stayed, once the commands that use it are over. False if there is none."""
    home = Home(settings().home)
    if not (home.staying.exists() and home.is_locked("supervisor")):
        return False
    staying.ask_to_end(home)
    if not wait_for_end(home):
        on_waiting()
        wait_for_end(home, even_if_used=True)
    return True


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
            _serving(listener, FOR_COMMANDS, True, signal.SIGKILL, stdout=log, stderr=log)
        )
        listener.close()  # so that requests fail, rather than wait, if the web server dies
        yield Address("http://localhost", _local_token(home, path), path)


def _local_token(home: Home, api_socket: str) -> str:
    """The service is asked whether the kept token is valid, since importing the database's code is slow."""
    # There is no TLS, so there are no certificates to load.
    transport = httpx.HTTPTransport(uds=api_socket, verify=False)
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
        api.append(start_web_server(listener, processes, stop, counters, **output))

    with ExitStack() as stack:
        counters = stack.enter_context(scratch.folder())
        try:
            revive_backend = stack.enter_context(
                backend(worker=worker, meanwhile=start_api, is_brief=processes == FOR_COMMANDS)
            )

            def revive() -> None:
                revive_backend()
                api[0].revive()

            yield revive
        finally:
            for child in api:
                child.stop()
