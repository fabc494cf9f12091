"""ACE's output: `SENT:` or `SKIP:` for each sentence, with the reasons in `NOTE:` lines."""

import re
from collections.abc import Iterator

from parsemine.choices import Verdict
from parsemine.formats import derivations, verdicts
from parsemine.formats.record import Record
from parsemine.formats.text import Text

_VERDICT = re.compile(r"\s*(SENT|SKIP):(?:\s(.*))?$")
_NOTE = re.compile(r"\s*(?:NOTE|WARNING|ERROR):\s([^`]*)")  # what follows ` quotes the sentence
_LAST_NOTE = re.compile(r"\d+ readings?,|ignoring ")
_NOTES, _LONGEST = 5, 2000  # of a message


def recognizes(text: Text) -> bool:
    return any(_VERDICT.match(line) for line in text.head)


def read(text: Text) -> Iterator[Record]:
    """A note belongs to the next sentence, unless it directly follows a SKIP line.

    A reading is a line with an MRS, a semicolon and a derivation. The first one is the parse.
    """
    record: Record | None = None
    is_open = limited = has_notes = False
    said: list[str] = []
    for number, line in text.lines():
        if match := _VERDICT.match(line):
            if record:
                yield record
            failure = Verdict.TIMEOUT if limited else Verdict.FAILED
            verdict = Verdict.PARSED if match[1] == "SENT" else failure
            record = Record(number, verdict, text=(match[2] or "").strip())
            if verdict is not Verdict.PARSED:
                record.message = "; ".join(said) or None
            is_open, limited, said = verdict is Verdict.FAILED, False, []
        elif note := _NOTE.match(line):
            has_notes = True
            if _LAST_NOTE.match(note[1]):
                is_open = False
                # What was said while a sentence was being parsed is no news about the next one.
                said = said if note[1].startswith("0 ") else []
                continue
            message, is_limit = line[note.start(1) :].strip(), verdicts.LIMIT.search(note[1])
            if is_open and record:
                record.verdict = Verdict.TIMEOUT if is_limit else record.verdict
                record.message = "; ".join(filter(None, [record.message, message]))[:_LONGEST]
            else:
                limited = limited or bool(is_limit)
                said = [*said[-_NOTES:], message]
        elif not line.strip():
            is_open = False
        elif record and record.verdict is Verdict.PARSED and record.parse is None:
            _, mark, rest = line.rpartition("] ; ")
            if mark and rest.strip().startswith("("):
                record.parse = derivations.read(rest, text, number)
    if record:
        yield record
    if record and not has_notes:
        text.warn(
            "no-notes",
            "has no NOTE: lines, so a sentence that hit a limit counts as failed; run ace with 2>&1",
        )
