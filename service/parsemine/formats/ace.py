"""ACE's output: `SENT:` or `SKIP:` for each sentence, with the reasons in `NOTE:` lines."""

import re
from collections.abc import Iterator

from parsemine.choices import Verdict
from parsemine.formats import verdicts
from parsemine.formats.record import Record
from parsemine.formats.text import Text

_VERDICT = re.compile(r"\s*(SENT|SKIP):(?:\s(.*))?$")
_NOTE = re.compile(r"\s*(?:NOTE|WARNING|ERROR):\s([^`]*)")  # what follows ` quotes the sentence
_LAST_NOTE = re.compile(r"\d+ readings?,|ignoring ")


def recognizes(text: Text) -> bool:
    return any(_VERDICT.match(line) for line in text.head)


def read(text: Text) -> Iterator[Record]:
    """A note of a limit belongs to the next sentence, unless it directly follows a SKIP line."""
    record: Record | None = None
    is_open = limited = has_notes = False
    for number, line in text.lines():
        if match := _VERDICT.match(line):
            if record:
                yield record
            failure = Verdict.TIMEOUT if limited else Verdict.FAILED
            verdict = Verdict.PARSED if match[1] == "SENT" else failure
            record = Record(number, verdict, text=(match[2] or "").strip())
            is_open, limited = verdict is Verdict.FAILED, False
        elif note := _NOTE.match(line):
            has_notes = True
            if _LAST_NOTE.match(note[1]):
                is_open = False
            elif verdicts.LIMIT.search(note[1]) and is_open and record:
                record.verdict = Verdict.TIMEOUT
            elif verdicts.LIMIT.search(note[1]):
                limited = True
        elif not line.strip():
            is_open = False
    if record:
        yield record
    if record and not has_notes:
        text.warn(
            "no-notes",
            "has no NOTE: lines, so a sentence that hit a limit counts as failed; run ace with 2>&1",
        )
