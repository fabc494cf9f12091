"""The output of OpenCCG's `ccg-test`, whose results say whether a sentence did as expected."""

import re
from collections import Counter
from collections.abc import Iterator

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
_CHATTER = re.compile(r"-{3,}|\(best: |Loading|Instantiating|[A-Z][^\t:]*: ")


def recognizes(text: Text) -> bool:
    return any(map(_HEADER.fullmatch, logs.head(text)))


def read(text: Text) -> Iterator[Record]:
    unread, delimiter, seen = logs.Unread(text), "\t", Counter[bool]()
    is_quoted = False
    for number, line in logs.lines(text):
        line = line.strip()
        if header := _HEADER.fullmatch(line):
            delimiter = header[1]
            is_quoted = delimiter != " " and delimited.uses_quoting(text, delimiter)
            continue
        cells = _cells(line, delimiter, is_quoted)
        result = cells[0].strip()
        if len(cells) > 1 and result == "-":
            raise text.source.error(number, "has no parse result; run ccg-test without -noparsing")
        if len(cells) > 1 and (_PARSED.fullmatch(result) or _FAILED.fullmatch(result)):
            record = _record(number, result, delimiter.join(cells[2:]).strip())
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


def _cells(line: str, delimiter: str, is_quoted: bool) -> list[str]:
    if delimiter == " ":
        found = _SPACED.fullmatch(line)
        return list(found.groups("")) if found else [line]
    cells = delimited.split(line, delimiter) if is_quoted else line.split(delimiter)
    while len(cells) > 3 and not cells[-1].strip():
        cells.pop()
    return cells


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
