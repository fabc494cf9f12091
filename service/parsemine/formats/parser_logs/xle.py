"""The test files that XLE writes back: `sentence (solutions seconds subtrees)`."""

import re
from collections.abc import Iterator
from itertools import islice

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.parser_logs import logs
from parsemine.formats.record import Record

# Where the count differs from the expected one, that stands first: `((expected) (found ...))`.
_RESULT = re.compile(
    r"\((?:\((?P<expected>[^()]{1,40})\) *\()?"
    r"(?P<marks>[*~]{0,2})(?P<best>-?\d{1,30})(?:\+[*~]?(?P<others>\d{1,30}))?(?P<bang>!)?"
    r"\s+\d+(?:[.,]\d+)?\s+\d+\)\)?$"
)
_PREFIX = re.compile(
    r"^(?:(?:ERROR|MISMATCH)[!:] +)?(?:[A-Z]{1,6}[a-z]{0,4}(?<=[A-Z]{2}): +|S: +)?"
)


def recognizes(text: Text) -> bool:
    return any(_RESULT.search(line[-200:]) for line in islice(logs.head(text), 50))


def read(text: Text) -> Iterator[Record]:
    """A sentence may run over several lines; a blank line or its result ends it."""
    held: list[str] = []
    start = 0
    is_first = True
    for number, line in logs.lines(text):
        line = line.strip()
        if line.startswith("#") and not _RESULT.search(line[-200:]):
            continue
        result = _RESULT.search(line, max(len(line) - 200, 0))
        if result:
            sentence = _PREFIX.sub("", " ".join([*held, line[: result.start()].strip()]).strip())
            yield _record(start if held else number, sentence, result)
            held, is_first = [], False
        elif line and len(held) < 100:
            start = start if held else number
            held.append(line)
        elif held:
            _unfinished(text, start, held[0], is_first)
            held, is_first = [], False
    if held:
        _unfinished(text, start, held[0], is_first=False)


def _unfinished(text: Text, line: int, sentence: str, is_first: bool) -> None:
    if is_first:
        text.warn("title-skipped", f"line {line} was taken for a title: {quoted(sentence)}")
    else:
        text.invalid(line, f"{quoted(sentence)} has no (solutions seconds subtrees) after it")


def _record(line: int, sentence: str, result: re.Match[str]) -> Record:
    best, others = int(result["best"]), int(result["others"] or 0)
    if best < 0:
        verdict = Verdict.TIMEOUT
    else:
        # A star marks solutions that the grammar itself calls ungrammatical, fragments among them.
        verdict = Verdict.PARSED if best + others and "*" not in result["marks"] else Verdict.FAILED
    record = Record(line, verdict, text=sentence)
    if result["bang"] or "!" in (result["expected"] or ""):
        record.mark_ungrammatical()
    return record
