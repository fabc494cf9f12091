"""The base class and the functions that the client's feature modules share."""

import os
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Protocol, Self, TypeVar, get_origin
from urllib.parse import quote, urlencode
from uuid import UUID

from pydantic import BaseModel, ValidationError

from parsemine import logins
from parsemine.client.transport import ClientError, Transport
from parsemine.formats.files import File
from parsemine.schemas import Page, Q, Request, every_item
from parsemine.schemas.runs import Run
from parsemine.schemas.teams import Identity, SignInCode

M = TypeVar("M", bound=BaseModel)


class Identified(Protocol):
    @property
    def id(self) -> UUID: ...


Id = UUID | str | Identified
Input = str | os.PathLike[str] | File


def fields(*requests: Request | None, **more: Any) -> dict[str, Any]:
    given = [request.model_dump(mode="json", exclude_unset=True) for request in requests if request]
    return {key: value for fields in (*given, more) for key, value in fields.items()}


def merged(kind: type[Q], query: Q | None, keywords: dict[str, Any]) -> Q | None:
    """A copy of `query`, or a new request of this `kind`, with `keywords` set as its fields.

    For a field that is a list, a single string stands for a list of that string.
    """
    if not keywords:
        return query
    kind = type(query) if query else kind
    lists = [
        name for name, field in kind.model_fields.items() if get_origin(field.annotation) is list
    ]
    single = {name: [keywords[name]] for name in lists if isinstance(keywords.get(name), str)}
    given = query.model_dump(exclude_unset=True) if query else {}
    return kind.model_validate(given | keywords | single)


def segment(name: object) -> str:
    return quote(str(name), safe="")


def id_of(thing: Id) -> str:
    return segment(getattr(thing, "id", thing))


def is_name(run: Id) -> bool:
    """Whether `run` is a name to look up, rather than an id or an object that has one.

    A UUID without hyphens counts as a name, because 32 digits may be a version.
    """
    try:
        return isinstance(run, str) and len(run) != len(str(UUID(run)))
    except ValueError:
        return True


class Calls:
    def __init__(
        self,
        url: str | None = None,
        token: str | None = None,
        *,
        retry_seconds: float = 60,
        socket: str | None = None,
    ) -> None:
        """Make a client of the service at `url`.

        `url` and `token` default to PARSEMINE_URL and PARSEMINE_TOKEN, or else to the values that
        `parsemine login` saved. During an outage, requests that are safe to repeat are retried for
        `retry_seconds`.
        """
        url = os.environ.get("PARSEMINE_URL") or None if url is None else url
        token = os.environ.get("PARSEMINE_TOKEN") or None if token is None else token
        url, token = logins.completed(url, token)
        if url is None or token is None:
            raise ClientError(
                "give a URL and a token, or set PARSEMINE_URL and PARSEMINE_TOKEN, or run `parsemine login`"
            )
        self._has_pages = socket is None
        self._transport = Transport(url, token, retry_seconds, socket)
        self.url = self._transport.url

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. Leaving a `with` block does so too."""
        self._transport.close()

    def page(self, path: str = "/", **query: Any) -> str | None:
        """The address of a page, such as `/runs/ID`; None for a service that no browser can reach."""
        filled = urlencode({name: value for name, value in query.items() if value is not None})
        return f"{self.url}{path}{'?' * bool(filled)}{filled}" if self._has_pages else None

    def sign_in_link(self, path: str = "/") -> str:
        """A link that signs a browser in and opens the page at `path`. It works once, for five minutes."""
        code = self._call(SignInCode, "POST", "/me/sign-in").code
        return f"{self.url}/sign-in?{urlencode({'next': path})}#token={code}"

    def _call(self, kind: type[M], method: str, path: str, /, **request: Any) -> M:
        answer = self._transport.send(method, path, **request)
        try:
            return kind.model_validate_json(answer.content)
        except ValidationError:
            raise ClientError(
                f"{self._transport.url} answered, but not as parsemine does; check the URL and any proxy"
            ) from None

    def _get(self, kind: type[M], path: str, /, *queries: Request | None, **more: Any) -> M:
        return self._call(kind, "GET", path, params=fields(*queries, **more))

    def _list(
        self, kind: type[M], path: str, /, *queries: Request | None, **more: Any
    ) -> Iterator[M]:
        params = {"limit": 200, **fields(*queries, **more)}
        page = Page[kind]  # type: ignore[valid-type]
        return every_item(
            lambda cursor: self._get(
                page, path, **{**params, "cursor": cursor or params.get("cursor")}
            )
        )

    def _download(self, path: str, /, *queries: Request | None, **more: Any) -> Iterator[bytes]:
        return self._transport.download(path, fields(*queries, **more))

    def _run_id(self, run: Id) -> str:
        return id_of(self._get(Run, "/run", name=run) if is_name(run) else run)

    def _fetch_run(self, run: Id) -> Run:
        return self._get(Run, "/run", name=run) if is_name(run) else self._get(Run, self._run(run))

    def _run(self, run: Id) -> str:
        return f"/runs/{self._run_id(run)}"

    def _team(self, team: str | None = None) -> str:
        return f"/teams/{segment(team or self.identity.team)}"

    def _parser(self, parser: str) -> str:
        team, _, name = parser.rpartition("/")
        return f"{self._team(team)}/parsers/{segment(name)}"

    @cached_property
    def identity(self) -> Identity:
        """The token and its team."""
        return self._get(Identity, "/me")
