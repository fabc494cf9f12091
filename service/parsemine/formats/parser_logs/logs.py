"""What the readers of parsers' logs share."""

import re
from collections.abc import Iterator

from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text

_COLOUR = re.compile(r"\x1b(?:\[[0-9;?]{0,40}[A-Za-z]|\(B)")
_LONGEST_WAIT = 1000  # notes between two halves of a line

Line = tuple[int, str]


def plain(line: str) -> str:
    """As a terminal shows it."""
    return _COLOUR.sub("", line).replace("\xa0", " ")


def head(text: Text) -> Iterator[str]:
    return (plain(line).strip() for line in text.head)


def lines(
    text: Text, note: re.Pattern[str] | None = None, more: re.Pattern[str] | None = None
) -> Iterator[Line]:
    """Without colours, and with the lines that stderr broke into made whole again.

    `note` finds the start of what the tool writes to stderr, and `more` matches a further line of it.
    Such a note comes after the line that it landed in.
    """
    broken: Line | None = None
    held: list[Line] = []
    for number, coloured in text.lines():
        line = plain(coloured)
        found = note.search(line) if note else None
        start = found.start() if found else len(line)
        if found and line[:start].strip() and len(held) < _LONGEST_WAIT:
            broken = (broken[0], broken[1] + line[:start]) if broken else (number, line[:start])
            held.append((number, line[start:]))
        elif not broken:
            yield number, line
        elif (found or (more and more.match(line.strip()))) and len(held) < _LONGEST_WAIT:
            held.append((number, line))
        else:
            yield from ((broken[0], broken[1] + line), *held)
            broken, held = None, []
    if broken:
        yield from (broken, *held)


class Unread:
    """The lines that a reader does not know. None of them becomes a sentence."""

    def __init__(self, text: Text) -> None:
        self._text, self._count, self._first = text, 0, ""

    def add(self, number: int, line: str) -> None:
        self._count += 1
        self._first = self._first or f"line {number}, {quoted(line.strip())}"

    def report(self) -> None:
        if self._count:
            said = f"lines that were not understood, and left out: {self._count:,}, first {self._first}"
            self._text.warn("line-unread", said)


def check_total(text: Text, number: int, what: str, stated: object, found: object) -> None:
    if stated != found:
        said = f"line {number} gives {stated} for {what}, but the log shows {found}"
        text.warn("totals-differ", f"{said}; is it whole?")
