"""The output of `link-parser -echo`, with or without `-batch`."""

import re
from collections.abc import Iterator

from parsemine.choices import Verdict
from parsemine.formats.record import Record
from parsemine.formats.text import Text

_FAILED = "No complete linkages found."
_TIMEOUT = "Timer is expired!"
_FOUND = re.compile(r"Found \d+ linkages? \((\d+)[^)]*\)( at null count)?")
_UNEXPECTED = re.compile(r"\+{5} error \d+$")
_END = re.compile(r"\d+ errors?\.$|Bye\.$")
_REFUSED = re.compile(r"link-grammar: Error: ")
_CHATTER = re.compile(
    r"link-grammar: |Debug: |Trace: |[\w-]+ set to \S+$|[A-Z][\w \"-]{3,70} turned o(n|ff)\.$"
    r"|Entering \"panic\"|Consider retrying|At the command line, |Panic timer|Can't parse in panic"
    r"|(Linkage \d+|Unique linkage), cost|Press RETURN"
)
_BARS = re.compile(r"[| ]+")
_ARCS = re.compile(r"(?=.*(?:\+.*-|-.*\+|-{5}))(?!.*\w \w)[-+|<>\w*. ]+")
_NO_ECHO = "a verdict has no sentence before it; run link-parser with -echo"


def recognizes(text: Text) -> bool:
    marks = (_FAILED, "Batch mode turned on.", "Echoing of input sentence turned on.")
    lines = map(str.strip, text.head)
    return any(line in marks or _FOUND.match(line) or _UNEXPECTED.match(line) for line in lines)


def read(text: Text) -> Iterator[Record]:
    marks = (line.strip() for _, line in text.lines(check=False))
    is_batch = any(line == "Batch mode turned on." or _UNEXPECTED.match(line) for line in marks)
    return _batch(text) if is_batch else _interactive(text)


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """Sentences and verdicts, without diagrams or the program's messages."""
    under_bars = False
    for number, line in text.lines():
        line = line.replace("\xa0", " ").strip().removeprefix("linkparser> ")
        if not line:
            continue
        is_bars = bool(_BARS.fullmatch(line))
        is_diagram = is_bars or under_bars or (len(line) < 2000 and _ARCS.fullmatch(line))
        under_bars = is_bars
        if not is_diagram and (_REFUSED.match(line) or not _CHATTER.match(line)):
            yield number, line


def _interactive(text: Text) -> Iterator[Record]:
    """A sentence is the line just before its first verdict."""
    before: tuple[int, str] | None = None
    record: Record | None = None
    for number, line in _lines(text):
        found = _FOUND.match(line)
        if found:
            verdict = Verdict.FAILED if found[2] or found[1] == "0" else Verdict.PARSED
        elif line in (_FAILED, _TIMEOUT) or (_REFUSED.match(line) and before):
            verdict = {_FAILED: Verdict.FAILED, _TIMEOUT: Verdict.TIMEOUT}.get(line, Verdict.ERROR)
        else:
            before = None if _REFUSED.match(line) else (number, line)
            continue
        if before:
            if record:
                yield record
            record, before = Record(before[0], verdict, text=before[1]), None
        elif record is None or (verdict is record.verdict is Verdict.PARSED):
            raise text.source.error(number, _NO_ECHO)
        elif verdict is Verdict.TIMEOUT:
            record.verdict = verdict
    if record:
        yield record


def _batch(text: Text) -> Iterator[Record]:
    """Only the unexpected is reported: a sentence that fails, or a starred one that parses."""
    record: Record | None = None
    judged = False
    for number, line in _lines(text):
        if _UNEXPECTED.match(line):
            if record is None or judged:
                raise text.source.error(number, _NO_ECHO)
            if record.overgenerated is None:
                record.verdict = Verdict.FAILED
            else:
                record.overgenerated = True
            judged = True
        elif _REFUSED.match(line) or line == _TIMEOUT:
            if record and record.overgenerated is None:
                record.verdict = Verdict.TIMEOUT if line == _TIMEOUT else Verdict.ERROR
        else:
            if record:
                yield record
            record, judged = None if _END.match(line) else _labelled(number, line), False
    if record:
        if not judged:
            record.verdict, record.overgenerated = Verdict.ERROR, None
            text.warn("log-cut-short", f"the log ends with no verdict on line {record.line}")
        yield record


def _labelled(number: int, line: str) -> Record:
    if line.startswith("*"):
        return Record(number, Verdict.SKIPPED, text=line[1:].strip(), overgenerated=False)
    return Record(number, Verdict.PARSED, text=line.removeprefix(":").strip())
