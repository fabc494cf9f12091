"""Lists of sentences, one a line, that all parsed or all failed: de Kok's .oks and .mistakes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.record import Record

_MARK = re.compile(r"^@(\s+|$)")


@dataclass(frozen=True)
class SentenceList:
    verdict: Verdict
    suffixes: tuple[str, ...]

    def recognizes(self, text: Text) -> bool:
        return text.source.plain_name.suffix.lower() in self.suffixes

    def read(self, text: Text) -> Iterator[Record]:
        # Alpino's lists open every line with a mark that is no word. Elsewhere @ is a word.
        marks = [bool(_MARK.match(line.strip())) for line in text.head]
        titled = len(marks) > 2 and not marks[0]
        marked = all(marks[titled:])
        skip_title = marked and titled
        for number, line in text.lines(any_end=True):
            if not (sentence := line.strip()):
                continue
            if skip_title:
                text.warn("title-skipped", f"line {number} was taken for a title: {quoted(line)}")
                skip_title = False
                continue
            if marked:
                sentence = _MARK.sub("", sentence)
            yield Record(number, self.verdict, text=sentence)


PARSED = SentenceList(Verdict.PARSED, (".oks", ".parsed"))
FAILED = SentenceList(Verdict.FAILED, (".mistakes", ".failed"))
