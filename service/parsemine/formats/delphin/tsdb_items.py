"""The verdict and the tokens in a row of a profile's `parse` table."""

import re
from operator import itemgetter

from parsemine.choices import Verdict
from parsemine.formats import verdicts
from parsemine.formats.record import Record, Word

STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_COMMA = r"\s*+,\s*+"
_VERTEX = r"-?\d{1,9}+"
# A parser writes a probability as its locale does, so the decimal mark may be a comma.
_PROBABILITY = r"-?\d++(?:[.,]\d++)?+(?:[eE][-+]?\d++)?+"
_TAG = re.compile(rf"({STRING})\s++({_PROBABILITY})")
# A token in the YY format. PyDelphin's reader of the format took three quarters of a profile's upload.
_TOKEN = re.compile(
    rf"""
    \(\s*+-?\d++{_COMMA}({_VERTEX}){_COMMA}({_VERTEX}){_COMMA}   # its id, start and end
    (?:<-?\d++:-?\d++>{_COMMA})?+[-\d\s]++,\s*+                  # its characters, and its paths
    ({STRING})\s*+({STRING})?+{_COMMA}                           # its form, and the form as it was typed
    -?\d++{_COMMA}(?:{STRING}\s*+)++                             # its inflection
    (?:,\s*+({STRING})\s++({_PROBABILITY})\s*+                   # its first tag
       ((?:{STRING}\s++{_PROBABILITY}\s*+)*+))?+\)               # and its further tags
    """,
    re.VERBOSE,
)


def verdict(readings: int, error: str | None) -> Verdict:
    if readings > 0:
        return Verdict.PARSED
    return verdicts.of_message(error, Verdict.FAILED if readings == 0 else Verdict.ERROR)


def unescaped(quoted: str) -> str:
    return re.sub(r"\\(.)", r"\1", quoted) if "\\" in quoted else quoted


def take_tokens(record: Record, lattice: str) -> bool:
    """Set the record's tokens and tags to the parser's: one path through its input lattice."""
    tokens = [(int(start), int(end), rest) for start, end, *rest in _TOKEN.findall(lattice)]
    words: list[Word] = []
    reached = -1
    for start, end, (form, typed, tag, probability, others) in sorted(tokens, key=itemgetter(0, 1)):
        form = unescaped(typed[1:-1] or form[1:-1])
        if start >= reached and form.strip():
            if others:
                tags = [(tag, probability), *_TAG.findall(others)]
                tag, _ = max(tags, key=lambda pair: float(pair[1].replace(",", ".")))
            words.append(Word(form, len(words), len(words) + 1, None, tag[1:-1] or None))
            reached = end
    if words:
        record.tokens = [word.form for word in words]
        record.words = words if any(word.tag for word in words) else None
    return bool(words)
