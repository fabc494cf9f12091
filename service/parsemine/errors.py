"""Errors meant for the user. The API sends them as RFC 9457 problem documents."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pydantic import ValidationError


class Problem(Exception):
    """Something that the user can understand and act on."""

    status = 400

    def __init__(self, detail: str, **members: Any) -> None:
        super().__init__(detail)
        self.detail = detail
        self.members = members

    def __reduce__(self) -> tuple[Any, ...]:
        # Subclasses take other arguments, so pickle must not call them with `args`.
        return type(self).__new__, (type(self), *self.args), self.__dict__


class Unauthorized(Problem):
    status = 401


class Forbidden(Problem):
    status = 403


class NotFound(Problem):
    status = 404


class Conflict(Problem):
    status = 409


class PreconditionFailed(Problem):
    status = 412


class TooLarge(Problem):
    status = 413


class Invalid(Problem):
    status = 422


class PreconditionRequired(Problem):
    status = 428


class TooMany(Problem):
    status = 429


class Unavailable(Problem):
    status = 503


class NoSpace(Problem):
    status = 507


class InputError(Invalid):
    """A fault at a known place in a user's file."""

    def __init__(self, file: str, line: int | None, cause: str) -> None:
        place = file if line is None else f"{file}:{line}"
        super().__init__(f"{place}: {cause}", file=file, line=line)


def quoted(value: object, width: int = 60) -> str:
    """A user's value as it may stand in a message: short, and with no control characters."""
    text = str(value)
    text = text if len(text) <= width else text[: width - 1] + "…"
    return f'"{printable(text)}"'


def counted(count: int, plural: str) -> str:
    """Such as "1 sentence" and "1,200 sentences"."""
    return f"{count:,} {plural.removesuffix('s') if count == 1 else plural}"


def short(version: str) -> str:
    """A commit's hash, alone or in a longer name, cut as git cuts it."""
    return re.sub(r"(?<![0-9a-f])([0-9a-f]{7})[0-9a-f]{25,57}(?![0-9a-f])", r"\1", version)


def printable(text: str) -> str:
    """Spell out the characters that a terminal would obey, and those that cannot be encoded."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _is_control(c) else c for c in text)


def _is_control(c: str) -> bool:
    return (
        c < " "
        or "\x7f" <= c <= "\x9f"
        or "\ud800" <= c <= "\udfff"
        or "\u2028" <= c <= "\u202e"
        or "\u2066" <= c <= "\u2069"
        or c in "\ufffe\uffff"
    )


def invalid_request(error: "ValidationError") -> Invalid:
    faults = (
        (".".join(map(str, each["loc"])), each["msg"].removeprefix("Value error, "))
        for each in error.errors()[:5]
    )
    return Invalid(printable("; ".join(f"{at[:80]}: {why}" if at else why for at, why in faults)))
