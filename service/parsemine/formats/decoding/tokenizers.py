"""Splits text that came without tokens."""

import re
import sys
import unicodedata
from collections.abc import Callable
from functools import cache

from parsemine.choices import Tokenizer

# Thai, Lao, Myanmar, Khmer, kana and Han: scripts written with no spaces between words.
UNSPACED = re.compile(
    "[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]{8}",
)


@cache
def _marks() -> str:
    # \w leaves out combining marks, which would cut Devanagari or pointed Hebrew words in pieces.
    every = map(chr, range(0x300, min(sys.maxunicode, 0x1FFFF)))
    return "".join(c for c in every if unicodedata.category(c).startswith("M")) + "\u200c\u200d"


@cache
def splitter(tokenizer: Tokenizer) -> Callable[[str], list[str]]:
    if tokenizer is Tokenizer.SPACES:
        return str.split
    if tokenizer is Tokenizer.CHARACTERS:
        return re.compile(rf"[A-Za-z0-9]+|\S[{_marks()}]*").findall
    letter = rf"[\w{_marks()}]"
    return re.compile(
        rf"""https?://\S*[\w/]
        | \d+(?:[.,:]\d+)+
        | {letter}+(?:[-'’]{letter}+)*
        | \.{{2,}} | [!?]+ | -{{2,}} | \S""",
        re.VERBOSE,
    ).findall
