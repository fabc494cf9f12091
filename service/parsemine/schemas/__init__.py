"""What every feature's schemas build on: strict requests, names, pages and problems."""

import base64
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Annotated, Any, Generic, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
    TypeAdapter,
    WithJsonSchema,
)
from pydantic_core import to_jsonable_python

from parsemine.choices import Decision
from parsemine.errors import Invalid

T = TypeVar("T")
R = TypeVar("R")


def _storable(text: str) -> str:
    if "\x00" in text:
        raise ValueError("must not hold a NUL character")
    return unicodedata.normalize("NFC", text)


def _name(text: str) -> str:
    if "/" in text or text != text.strip() or not text.strip(".") or not text.isprintable():
        raise ValueError(
            "must be a name: no slash or control character, no space at either end, and not only dots"
        )
    return text


def _moment(moment: datetime) -> datetime:
    if not 1900 < moment.year < 9000:
        raise ValueError("must lie between the years 1900 and 9000")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


Storable = AfterValidator(_storable)
Label = Annotated[str, StringConstraints(min_length=1, max_length=200), Storable]
Name = Annotated[
    str, StringConstraints(min_length=1, max_length=100), Storable, AfterValidator(_name)
]
Search = Annotated[str, StringConstraints(max_length=200), Storable]
FormText = Annotated[str, StringConstraints(min_length=1, max_length=2_000_000), Storable]
Ordinal = Annotated[int, Field(ge=1, lt=2**31)]
Moment = Annotated[datetime, AfterValidator(_moment)]
# A count is whole unless weighted alternatives went into it.
Amount = Annotated[
    float,
    PlainSerializer(lambda count: int(count) if count == int(count) else count, when_used="json"),
    WithJsonSchema({"type": "number"}),
]


class Schema(BaseModel):
    """The base of every answer. Unknown keys are ignored, so that an older client can read a newer server."""

    model_config = ConfigDict(from_attributes=True, defer_build=True)


class Request(BaseModel):
    """The base of every query and body. Unknown keys are refused, so that a misspelt option is noticed."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    @cache
    def model_json_schema(cls, *args: Any, **kwargs: Any) -> dict[str, Any]:  # type: ignore[override]
        # flask-openapi asks for the schema on every request, and making one takes milliseconds.
        return super().model_json_schema(*args, **kwargs)

    def narrowed(self, kind: type["Q"]) -> "Q":
        """Copy into `kind`, which is a base class of this request, the fields that `kind` declares."""
        return kind.model_validate(self.model_dump(include=set(kind.model_fields)))


Q = TypeVar("Q", bound=Request)


class Review(Request):
    decision: Decision


class ProblemDocument(Schema):
    """This is the body of every error. It follows RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    file: str | None = Field(
        None, description="The name of the uploaded file that caused the error."
    )
    line: int | None = Field(
        None, description="The number of the line that caused the error, counted from 1."
    )
    job_status: str | None = Field(
        None,
        description="If the request asked for the results of a job that is not done, this is the job's"
        " status.",
    )


class Page(Schema, Generic[T]):
    items: list[T]
    next: str | None = Field(
        None, description="Send this as `cursor` to get the next page. It is null on the last page."
    )


Place = Annotated[int, Field(ge=0, lt=2**31 - 2000)]
_adapter = cache(TypeAdapter)


class PageQuery(Request):
    limit: int = Field(50, ge=1, le=1000, description="A page has at most this many items.")
    cursor: str | None = Field(
        None,
        max_length=2000,
        description="To get the next page, send the `next` of the previous page here.",
    )

    def after(self, kind: Any = Place) -> Any:
        """The sort key at which the page before ended, or None on the first page."""
        if not self.cursor:
            return None
        try:
            return _adapter(kind).validate_json(base64.urlsafe_b64decode(self.cursor + "=="))
        except ValueError:
            raise Invalid("cursor: not one that this list gave; start again without it") from None

    def page(self, rows: Sequence[R], key: Callable[[R], Any], item: Callable[[R], T]) -> Page[T]:
        """Make a page from up to `limit` + 1 rows; the extra one shows that more follow."""
        cursor = None
        if len(rows) > self.limit:
            end = _adapter(Any).dump_json(key(rows[self.limit - 1]))
            cursor = base64.urlsafe_b64encode(end).decode().rstrip("=")
        return Page(items=[item(row) for row in rows[: self.limit]], next=cursor)

    def slice(self, items: Sequence[T]) -> Page[T]:
        """A page of a list that is at hand in full."""
        start = self.after() or 0
        rows = items[start : start + self.limit + 1]
        return self.page(rows, lambda _: start + self.limit, lambda item: item)


def every_item(fetch: Callable[[str | None], Page[T]]) -> Iterator[T]:
    """The items of all the pages of a list, given how to fetch the page at a cursor."""
    page = fetch(None)
    yield from page.items
    while page.next:
        page = fetch(page.next)
        yield from page.items


def plain(value: Any) -> Any:
    """Convert a value to JSON's types.

    Before version 2.14, pydantic cannot do this for a nested model that has `defer_build` set.
    """
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", by_alias=True)
    if isinstance(value, dict):
        return {key: plain(member) for key, member in value.items()}
    return list(map(plain, value)) if isinstance(value, list | tuple) else to_jsonable_python(value)
