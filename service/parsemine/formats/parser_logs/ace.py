"""ACE's output: `SENT:` or `SKIP:` for each sentence, or with `--tsdb-stdout` one line of fields.

The reasons are in `NOTE:` lines, on stderr.
"""

import re
from collections.abc import Iterator

from parsemine.choices import Verdict
from parsemine.formats import verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.delphin import derivations
from parsemine.formats.parser_logs import ace_fields, logs
from parsemine.formats.record import Record

_VERDICT = re.compile(r"(SENT|SKIP):(?:\s(.*))?$")
_NOTE = re.compile(r"(?:NOTE|WARNING|ERROR):\s(.*)")
# A sentence may say "NOTE:" too, so within a line only what ACE is known to write counts.
_STDERR = re.compile(
    r"(?:NOTE|WARNING|ERROR): (?:\d+ readings?, |parsed \d+ / |ignoring `|lexemes do not span|post reduction"
    r"|hit RAM|hit time|terminating search|loading frozen|unknown word|EP '|invalid pred|out of RAM"
    r"|timed? ?out)"
    r"|(?<=[^\s\"'(\[])(?:NOTE|WARNING|ERROR): [a-z]|^(?:NOTE|WARNING|ERROR): "
)
_LAST_NOTE = re.compile(r"(\d+) readings?,|ignoring ")
_TOTALS = re.compile(r"parsed (\d+) / (\d+) sentences")
# An MRS or a tree, or a line of one.
_RESULT = re.compile(r"[\[(<>]|(?:L?TOP|INDEX|RELS|HCONS|ICONS):")
_NOTES, _LONGEST = 5, 2000  # of a message


def recognizes(text: Text) -> bool:
    return any(_VERDICT.match(line) or ace_fields.is_item(line) for line in logs.head(text))


def read(text: Text) -> Iterator[Record]:
    log = _Log(text)
    for number, line in logs.lines(text, _STDERR):
        if (done := log.take(number, line.strip())) is not None:
            yield done
    if log.record:
        yield log.record
    log.unread.report()
    if log.record and not log.has_notes:
        text.warn(
            "no-notes",
            "has no NOTE: lines, so a sentence that hit a limit counts as failed; run ace with 2>&1",
        )


class _Log:
    """A note belongs to the next sentence, unless it follows a verdict before that sentence has ended.

    A reading is a line with an MRS, a semicolon and a derivation. The first one is the parse.
    """

    def __init__(self, text: Text) -> None:
        self._text, self.unread = text, logs.Unread(text)
        self.record: Record | None = None
        self.has_notes = self._is_open = False
        self._said: list[str] = []
        self._parsed = self._all = 0

    def take(self, number: int, line: str) -> Record | None:
        """Returns a record once the next one starts."""
        if match := _VERDICT.match(line):
            if (match[2] or "").strip() == "(yy mode)":
                raise self._text.source.error(
                    number,
                    "has `(yy mode)` for its sentence, as `ace -y` prints no sentences;"
                    " run ace with --tsdb-stdout too, or send a profile",
                )
            verdict = Verdict.PARSED if match[1] == "SENT" else Verdict.FAILED
            return self._start(Record(number, verdict, text=(match[2] or "").strip()))
        if ace_fields.is_item(line):
            self.has_notes, record = True, ace_fields.record(self._text, number, line)
            self._said = []  # the line has its own
            return self._start(record, is_open=False) if record else None
        if note := _NOTE.match(line):
            self._note(number, note[1].strip())
        elif not line:
            self._end()
        elif not _RESULT.match(line):
            self.unread.add(number, line)
        elif self.record and self.record.verdict is Verdict.PARSED and self.record.parse is None:
            _, mark, rest = line.rpartition("] ; ")
            if mark and rest.strip().startswith("("):
                self.record.parse = derivations.read(rest, self._text, number)
        return None

    def _start(self, record: Record, *, is_open: bool = True) -> Record | None:
        before, self.record, self._is_open = self.record, record, is_open
        self._all += 1
        self._parsed += record.verdict is Verdict.PARSED
        said, self._said = self._said, []
        for message in said if record.verdict is not Verdict.PARSED else ():
            _tell(record, message)
        return before

    def _end(self) -> None:
        # What was said while a sentence was being parsed is no news about the next one.
        self._said = [] if self._is_open else self._said
        self._is_open = False

    def _note(self, number: int, message: str) -> None:
        self.has_notes, record = True, self.record
        if totals := _TOTALS.match(message):
            found = f"{self._parsed} of {self._all}"
            logs.check_total(self._text, number, "what parsed", " of ".join(totals.groups()), found)
            self._parsed, self._all, self._said = 0, 0, []
        elif last := _LAST_NOTE.match(message):
            # "0 readings" can also come just before its SKIP line.
            self._said = self._said if last[1] == "0" else []
            self._is_open = False
        elif self._is_open and record and record.verdict is not Verdict.PARSED:
            _tell(record, message)
        elif not message.startswith(("tsdb ", "loading ")):
            self._said = [*self._said[-_NOTES:], message]


def _tell(record: Record, message: str) -> None:
    is_gap = verdicts.LEXICAL_GAP.search(record.message or "")
    record.verdict = verdicts.of_message(message, record.verdict) if not is_gap else record.verdict
    record.message = "; ".join(filter(None, [record.message, message]))[:_LONGEST]
