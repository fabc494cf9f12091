"""The LKB's batch output: `number sentence parses edges`, with a star before what is ungrammatical."""

import re
from collections.abc import Iterator
from itertools import islice

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats import verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.parser_logs import logs
from parsemine.formats.record import Record

_NUMBERED = re.compile(r"(\d{1,9})\s(.*)")
_COUNTS = re.compile(r"(?<!\d)(\d{1,18})\s+(\d{1,18})$")
_MEAN = re.compile(r";;; Mean (edges|parses): +(\d+[.,]\d+)")
_OWN = re.compile(r";;; (Parsing test file|Finished test file|Total CPU time|Mean (edges|parses))")
_RUNAWAY = re.compile(r"runaway rule|Memory allocation problem|Edge limit")
_MOST_NOTES = 200  # lines, on one sentence


def recognizes(text: Text) -> bool:
    lines = list(logs.head(text))
    items = [line for line in lines if not line.startswith(";")][:8]
    # A table with numbers in it has tabs, or a header.
    in_order = all(
        line.startswith(f"{number} ") and _COUNTS.search(line[-60:]) and "\t" not in line
        for number, line in enumerate(items, 1)
    )
    return any(map(_OWN.match, lines)) or (len(items) > 1 and in_order) or _is_titled(lines)


def _is_titled(lines: list[str]) -> bool:
    firsts = (
        line.partition(" ")[0] for line in lines if _COUNTS.search(line[-60:]) and "\t" not in line
    )
    return len(lines) > 100 and list(islice(firsts, 50)) == [str(n) for n in range(1, 51)]


def read(text: Text) -> Iterator[Record]:
    """On the terminal, the LKB's messages stand between a sentence and its counts."""
    unread, totals, last = logs.Unread(text), {"parses": 0, "edges": 0}, 0
    count, pending, said = 0, None, list[str]()
    for number, line in logs.lines(text):
        line = line.strip()
        item, counts = _NUMBERED.fullmatch(line), _COUNTS.search(line, max(len(line) - 60, 0))
        is_next = item is not None and int(item[1]) in (1, last + 1)
        if counts and item and counts.start() <= item.end(1):
            item = None  # the counts alone
        if pending and ((item and is_next) or _OWN.match(line) or len(said) > _MOST_NOTES):
            text.invalid(pending.line, _unfinished(pending))
            pending = None
        if mean := _MEAN.match(line):
            found = totals[mean[1]] / max(count, 1)
            if abs(float(mean[2].replace(",", ".")) - found) > 0.0051 + found / 1e6:
                logs.check_total(text, number, f"the mean of {mean[1]}", mean[2], f"{found:.2f}")
        elif not line or line.startswith(";"):
            continue
        elif pending:
            said.append(line[: counts.start()] if counts else line)
        elif item and (counts or is_next):
            if int(item[1]) == 1:
                count, totals = 0, dict.fromkeys(totals, 0)
            elif not is_next:
                logs.check_total(text, number, "the sentence's number", item[1], last + 1)
            last, said = int(item[1]), []
            sentence = line[item.start(2) : counts.start() if counts else None]
            pending = Record(number, Verdict.FAILED, text=sentence.strip())
        else:
            unread.add(number, line)
        if pending and counts:
            count += 1
            totals = {
                name: totals[name] + int(n) for name, n in zip(totals, counts.groups(), strict=True)
            }
            yield _judged(pending, int(counts[1]), " ".join(filter(None, said)))
            pending = None
    if pending:
        text.invalid(pending.line, _unfinished(pending))
    unread.report()


def _unfinished(record: Record) -> str:
    return f"{quoted(record.text)} has no counts of parses and edges after it"


def _judged(record: Record, parses: int, message: str) -> Record:
    if parses:
        record.verdict = Verdict.PARSED
    elif message:
        outer_message = message.partition(" caused by ")[0]
        otherwise = Verdict.ERROR if outer_message.startswith("Error") else Verdict.FAILED
        record.verdict = (
            Verdict.TIMEOUT
            if _RUNAWAY.search(outer_message)
            else verdicts.of_message(outer_message, otherwise)
        )
        record.message = message
    if (record.text or "").startswith("*"):
        record.text = (record.text or "")[1:].strip()
        record.mark_ungrammatical()
    return record
