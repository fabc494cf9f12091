"""Errors meant for the user. The API sends them as RFC 9457 problem documents."""

import re
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pydantic import ValidationError
    from pydantic_core import ErrorDetails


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
    return f'"{printable(shortened(str(value), width))}"'


def shortened(text: str, length: int) -> str:
    """The text, if it has at most `length` characters. Otherwise its start and "…", of that length."""
    return text if len(text) <= length else f"{text[: length - 1]}…"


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


# What each pattern of the schemas asks for, by how it starts.
_PATTERNS = {
    "^https?:": "must be a web address that starts with http:// or https://, with no spaces",
    "^smtps?:": "must start with smtp:// or smtps://",
    "^[A-Za-z0-9_%+": "must be an e-mail address, such as ann@example.org",
    '^[^"': "must be one character, and no quotation mark or line end",
    r"^(\.": "must be a file's suffix, such as .txt",
}
# By pydantic's type of error, where its own words are meant for programmers.
_CAUSES = {
    "missing": "is missing",
    "extra_forbidden": "is not known here",
    "string_too_short": "must not be empty",
    "string_too_long": "may have at most {max_length} characters",
    "too_short": "needs at least {min_length}",
    "too_long": "may have at most {max_length} entries",
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float"), "must be a whole number"),
    **dict.fromkeys(("float_parsing", "float_type"), "must be a number"),
    **dict.fromkeys(("bool_parsing", "bool_type"), "must be true or false"),
    **dict.fromkeys(
        ("uuid_parsing", "uuid_type"), "must be a whole id, with 32 digits and letters"
    ),
    **dict.fromkeys(
        ("datetime_parsing", "datetime_from_date_parsing"), "must be a date, such as 2030-12-31"
    ),
    "string_type": "must be text",
}


def cause_of(fault: "ErrorDetails") -> str:
    """Words that follow the name of a field whose value was refused."""
    context = fault.get("ctx", {})
    if fault["type"] == "string_pattern_mismatch":
        meanings = (
            said for start, said in _PATTERNS.items() if context["pattern"].startswith(start)
        )
        return next(meanings, "does not have the right form")
    if fault["type"] in _CAUSES:
        return _CAUSES[fault["type"]].format(**context)
    return re.sub(r"^\w+ should ", "must ", fault["msg"].removeprefix("Value error, "))


def invalid_request(error: "ValidationError") -> Invalid:
    faults = ((".".join(map(str, fault["loc"])), cause_of(fault)) for fault in error.errors()[:5])
    return Invalid(printable("; ".join(f"{at[:80]}: {why}" if at else why for at, why in faults)))
