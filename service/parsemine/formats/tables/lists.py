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
        if is_batch(text):
            yield from _batch(text)
            return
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


def is_batch(text: Text) -> bool:
    """Whether it is a corpus as Link Grammar's `link-parser` takes it."""
    return text.is_corpus and text.source.plain_name.suffix.lower() == ".batch"


def _batch(text: Text) -> Iterator[Record]:
    """It has commands after !, comments after %, and a * before an ungrammatical sentence."""
    for number, line in text.lines(any_end=True):
        if line.strip() and not line.lstrip().startswith(("!", "%")):
            sentence = line[line.startswith(("*", ":")) :].strip()
            record = Record(number, Verdict.FAILED, text=sentence)
            if line.startswith("*"):
                record.mark_ungrammatical()
            yield record


PARSED = SentenceList(Verdict.PARSED, (".oks", ".parsed"))
FAILED = SentenceList(Verdict.FAILED, (".mistakes", ".failed"))
