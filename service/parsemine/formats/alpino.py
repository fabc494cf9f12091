"""Alpino's log: `Q#key|sentence|status|fragments|score`, among its other lines."""

import re
from collections.abc import Iterator

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats.record import Record
from parsemine.formats.text import Text

# The sentence may hold bars, so the fields after it are found from the right.
_LINE = re.compile(
    r"Q#(?P<key>[^|]*)\|(?P<text>.*)\|"
    r"(?:(?P<status>[a-z]\w*+)(?:\|[-+.\de]*+){0,2}|(?P<found>\d++)\|(?P<fragments>\d++)\|[^|]*+)"
)
_STATUSES = {
    "failure": Verdict.FAILED,
    "time_out": Verdict.TIMEOUT,
    "out_of_memory": Verdict.TIMEOUT,
}


def recognizes(text: Text) -> bool:
    return any(line.lstrip().startswith("Q#") for line in text.head)


def read(text: Text) -> Iterator[Record]:
    first, sentence, readings = None, None, 0
    for number, line in text.lines():
        line = line.strip()
        if not line.startswith("Q#"):
            continue
        match = _LINE.fullmatch(line)
        if match is None:
            text.invalid(number, f"expected Q#key|sentence|status|fragments|score: {quoted(line)}")
            continue
        if (match["key"], match["text"]) == (f"{first}-{readings + 1}", sentence):
            readings += 1
            continue
        first, sentence, readings = match["key"], match["text"], 1
        if match["status"]:
            verdict = _STATUSES.get(match["status"], Verdict.ERROR)
        else:
            whole = match["found"] != "0" and match["fragments"] in ("0", "1")
            verdict = Verdict.PARSED if whole else Verdict.FAILED
        words = re.sub(r"\\([][])", r"\1", match["text"]).strip()
        # Sentences that were sent with no key all get the same one.
        yield Record(number, verdict, text=words, id=None if first in ("", "undefined") else first)
