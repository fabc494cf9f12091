"""How the client speaks HTTP: bodies, retries, and problems raised as errors."""

import secrets
import socket
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from urllib.parse import quote

import httpx
from socksio import SOCKSError

from parsemine import __version__
from parsemine.client import network
from parsemine.client.errors import ApiError, ClientError, Unreachable, WrongAddress
from parsemine.formats.files import File

__all__ = [
    "OUTAGE",
    "ApiError",
    "ClientError",
    "Progress",
    "Transport",
    "Unreachable",
    "WrongAddress",
]

OUTAGE = (502, 503, 504)
_PASSING = (429, *OUTAGE)
_CHUNK = 1 << 20

Progress = Callable[[int, int], None]


def _is_lasting(error: BaseException | None) -> bool:
    while error is not None:
        if isinstance(error, socket.gaierror):
            return error.errno == socket.EAI_NONAME
        if isinstance(error, ssl.SSLError):
            return not isinstance(
                error, ssl.SSLEOFError | ssl.SSLZeroReturnError | ssl.SSLSyscallError
            )
        error = error.__cause__ or error.__context__
    return False


class _Multipart:
    """A multipart body that streams one file at a time, and can be sent again."""

    def __init__(self, files: list[File], progress: Progress | None) -> None:
        boundary = secrets.token_hex(16)
        self._progress = progress
        self._parts = [
            (
                f'\r\n--{boundary}\r\nContent-Disposition: form-data; name="{file.field}";'
                f" filename*=UTF-8''{quote(file.name, safe='', errors='replace')}\r\n\r\n".encode(),
                file.path,
                file.path.stat().st_size,
            )
            for file in files
        ]
        self._end = f"\r\n--{boundary}--\r\n".encode()
        self._size = sum(len(head) + size for head, _, size in self._parts) + len(self._end)
        self.headers = {
            "Content-Type": f"multipart/form-data; boundary={boundary}",
            "Content-Length": str(self._size),
        }

    def __iter__(self) -> Iterator[bytes]:
        sent = 0
        for chunk in self._chunks():
            yield chunk
            sent += len(chunk)
            if self._progress:
                self._progress(sent, self._size)

    def _chunks(self) -> Iterator[bytes]:
        for head, path, size in self._parts:
            yield head
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK):
                    size -= len(chunk)
                    if size < 0:
                        break
                    yield chunk
            if size:
                raise OSError(f"{path} changed while it was being sent")
        yield self._end


class Transport:
    def __init__(
        self, url: str, token: str, retry_seconds: float, socket: str | None = None
    ) -> None:
        address = network.address(url)
        self.url = str(address)
        self._retry_seconds = retry_seconds
        if not token.strip().isascii() or not token.strip().isprintable():
            raise ClientError("the token holds characters that no token has")
        self._http = httpx.Client(
            base_url=f"{self.url}/api/v1",
            headers={
                "Authorization": f"Bearer {token.strip() or '-'}",
                "User-Agent": f"parsemine/{__version__}",
            },
            transport=network.transport(address, socket),
            trust_env=False,
            # The answer to an upload comes only when all of it is stored.
            timeout=httpx.Timeout(3600, connect=10),
        )

    def close(self) -> None:
        self._http.close()

    def name_front(self, front: str) -> None:
        """Name the front end, such as `cli`, so that the service's error messages give advice for it."""
        self._http.headers["Parsemine-Front"] = front

    def download(self, path: str, params: dict[str, Any]) -> Iterator[bytes]:
        response = self.send("GET", path, params, stream=True)
        try:
            yield from response.iter_bytes()
        except httpx.RequestError as cause:
            raise Unreachable(f"the download from {self.url} broke off: {cause}") from None
        finally:
            response.close()

    def send(
        self,
        method: str,
        path: str,
        params: dict[str, Any] | None = None,
        *,
        json: Any = None,
        files: list[File] | None = None,
        headers: dict[str, str] | None = None,
        progress: Progress | None = None,
        stream: bool = False,
    ) -> httpx.Response:
        """Send a request. Retry it during an outage, unless a retry could repeat its effect."""
        body = None if files is None else _Multipart(files, progress)
        headers = {**(headers or {}), **(body.headers if body else {})}
        repeatable = method in ("GET", "PUT") or "Idempotency-Key" in headers
        params = {key: value for key, value in (params or {}).items() if value is not None}
        deadline, pause = 0.0, 0.25
        while True:
            request = self._http.build_request(
                method, path, params=params, json=json, content=body, headers=headers
            )
            error: ClientError
            try:
                response = self._http.send(request, stream=True)
                if not (stream and response.is_success):
                    response.read()
            except (httpx.RequestError, SOCKSError) as cause:
                if isinstance(cause, httpx.ConnectError) and _is_lasting(cause):
                    raise WrongAddress(f"cannot use {self.url}: {cause}") from None
                error = Unreachable(f"cannot reach {self.url}: {cause or type(cause).__name__}")
                passing = repeatable or isinstance(cause, httpx.ConnectError)
            else:
                if response.is_success:
                    return response
                error = _refusal(response)
                passing = response.status_code in (_PASSING if repeatable else (429,))
                if (asked := response.headers.get("Retry-After", "")).isdigit():
                    pause = max(pause, int(asked))
            deadline = deadline or time.monotonic() + self._retry_seconds
            if not passing or time.monotonic() + pause > deadline:
                raise error
            time.sleep(pause)
            pause = min(pause * 2, 8)


def _refusal(response: httpx.Response) -> ApiError:
    """The error for an unsuccessful response.

    A gateway may answer in the service's place, with a problem document of its own or with none.
    """
    problem = {}
    if response.headers.get("Content-Type", "").startswith("application/problem+json"):
        with suppress(ValueError):
            problem = document if isinstance(document := response.json(), dict) else {}
    if not (isinstance(problem.get("detail"), str) and problem["detail"]):
        title = problem.get("title") or response.reason_phrase
        problem["detail"] = f"{response.url.host} answered {response.status_code} {title}"
        if location := response.headers.get("Location"):
            problem["detail"] += f", pointing to {location}"
    return ApiError(response.status_code, {"status": response.status_code, **problem})
