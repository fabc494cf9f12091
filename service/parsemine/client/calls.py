"""What each feature's part of the client builds on."""

import os
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self, TypeVar
from urllib.parse import quote
from uuid import UUID

from pydantic import BaseModel, ValidationError

from parsemine.client.transport import ClientError, Transport
from parsemine.formats.files import File
from parsemine.schemas import Page, Request, every_item
from parsemine.schemas.teams import Identity

M = TypeVar("M", bound=BaseModel)
Id = UUID | str
Input = str | os.PathLike[str] | File


def fields(*requests: Request | None, **more: Any) -> dict[str, Any]:
    given = [each.model_dump(mode="json", exclude_unset=True) for each in requests if each]
    return {key: value for fields in (*given, more) for key, value in fields.items()}


def segment(name: object) -> str:
    return quote(str(name), safe="")


class Calls:
    def __init__(
        self, url: str, token: str, *, retry_seconds: float = 60, socket: str | None = None
    ) -> None:
        self._transport = Transport(url, token, retry_seconds, socket)
        self.url = self._transport.url

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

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

    def _team(self, team: str | None = None) -> str:
        return f"/teams/{segment(team or self.identity.team)}"

    def _parser(self, parser: str) -> str:
        team, _, name = parser.rpartition("/")
        return f"{self._team(team)}/parsers/{segment(name)}"

    @cached_property
    def identity(self) -> Identity:
        return self._get(Identity, "/me")
