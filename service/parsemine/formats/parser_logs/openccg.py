"""The output of OpenCCG's `ccg-test`, whose results say whether a sentence did as expected."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple
from unicodedata import normalize

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.parser_logs import logs
from parsemine.formats.record import Record
from parsemine.formats.tables import delimited

_HEADER = re.compile(r'"?Parse"?([ \t,;|])[ \t]*"?Realize"?\1[ \t]*"?String"?[ \t,;|]*')
_SCORE = r"\d+(?:[.,]\d+)?"
# A spreadsheet takes (2) for -2.
_PARSED = re.compile(rf"ok|\(\d+\)|-?{_SCORE}", re.I)
_FAILED = re.compile(rf"FAILED|\(known\)|\[{_SCORE}\]", re.I)  # the last is in fragments
_SPACED = re.compile(r"(\S+) +(\S+(?: #\d+)?)(?: +(.*))?")
_TOTALS = re.compile(r"Strings parsed completely \(in fragments, failed\): (\d+) \((\d+), (\d+)\)")
_WIDTH = 60  # at which a sentence is cut, to go on in the next line after two tabs
_BEST = "(best: "
_CHATTER = re.compile(r"-{3,}|\(best: |Loading|Instantiating|[A-Z][^\t:]*: ")


def recognizes(text: Text) -> bool:
    return any(map(_HEADER.fullmatch, logs.head(text)))


def read(text: Text) -> Iterator[Record]:
    unread, seen = logs.Unread(text), Counter[bool]()
    for number, line, delimiter, cells in _rows(text):
        result = cells[0].strip()
        if len(cells) > 1 and result == "-":
            raise text.source.error(number, "has no parse result; run ccg-test without -noparsing")
        if len(cells) > 1 and (_PARSED.fullmatch(result) or _FAILED.fullmatch(result)):
            record = _record(number, result, "".join(cells[2:]).strip())
            seen[record.verdict is Verdict.PARSED] += record.overgenerated is None
            yield record
        elif totals := _TOTALS.search(line):
            whole, *others = map(int, totals.groups())
            stated, found = f"{whole} of {whole + sum(others)}", f"{seen[True]} of {seen.total()}"
            logs.check_total(text, number, "what parsed", stated, found)
            seen.clear()
        elif "".join(cells).strip() and not _CHATTER.match(line.strip(f'"{delimiter}')):
            if len(cells) > 2 and delimiter != " " and all(cells[:3]):
                text.invalid(number, f"the result {quoted(result)} is none that ccg-test gives")
            else:
                unread.add(number, line)
    unread.report()


class _Row(NamedTuple):
    number: int
    line: str
    delimiter: str
    cells: list[str]  # at most three: the results of parsing and of realizing, and the sentence


def _rows(text: Text) -> Iterator[_Row]:
    """With each wrapped sentence whole again, and without the best realization that may follow it."""
    delimiter, is_quoted = "\t", False
    held: _Row | None = None
    is_realization = False
    for number, line in logs.lines(text):
        if header := _HEADER.fullmatch(line.strip()):
            delimiter = header[1]
            is_quoted = delimiter != " " and delimited.uses_quoting(text, delimiter)
        elif not line.strip():
            continue
        elif held and (rest := _continuation(line, delimiter, is_quoted)) is not None:
            is_realization |= rest.startswith(_BEST)
            if not is_realization:
                held.cells[2] = _joined(held.cells[2], rest)
        else:
            if held:
                yield held
            row = _Row(number, line.strip(), delimiter, _cells(line.lstrip(), delimiter, is_quoted))
            held, is_realization = row if len(row.cells) > 2 else None, False
            if not held:
                yield row
    if held:
        yield held


def _continuation(line: str, delimiter: str, is_quoted: bool) -> str | None:
    """What a line has after two empty cells. Two tabs that became spaces are an even number of them."""
    if delimiter == " ":
        indent = len(line) - len(line.lstrip(" "))
        return line[indent - indent % 2 :] if indent > 1 else None
    cells = _cells(line, delimiter, is_quoted)
    return cells[2] if len(cells) > 2 and not cells[0] and not cells[1] else None


def _joined(start: str, rest: str) -> str:
    """The cut may lie inside a word. A line that falls short has lost the space at its end."""
    java_length = len(normalize("NFC", start).encode("utf-16-le", "replace")) // 2
    return start + " " * (java_length % _WIDTH == _WIDTH - 1) + rest


def _cells(line: str, delimiter: str, is_quoted: bool) -> list[str]:
    if delimiter == " ":
        found = _SPACED.fullmatch(line)
        return list(found.groups("")) if found else [line]
    cells = delimited.split(line, delimiter) if is_quoted else line.split(delimiter)
    while len(cells) > 3 and not cells[-1].strip():
        cells.pop()
    return [*cells[:2], delimiter.join(cells[2:])] if len(cells) > 2 else cells


def _record(number: int, result: str, sentence: str) -> Record:
    is_starred = sentence.startswith("*")
    if is_starred and not re.fullmatch(rf"\[?{_SCORE}\]?", result):
        has_parsed = result.lower() != "ok"  # none was expected
    else:
        has_parsed = bool(_PARSED.fullmatch(result))
    verdict = Verdict.PARSED if has_parsed else Verdict.FAILED
    record = Record(number, verdict, text=sentence.removeprefix("*").strip())
    if is_starred:
        record.mark_ungrammatical()
    return record
