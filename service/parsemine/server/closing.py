"""gunicorn's hooks for ending a connection on which a refused body is still arriving."""

import socket
import time
from contextlib import suppress
from threading import Semaphore
from typing import Any

from parsemine.server.turns import LINGERING_THREADS

_LINGER_SECONDS = 10
_lingering = Semaphore(LINGERING_THREADS)


def before(_worker: object, request: Any) -> None:
    """An upload may be refused unread, so its answer says that the connection ends.

    gunicorn drops a connection on which much of a body is unread, and does not say so. With even a little
    unread, it may take the next request in with that rest, and then wait for that request in vain.
    """
    headers = dict(request.headers)
    length, is_json = (
        headers.get("CONTENT-LENGTH", "0"),
        headers.get("CONTENT-TYPE") == "application/json",
    )
    if "TRANSFER-ENCODING" in headers or len(length) > 4 or (length != "0" and not is_json):
        request.force_close()


def after(_worker: object, _request: object, environ: dict[str, Any], response: Any) -> None:
    """Read on until the client has seen the answer.

    Closing with unread data resets the connection, which nginx reports as 502 in place of the answer.
    gunicorn reads only 64 KB more, and makes every other client wait while it does.
    """
    if response is None or not response.headers_sent or not response.should_close():
        return
    connection: socket.socket = environ["gunicorn.socket"]
    if _lingering.acquire(blocking=False):
        with suppress(OSError):
            connection.shutdown(socket.SHUT_WR)
            deadline = time.monotonic() + _LINGER_SECONDS
            while (left := deadline - time.monotonic()) > 0:
                connection.settimeout(left)
                if not connection.recv(1 << 20):
                    break
        _lingering.release()
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
