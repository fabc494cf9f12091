"""A few numbered lines of code around a place, for the terminal, the summaries and the pages to show."""

from typing import NamedTuple, Protocol

from parsemine import source_code

_WIDTH = 120  # the most characters of a line that are shown


class _Code(Protocol):
    position: int
    id: str | None
    text: str
    tokens: list[str]
    error_at: int | None
    path: str | None
    line: int | None
    column: int | None
    lines_before: list[str]
    lines_after: list[str]


class Row(NamedTuple):
    number: int
    left: str
    marked: str
    right: str

    @property
    def text(self) -> str:
        return self.left + self.marked + self.right


class Excerpt(NamedTuple):
    place: str  # such as `path:line`
    rows: list[Row]
    main_row: Row  # the row that `place` names

    def lines(self) -> list[str]:
        """Lay out the rows for a fixed-width font, with ^ under the marked text."""
        width, lines = len(str(self.rows[-1].number)), []
        for row in self.rows:
            lines.append(f"{row.number:>{width}} | {row.text}".rstrip())
            if row.marked:
                lines.append(f"{'':>{width}} | {' ' * len(row.left)}{'^' * len(row.marked)}")
        return lines


def of_tokens(sentence: _Code, start: int | None, end: int | None, around: int) -> Excerpt:
    """Cut an excerpt in which the tokens from `start` up to `end` are marked.

    If no tokens are given, the token at which the parser gave up is marked. `around` is the number of
    lines to show on each side.
    """
    text = sentence.text
    spans = source_code.located(text, sentence.tokens, sentence.path or "")
    first = last = len(text) - len(text.lstrip())
    if start is None or not end:
        start, end = sentence.error_at, (sentence.error_at or 0) + 1
    if start is not None and start < min(end, len(spans)):
        first, last = spans[start][0], max(spans[min(end, len(spans)) - 1][1], spans[start][0] + 1)
    elif start is not None:
        first, last = len(text), len(text) + 1
    before = "".join(f"{line}\n" for line in sentence.lines_before) + "…" * (
        (sentence.column or 1) > 1
    )
    whole = "\n".join([before + text + " ", *sentence.lines_after])
    first, last = first + len(before), last + len(before)
    main, rows, at = whole.count("\n", 0, first), [], 0
    top = (sentence.line or 1) - len(sentence.lines_before)
    for index, line in enumerate(whole.split("\n")):
        if abs(index - main) <= around:
            marks = (first - at, last - at) if index == main else (0, 0)
            rows.append(_row(top + index, line, *marks))
        at += len(line) + 1
    while len(rows) > min(main, around) + 1 and not rows[-1].text.strip():
        rows.pop()
    name = f"{sentence.path}:{top + main}" if sentence.path else sentence.id
    return Excerpt(name or f"#{sentence.position}", rows, rows[min(main, around)])


def _row(number: int, line: str, first: int, last: int) -> Row:
    left, marked, right = (
        part.replace("\t", "    ") for part in (line[:first], line[first:last], line[last:])
    )
    if len(left) > _WIDTH * 2 // 3:
        left = f"…{left[-_WIDTH // 2 :]}"
    marked = marked[: _WIDTH - len(left)]
    room = _WIDTH - len(left) - len(marked)
    return Row(number, left, marked, right.rstrip() if len(right) <= room else f"{right[:room]}…")
