"""Splits delimited text into cells, whether or not whatever wrote it knew about quoting."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

from parsemine.formats.decoding.text import Text

DELIMITERS = ("\t", ",", ";", "|")
_LONGEST_CELL_LINES = 200

Cells = list[str]

csv.field_size_limit(2**31 - 1)  # lines have a limit of their own


def delimiters(text: Text) -> tuple[str, ...]:
    """The delimiters to try."""
    if text.options.delimiter:
        return (text.options.delimiter,)
    if text.head and (hint := re.fullmatch(r'"?sep=([^"])"?\W*', text.head[0])):
        return (hint[1],)
    return DELIMITERS


@cache
def _cell(delimiter: str) -> re.Pattern[str]:
    d = re.escape(delimiter)
    return re.compile(rf'(?:^|{d})(?: *+"((?:[^"]|"")*+)" *+(?={d}|$)|([^{d}]*+))')


def split(line: str, delimiter: str) -> Cells:
    """A cell is unquoted if it is quoted properly, and is otherwise taken as it stands."""
    if '"' not in line:
        return line.split(delimiter)
    # The space keeps an empty first cell from being skipped.
    cells = _cell(delimiter).findall(f" {line}" if line.startswith(delimiter) else line)
    return [bare or quoted.replace('""', '"') for quoted, bare in cells]


def uses_quoting(text: Text, delimiter: str) -> bool:
    """Whether a quote at the start of a cell is the table's, rather than the sentence's.

    Most tab-separated files have no quoting, but a spreadsheet's do.
    """
    if delimiter != "\t":
        return True
    needed = False
    is_open = False
    for _, line in text.lines(check=False):
        if '"' not in line:
            continue
        reopened = f'"{line}' if is_open else line
        is_open = reopened.count('"') % 2 == 1
        cells = _cell(delimiter).findall(f'{reopened}"' if is_open else reopened)
        if any('"' in bare for _, bare in cells) or (is_open and "\t" in cells[-1][0]):
            return False
        # A writer quotes a cell that holds a quote, a comma or a line end, or quotes its headers.
        needed = needed or is_open or any(re.search('["\t,;]', quoted) for quoted, _ in cells)
        needed = needed or sum(bool(quoted) for quoted, _ in cells) > 1
    return needed and not is_open


def rows(
    text: Text, delimiter: str, quoting: bool, is_whole: Callable[[Cells], bool]
) -> Iterator[tuple[int, Cells]]:
    """Each row with its first line's number.

    An unclosed quote may open a cell of several lines, or be a sentence's own. `is_whole` says
    whether some cells make a valid row, which tells the two apart.
    """
    lines = text.lines()
    ahead: deque[tuple[int, str]] = deque()
    while entry := ahead.popleft() if ahead else next(lines, None):
        number, line = entry
        cells = split(line, delimiter) if quoting else line.split(delimiter)
        if quoting and '"' in line and _strict([line], delimiter) is None:
            ahead.extend(islice(lines, _LONGEST_CELL_LINES - len(ahead)))
            following = [next_line for _, next_line in ahead]
            next_row = split(next(filter(str.strip, following), line), delimiter)
            if not (is_whole(cells) and is_whole(next_row)):
                joined = _strict([line, *following], delimiter)
                if joined and is_whole(joined[0]):
                    cells = joined[0]
                    for _ in range(joined[1] - 1):
                        ahead.popleft()
        yield number, cells


def named_rows(text: Text, required: str) -> Iterator[tuple[int, dict[str, str]]]:
    """The rows under the header that has the column `required`, by their headers in lower case."""

    def names(cells: Cells) -> Cells:
        return [cell.strip().lower() for cell in cells]

    candidates = ((names(split(line, d)), d) for line in text.head[:20] for d in delimiters(text))
    header, delimiter = next(
        (candidate for candidate in candidates if required in candidate[0]), ([], "")
    )
    if not header:
        raise text.source.error(1, f'found no header with a column "{required}"')
    started = False
    for number, cells in rows(
        text, delimiter, uses_quoting(text, delimiter), lambda c: len(c) == len(header)
    ):
        if not started:
            started = names(cells) == header
        elif "".join(cells[len(header) :]).strip():
            raise text.source.error(number, f"has {len(cells)} columns under {len(header)} headers")
        elif "".join(cells).strip():
            yield number, dict(zip(header, cells, strict=False))


def _strict(lines: list[str], delimiter: str) -> tuple[Cells, int] | None:
    """The first row as RFC 4180 reads it, and how many lines it takes."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        return None
