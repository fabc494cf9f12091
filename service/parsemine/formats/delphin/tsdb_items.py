"""The verdict and the tokens in a row of a profile's `parse` table."""

import re

from delphin.tokens import YYTokenLattice

from parsemine.choices import Verdict
from parsemine.formats import verdicts
from parsemine.formats.record import Record, Word

# PyDelphin's pattern takes exponential time over a long run of digits where a token's paths stand.
_ENDLESS_PATHS = re.compile(r"\((?:\s*+-?\d++\s*+,){3}\s*+(?:<[^>]*+>\s*+,\s*+)?[-\d\s]{13}")
# The probability of a tag, which follows the tag's quote. With a comma there, the token would be lost.
_DECIMAL_COMMA = re.compile(r'(" ++\d),(?=\d[-+e\d]*+(?: *+\)| ++"))')


def verdict(readings: int, error: str | None) -> Verdict:
    if readings > 0:
        return Verdict.PARSED
    return verdicts.of_message(error, Verdict.FAILED if readings == 0 else Verdict.ERROR)


def unescaped(quoted: str) -> str:
    return re.sub(r"\\(.)", r"\1", quoted) if "\\" in quoted else quoted


def take_tokens(record: Record, lattice: str) -> bool:
    """Set the record's tokens and tags to the parser's: one path through its input lattice."""
    lattice = _DECIMAL_COMMA.sub(r"\1.", lattice)
    try:
        found = [] if _ENDLESS_PATHS.search(lattice) else YYTokenLattice.from_string(lattice).tokens
    except ValueError:
        return False
    words: list[Word] = []
    reached = -1
    for token in sorted(found, key=lambda token: (token.start, token.end)):
        form = unescaped(token.surface or token.form)
        if token.start >= reached and form.strip():
            tag = max(token.pos, key=lambda pos: pos[1])[0] if token.pos else None
            words.append(Word(form, len(words), len(words) + 1, tag=tag))
            reached = token.end
    if words:
        record.tokens = [word.form for word in words]
        record.words = words if any(word.tag for word in words) else None
    return bool(words)
