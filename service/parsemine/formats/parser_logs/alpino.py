"""Alpino's log: `Q#key|sentence|status|fragments|score`, among its other lines."""

import re
from collections.abc import Iterator

from parsemine.choices import Verdict
from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.parser_logs import logs
from parsemine.formats.record import Record

# The sentence may hold bars, so the fields after it are found from the right.
_LINE = re.compile(
    r"Q#(?P<key>[^|]*)\|(?P<text>.*)\|"
    r"(?:(?P<status>(?:\w++/)++\w++|[a-z]\w*+)(?:\|[-+.,\de]*+){0,2}"
    r"|(?P<found>\d++)\|(?P<fragments>-?\d++)\|[^|]*+)"
)
_STATUSES = {
    "time_out": Verdict.TIMEOUT,
    "out_of_memory": Verdict.TIMEOUT,
    "failure": Verdict.FAILED,
}
_MARK = re.compile(r"(?<!<comment>)Q#[^|]{0,200}\|")  # stdout may have left half a line before it
_MADE_UP_KEY = re.compile(r"|undefined|localhost|::1|(?:::ffff:)?127\.\d+\.\d+\.\d+")
_STARTED = re.compile(r"\*{4} parsing ")
_CHATTER = re.compile(
    r"\*{4} |[A-Z]#|[\[<%]|hdrug:|(?i:warning|error|timeout|timed out|no lexical|no connected|lexical)"
    r"|[^|]*\|.*\|"  # a row of an end hook's output
)


def recognizes(text: Text) -> bool:
    return any(line.startswith("Q#") for line in logs.head(text))


def read(text: Text) -> Iterator[Record]:
    first, sentence, readings = None, None, 0
    unread, started, judged = logs.Unread(text), 0, 0
    for number, line in logs.lines(text):
        line = line.strip()
        if not line.startswith("Q#") and (mark := _MARK.search(line)):
            line = line[mark.start() :]
        if not line.startswith("Q#"):
            started += bool(_STARTED.match(line))
            if line and not _CHATTER.match(line):
                unread.add(number, line)
        elif (match := _LINE.fullmatch(line)) and (match["key"], match["text"]) == (
            f"{first}-{readings + 1}",
            sentence,
        ):
            readings += 1
        elif found := record(text, number, line):
            assert match
            first, sentence, readings = match["key"], match["text"], 1
            judged += 1
            yield found
    unread.report()
    if started > judged:
        said = f"{started:,} sentences were started and {judged:,} have a Q# line; is it whole?"
        text.warn("totals-differ", said)


def record(text: Text, number: int, line: str) -> Record | None:
    """Of a Q# line."""
    match = _LINE.fullmatch(line)
    if match is None:
        text.invalid(number, f"expected Q#key|sentence|status|fragments|score: {quoted(line)}")
        return None
    if match["status"]:
        # A sentence that was tried twice has both outcomes, as in time_out/failure.
        parts = match["status"].split("/")
        verdict = next(
            (meaning for name, meaning in _STATUSES.items() if name in parts), Verdict.ERROR
        )
    else:
        whole = match["found"] != "0" and match["fragments"] in ("0", "1")
        verdict = Verdict.PARSED if whole else Verdict.FAILED
    words = re.sub(r"\\([][])", r"\1", match["text"]).strip()
    return Record(number, verdict, text=words, id=id_of(match["key"]))


def id_of(key: str) -> str | None:
    """Sentences that were sent with no key all get the same one: a server gives its client's address."""
    return None if _MADE_UP_KEY.fullmatch(key) else key
