"""Tells what each line of `link-parser`'s output is. That depends on settings which the log announces."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from itertools import chain, pairwise
from typing import NamedTuple

from parsemine.formats.decoding.text import Text
from parsemine.formats.parser_logs import logs


class LineKind(Enum):
    SETTING = auto()
    MESSAGE = auto()  # of the library
    VERDICT = auto()
    MARK = auto()  # a batch's "+++++ error N"
    TOTAL = auto()
    END = auto()
    DISPLAY = auto()  # of a linkage
    OTHER = auto()  # a sentence, if one can stand here


class LogLine(NamedTuple):
    number: int
    kind: LineKind
    text: str
    is_indented: bool


_SWITCHES = {
    "Batch mode": "batch",
    "Display of bad linkages": "bad",
    "Display of complete link data": "links",
    "Display of disjuncts used": "disjuncts",
    "Echoing of input sentence": "echo",
    "Generate postscript output": "postscript",
    "Graphical display of linkage": "graphics",
    **dict.fromkeys(
        (
            *("Allow null links", "Display wall words", "Display word morphology"),
            *("Display word senses", "Generate postscript header", 'Use of "panic mode"'),
            *(
                "Use of null-linked islands",
                "Use repeatable random numbers",
                "Use Boolean SAT-based parser",
            ),
        ),
        "",
    ),
}
_VARIABLES = (
    "bad|batch|constituents|cost-max|cost-model|debug|dialect|disjuncts|echo|graphics|islands-ok|limit"
    "|links|max-null-count|memory|morphology|null|panic|postscript|ps-header|rand|senses|short|spell|test"
    "|timeout|use-sat|verbosity|walls|width|wordgraph"
)
SWITCH = re.compile(rf"({'|'.join(_SWITCHES)}) turned (on|off)\.")
_ASSIGNMENT = re.compile(rf"((?:panic_)?(?:{_VARIABLES})) set to ?(\S*)")
MARK = re.compile(r"\+{5} error (\d+)")
FOUND = re.compile(r"Found \d+ linkages? \((\d+)[^)]*\)( at null count \d+)?")
FAILED = "No complete linkages found."
LIMITS = ("Timer is expired!", "Memory is exhausted!")
_TOTAL = re.compile(r"(\d+) errors?\.")
_MESSAGE = re.compile(r"link-grammar: (?:Fatal error|Error|Warning|Info): ")
_MESSAGE_GOES_ON = re.compile(
    r"Consider retrying the parse|At the command line, use|The following words are not in the dictionary"
    r"|Failing sentence contains|Constituent processing has been"
)
_CHATTER = re.compile(
    r"(?:Debug|Trace): |\+{4} |#{4} |Entering \"panic\" mode|Panic timer is|Can't parse in panic mode"
    r"|No (?:more )?linkages(?: found)?\.$|Press RETURN for the next"
    r"|(?:Linkage \d+(?: \(bad\))?|Unique linkage), cost"
    r"|Token \".*\" (?:matches nothing|splits to)|Ambiguous command|Undefined command|Junk after a boolean"
)
_LOOKUP = re.compile(r'Token ".*" (matches|expressions|disjuncts):')
_VARIABLES_HEAD = re.compile(r"Variable +Controls +Value")
_VARIABLES_FOOT = re.compile(r"Get detailed help on a variable.*")
# PostScript is a list of words, one of links and one of rows, perhaps inside a document.
_PS_WORDS, _PS_ROWS = re.compile(r"\[\(\S*\)\]?"), re.compile(r"\[\d[\d ]*\]")
_PS_END = re.compile("%%EndDocument")
_HELP = re.compile(
    r"Special commands always begin with|[\w!-]+ (?:\(\w[\w ]*\) )?- .*\n(?:Current value|Default value)"
)
_BARS = re.compile(r"[| ]+")
_ARCS = re.compile(r"(?=.*(?:\+[-<]|[->]\+|-{5}|\+[A-Z][\w*]*\+))(?!.*\w \w)[-+|<>\w*. ]+")
_UNLINKED = re.compile(r"(?:LEFT-WALL )?(?:\[\S+\] ?)+(?:RIGHT-WALL)?")
_DISPLAYS = {
    "links": re.compile(r".*? [-<>]-{2,3}[\w*]++-*+[<>]? .*|\(\w\) .*"),
    "disjuncts": re.compile(r"\S+ +-?\d+[.,]\d{3} +(?:@?[\w*]+[-+] ?)+"),
    "bad": re.compile(r"P\.P\. violations:"),
}
_LONGEST = 20_000  # of a line that patterns are tried on


class Lines:
    """`settings` are those that the log has announced so far, as whole numbers."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self.settings: dict[str, int] = {}
        self._margin = self._depth = self._errors = 0
        self._until: re.Pattern[str] | None = None  # the last line of a stretch of display
        self._skips_next = self._skips_indented = False
        self._last: LineKind | None = None

    def __iter__(self) -> Iterator[LogLine]:
        whole = logs.lines(self._text, _MESSAGE, _MESSAGE_GOES_ON)
        prompted = ((n, re.sub(r"^(?:\s*linkparser> ?)+", "", line)) for n, line in whole)
        filled = chain((numbered for numbered in prompted if numbered[1].strip()), [(0, "")])
        for (number, raw), (_, following) in pairwise(filled):
            indent = len(raw) - len(raw.lstrip())
            kind = self._kind(number, raw.strip(), following.strip(), indent)
            if kind:
                self._last = kind
                yield LogLine(number, kind, raw.strip(), indent > self._margin)
            if kind is LineKind.END:
                self.settings, self._errors = {}, 0

    def _kind(self, number: int, line: str, following: str, indent: int) -> LineKind | None:
        """None for what says nothing about a sentence."""
        if _MESSAGE.match(line):
            return LineKind.MESSAGE
        if found := MARK.fullmatch(line):
            self._errors, self._depth, self._until, self._skips_next = int(found[1]), 0, None, False
            return LineKind.MARK
        if _MESSAGE_GOES_ON.match(line):
            self._skips_next = line.startswith("Failing")
            return None
        if self._is_continued(line, indent):
            return None
        if self._take_setting(line):
            self._margin = indent
            return LineKind.SETTING
        if line in (FAILED, *LIMITS) or FOUND.fullmatch(line):
            return LineKind.VERDICT
        # A sentence can read like either of these.
        total = _TOTAL.fullmatch(line)
        if total and (
            following in ("", "Bye.")
            or (self.settings.get("batch") and int(total[1]) == self._errors)
        ):
            return LineKind.TOTAL
        if line == "Bye." and self._is_end(following):
            return LineKind.END
        if _HELP.match(f"{line[:200]}\n{following[:200]}"):
            cause = "has the text of !help, which cannot be told from sentences; take that out of the input"
            raise self._text.source.error(number, cause)
        if _CHATTER.match(line) or self._starts_listing(line):
            return None
        return LineKind.DISPLAY if self._starts_display(line, following) else LineKind.OTHER

    def _is_end(self, following: str) -> bool:
        if self._last is LineKind.TOTAL or not following:
            return True
        is_judged = following in (FAILED, *LIMITS) or FOUND.fullmatch(following)
        is_timed = following.startswith(("#### ", "++++ "))
        return not (is_judged or is_timed or self.settings.get("batch"))

    def _take_setting(self, line: str) -> bool:
        if found := SWITCH.fullmatch(line):
            self.settings[_SWITCHES[found[1]]] = int(found[2] == "on")
        elif found := _ASSIGNMENT.fullmatch(line):
            self.settings[found[1]] = (
                int(found[2]) if re.fullmatch(r"\d{1,9}", found[2]) else bool(found[2])
            )
        return bool(found)

    def _is_continued(self, line: str, indent: int) -> bool:
        """Whether the line belongs to a tree, a diagram or a listing that has started."""
        if self._skips_next and not self._is_drawing(line):
            self._skips_next = False
        elif self._until:
            self._until = None if self._until.fullmatch(line) else self._until
        elif self._depth > 0:
            self._depth += line.count("(") - line.count(")")
        elif not (self._skips_indented and indent > self._margin) or _VARIABLES_HEAD.fullmatch(
            line
        ):
            self._skips_indented = False
            return False
        return True

    def _starts_listing(self, line: str) -> bool:
        """The answer to `!variables` or to `!!word`."""
        self._skips_indented = bool(_LOOKUP.fullmatch(line))
        self._until = _VARIABLES_FOOT if _VARIABLES_HEAD.fullmatch(line) else None
        return self._skips_indented or bool(self._until)

    def _starts_display(self, line: str, following: str) -> bool:
        if self._is_drawing(line) and (
            self._is_drawing(following) or self._last is LineKind.DISPLAY
        ):
            self._skips_next = bool(_BARS.fullmatch(line))  # the words stand under bars
            return True
        if self.settings.get("constituents") and re.match(r"[(\[][A-Z]+ ", line):
            self._depth = line.count("(") - line.count(")") if line.startswith("(") else 0
            return True
        if line.startswith("%!PS") or (
            self.settings.get("postscript") and _PS_WORDS.fullmatch(line)
        ):
            self._until = _PS_END if line.startswith("%") else _PS_ROWS
            return True
        shown = (
            name
            for name, pattern in _DISPLAYS.items()
            if self.settings.get(name) and pattern.fullmatch(line[:_LONGEST])
        )
        name = next(shown, None)
        self._skips_next = name == "bad"
        return bool(name) or (
            self._last is LineKind.VERDICT and bool(_UNLINKED.fullmatch(line[:_LONGEST]))
        )

    @staticmethod
    def _is_drawing(line: str) -> bool:
        return len(line) < _LONGEST and bool(_BARS.fullmatch(line) or _ARCS.fullmatch(line))
