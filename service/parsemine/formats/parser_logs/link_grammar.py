"""The output of `link-parser -echo`, with or without `-batch`."""

import re
from collections.abc import Iterator
from typing import NoReturn

from parsemine.choices import Verdict
from parsemine.formats import verdicts
from parsemine.formats.decoding.text import Text
from parsemine.formats.parser_logs import logs
from parsemine.formats.parser_logs.link_grammar_lines import (
    FAILED,
    FOUND,
    LIMITS,
    MARK,
    SWITCH,
    LineKind,
    Lines,
    LogLine,
)
from parsemine.formats.record import Record

_NO_ECHO = "a verdict has no sentence before it; run link-parser with -echo"
_TOGGLED = (
    "the sentences are not shown, as the input's !echo turned off what the flag -echo had turned on."
    " Where the input has the commands !echo and !batch, run link-parser without those flags"
)
_MOST_VERBOSE = 2
_ON_SENTENCE = re.compile(r"(?i)sentence|token|input string")


def recognizes(text: Text) -> bool:
    return any(
        line == FAILED
        or line.startswith("link-grammar: Info: ")
        or any(pattern.fullmatch(line) for pattern in (FOUND, MARK, SWITCH))
        for line in logs.head(text)
    )


def read(text: Text) -> Iterator[Record]:
    log = _Log(text)
    for line in log.lines:
        yield from log.take(line)
    yield from log.finish()


class _Log:
    """Outside a batch, a sentence is the line just before its first verdict. In a batch only the
    unexpected is reported: a sentence that fails, or a starred one that parses."""

    def __init__(self, text: Text) -> None:
        self._text, self._unread, self.lines = text, logs.Unread(text), Lines(text)
        # A log that was cut out of a longer one announces no settings.
        seen = {(line.kind, line.text[:4].lower()) for line in Lines(text)}
        self._assumed = {
            "echo": (LineKind.SETTING, "echo") not in seen,
            "batch": (LineKind.SETTING, "batc") not in seen and (LineKind.MARK, "++++") in seen,
            "graphics": True,
            "verbosity": 1,
        }
        self._before: LogLine | None = None  # outside a batch: what may prove to be a sentence
        self._record: Record | None = None
        self._label = ""
        self._is_judged = self._is_shown = self._has_echoed = False
        self._marks = 0

    def _is(self, name: str) -> int:
        return self.lines.settings.get(name, self._assumed.get(name, 0))

    def take(self, line: LogLine) -> Iterator[Record]:
        if line.kind is LineKind.OTHER:
            yield from self._other(line)
        elif line.kind is LineKind.SETTING:
            yield from self._setting(line)
        elif line.kind is LineKind.MARK:
            self._mark(line)
        elif line.kind is LineKind.DISPLAY:
            self._is_shown = True
            self._require_verdicts(line)
        elif line.kind in (LineKind.VERDICT, LineKind.MESSAGE):
            yield from self._verdict(line)
        else:
            if line.kind is LineKind.TOTAL and self._is("batch"):
                if not self._is("echo") and self._record is None:
                    self._refuse(line)
                logs.check_total(
                    self._text, line.number, "the errors", int(line.text.split()[0]), self._marks
                )
            yield from self._flush()
            self._marks *= line.kind is not LineKind.END

    def finish(self) -> Iterator[Record]:
        if self._record and self._is("batch") and not self._is_judged:
            self._record.verdict, self._record.overgenerated = Verdict.ERROR, None
            if self._label == "*":
                self._record.mark_ungrammatical()
            self._text.warn(
                "log-cut-short", f"the log ends with no verdict on line {self._record.line}"
            )
        yield from self._flush()
        self._unread.report()

    def _flush(self) -> Iterator[Record]:
        if self._before:
            self._unread.add(self._before.number, self._before.text)
        if self._record:
            yield self._record
        self._before = self._record = None
        self._is_judged = self._is_shown = False

    def _setting(self, line: LogLine) -> Iterator[Record]:
        yield from self._flush()
        if self._is("verbosity") > _MOST_VERBOSE or self._is("debug"):
            cause = "what -debug and a -verbosity over 2 write cannot be told from sentences"
            raise self._text.source.error(line.number, f"{cause}; run link-parser without them")
        if self._has_echoed and not self._is("echo") and self._is("batch"):
            said = f"after line {line.number} the sentences are not shown, so those that parse are lost"
            self._text.warn_once("echo-off", said)
        self._has_echoed |= bool(self.lines.settings.get("echo"))

    def _other(self, line: LogLine) -> Iterator[Record]:
        is_batch = self._is("batch")
        if not self._is("echo") or (is_batch and self._is_shown and not self._is_judged):
            self._unread.add(line.number, line.text)  # in a batch, a linkage ends with its mark
            return
        self._require_verdicts(line)
        if not is_batch:
            if self._before:
                self._unread.add(self._before.number, self._before.text)
            self._before = line
            return
        yield from self._flush()
        self._label = line.text[0] if line.text[0] in "*:" and not line.is_indented else ""
        sentence = line.text.removeprefix(self._label).strip()
        self._record = Record(line.number, Verdict.PARSED, text=sentence)
        if self._label == "*":
            self._record.verdict, self._record.overgenerated = Verdict.SKIPPED, False

    def _require_verdicts(self, line: LogLine) -> None:
        if not self._is("batch") and not self._is("verbosity"):
            cause = "with -verbosity=0 link-parser gives no verdicts; run it without that, or with -batch"
            raise self._text.source.error(line.number, cause)

    def _mark(self, line: LogLine) -> None:
        record, self._marks = self._record, self._marks + 1
        if record is None or self._is_judged:
            self._refuse(line)
        self._is_judged = True
        if self._label == "*":
            record.overgenerated = record.message is None
        elif self._label == ":" and (self._is_shown or not self._is("graphics")):
            record.verdict, record.message = Verdict.ERROR, "it failed, or else parsed at no cost"
            said = f"an error after a colon, as on line {record.line}, may not be a failure"
            self._text.warn_once("verdict-unclear", f"{said}; such sentences are excluded")
        elif record.verdict is Verdict.PARSED:
            record.verdict = Verdict.FAILED

    def _verdict(self, line: LogLine) -> Iterator[Record]:
        verdict, message = _said(line)
        if verdict is None or (message and not self._before and not self._is("batch")):
            return
        record = self._record
        if before := self._before:
            self._before = None
            yield from self._flush()
            self._record = Record(before.number, verdict, text=before.text, message=message)
        elif not self._is("batch"):
            if (
                record is None
                or not self._is("echo")
                or verdict is record.verdict is Verdict.PARSED
            ):
                self._refuse(line)
            if verdict is Verdict.TIMEOUT and not record.message:
                record.verdict = verdict
        elif (
            record
            and not record.message
            and not self._is_judged
            and (message or verdict is Verdict.TIMEOUT)
        ):
            record.message = message or line.text
            record.verdict = record.verdict if self._label == "*" else verdict

    def _refuse(self, line: LogLine) -> NoReturn:
        raise self._text.source.error(
            line.number, _TOGGLED if self._has_echoed and not self._is("echo") else _NO_ECHO
        )


def _said(line: LogLine) -> tuple[Verdict | None, str | None]:
    """The verdict that a line gives, and the library's message if it is one."""
    if line.kind is LineKind.MESSAGE:
        level, _, message = line.text.removeprefix("link-grammar: ").partition(": ")
        is_gap = verdicts.LEXICAL_GAP.search(message)
        # A command can be in error too, and then the sentence before it is not.
        is_refused = level == "Error" and (is_gap or _ON_SENTENCE.search(message))
        return (
            (Verdict.FAILED if is_gap else Verdict.ERROR, message) if is_refused else (None, None)
        )
    if found := FOUND.fullmatch(line.text):
        return Verdict.FAILED if found[2] or found[1] == "0" else Verdict.PARSED, None
    return Verdict.TIMEOUT if line.text in LIMITS else Verdict.FAILED, None
