"""Finds a file's encoding, or says that it cannot be told."""

import codecs
import re
from collections import Counter
from dataclasses import dataclass
from io import BytesIO
from typing import BinaryIO

import charset_normalizer

from parsemine.errors import quoted
from parsemine.formats.decoding.sources import Source
from parsemine.schemas.formats import FileOptions

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"%PDF": "is a PDF document",
    b"\xd0\xcf\x11\xe0": "is an office document; save it as CSV",
    **dict.fromkeys(
        (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a", b"\x04\x22\x4d\x18", b"\x1f\x9d"),
        "is packed in a way that is not read; use gzip, bzip2, xz, zip or tar",
    ),
}
_DECLARATION = re.compile(
    rb"(?i)(?:<\?xml[^>\n]{0,50}? en|[;#%/][^\n]{0,100}?-\*-[^\n]{0,100}?)coding[=:] ?[\"']?([\w-]+)"
)
_SAMPLE_SIZE = 1 << 18
# charset-normalizer tells scripts apart well, but not the Latin code pages from each other.
_OTHER_SCRIPTS = [
    *("gb18030", "big5", "euc_kr", "cp874"),
    *("cp1251", "koi8_r", "cp866", "cp1253", "cp1255", "cp1256"),
]
# What Western European languages add to ASCII. Text in another code page, read as cp1252, mixes
# these alphabets or puts symbols inside words.
_WESTERN_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ",  # French
    "äöüßé",  # German
    "áéíóúñü",  # Spanish
    "àáâãçéêíóôõúü",  # Portuguese
    "àèéìòù",  # Italian
    "àçèéíïòóúü",  # Catalan
    "áäéèêëíïóöúüç",  # Dutch
    "åäæöøé",  # Nordic
)
_IN_LOANWORDS = "àáäçéëíïñóöúü"
_WESTERN_SHARE = 0.9
_BETWEEN_LETTERS = "’´–—…·\xa0\xad"
_BESIDE_LETTERS = _BETWEEN_LETTERS + "‘“”„«»¡¿°ºª²³®™©€£§•"


@dataclass(frozen=True)
class Encoding:
    name: str
    guessed: bool = False


def detect(source: Source) -> Encoding:
    with source.path.open("rb") as file:
        head = file.read(4096)
        if marked := _marked(head):
            return Encoding(marked)
        sample = _sample_unless_utf8(file)
    if sample is None:
        return Encoding("utf-8")
    _require_text(source, head)
    if declared := _declared(head, sample):
        return Encoding(declared)
    if guess := _guessed(sample):
        return Encoding(guess, guessed=True)
    example = re.search(rb"[!-~]{0,20}[\x80-\xff][!-\xff]{0,20}", sample)
    word = example[0] if example else sample[:20]
    readings = ", ".join(
        f"{quoted(word.decode(name, 'replace'))} in {name}"
        for name in ("cp1252", "cp1250", "cp1251", "mac-roman", "cp850")
    )
    raise source.error(
        _first_bad_line(source),
        f"is not UTF-8, and its encoding cannot be told ({readings}); name it with --encoding",
    )


def likeliest(content: bytes) -> str:
    """For text that is only shown, such as a grammar's lines. Where nothing tells, it is Latin-1."""
    if marked := _marked(content[:4096]):
        return marked
    if (sample := _sample_unless_utf8(BytesIO(content))) is None:
        return "utf-8"
    return _declared(content[:4096], sample) or _guessed(sample) or _paired(sample) or "latin-1"


def _paired(sample: bytes) -> str | None:
    """A Japanese lexicon may have too few hiragana to be known by them. Its bytes still come in pairs.

    Shift JIS also starts many pairs with a byte that is a control character in Latin-1.
    """
    names = ["euc_jp", *["cp932"] * bool(re.search(rb"[\x81-\x9f]", sample))]
    return next((name for name in names if "\ufffd" not in sample.decode(name, "replace")), None)


def _marked(head: bytes) -> str | None:
    return next((name for mark, name in _MARKS if head.startswith(mark)), None) or _unmarked_utf16(
        head
    )


def _guessed(sample: bytes) -> str | None:
    return _western(sample) or _japanese(sample) or _other_script(sample)


def _require_text(source: Source, head: bytes) -> None:
    for mark, cause in _NOT_TEXT.items():
        if head.startswith(mark):
            raise source.error(None, cause)
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise source.error(None, "is not a text file")


def _declared(head: bytes, sample: bytes) -> str | None:
    """What an XML declaration or an Emacs mode line says, if the text fits it."""
    found = _DECLARATION.match(head)
    try:
        name = FileOptions(encoding=found[1].decode()).encoding if found else None
        sample.rpartition(b"\n")[0].decode(name or "ascii")
    except ValueError:
        return None
    return None if not name or name.startswith("utf") else name


def _unmarked_utf16(head: bytes) -> str | None:
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 20, 1) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _sample_unless_utf8(file: BinaryIO) -> bytes | None:
    """Lines with bytes beyond ASCII; None if the file is UTF-8, or UTF-8 with some damage."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    file.seek(0)
    try:
        while chunk := file.read(1 << 16):  # small enough to stay in the processor's cache
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        file.seek(0)
    else:
        return None
    sample = bytearray()
    while len(sample) < _SAMPLE_SIZE and (line := file.readline(_SAMPLE_SIZE)):
        if not line.isascii():
            sample += line
    # Legacy bytes now and then form a valid sequence by chance, but hardly a whole line of them.
    lines = sample.decode("utf-8", "replace").split("\n")
    intact = sum("\ufffd" not in line for line in lines if not line.isascii())
    damaged = sum("\ufffd" in line for line in lines)
    return None if intact * 5 >= damaged else bytes(sample)


def _first_bad_line(source: Source) -> int:
    number = 1
    with source.path.open(encoding="utf-8", errors="replace") as file:
        while chunk := file.read(1 << 20):
            before, found, _ = chunk.partition("\ufffd")
            number += before.count("\n")
            if found:
                break
    return number


def _western(sample: bytes) -> str | None:
    text = f"  {sample.decode('cp1252', 'replace')}  "
    letters: Counter[str] = Counter()
    fitting = odd = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        window = text[match.start() - 1 : match.end() + 1]
        before, c, after = tuple(window)
        if c.isalpha() and c not in "ºªµ":
            foreign_run = all(
                character.isalpha() and not character.isascii() for character in window
            )
            if foreign_run or (c.isupper() and before.islower()):
                odd += 1
            else:
                letters[c.lower()] += 1
        elif c == "\ufffd":
            odd += 1
        elif before.isalpha() and after.isalpha():
            fitting, odd = (fitting + 1, odd) if c in _BETWEEN_LETTERS else (fitting, odd + 1)
        elif before.isalpha() or after.isalpha():
            fitting, odd = (fitting + 1, odd) if c in _BESIDE_LETTERS else (fitting, odd + 1)
        else:
            fitting += 1
    if letters["õ"] > letters["ã"]:
        return None  # Hungarian ő, in cp1250
    native = max(
        sum(letters[c] for c in {*alphabet, *_IN_LOANWORDS}) for alphabet in _WESTERN_ALPHABETS
    )
    total = letters.total() + fitting + odd
    return "cp1252" if native + fitting >= _WESTERN_SHARE * total and odd * 50 <= total else None


def _japanese(sample: bytes) -> str | None:
    for name in ("cp932", "euc_jp"):
        text = "".join(c for c in sample.decode(name, "replace") if not c.isascii())
        hiragana = len(re.findall("[\u3041-\u3096]", text))
        if text.count("\ufffd") <= 1 and hiragana >= max(len(text) / 5, 3):
            return name
    return None


def _other_script(sample: bytes) -> str | None:
    words = b" ".join(re.findall(rb"(?:[\x80-\xff][@-~]?){2,}", sample))
    if len(words) < 40 or sum(byte > 127 for byte in words) < 0.6 * sum(b > 127 for b in sample):
        return None
    if len(re.findall(rb"[A-Za-z]{2}[\x80-\xff]", sample)) * 10 > len(words):
        return None  # accents in Latin words
    matches = list(charset_normalizer.from_bytes(words, cp_isolation=_OTHER_SCRIPTS, threshold=0.1))
    if not matches:
        return None
    best, *rivals = matches
    clear = best.coherence >= 0.2 and all(
        best.coherence > rival.coherence + 0.1 or rival.chaos > best.chaos + 0.02
        for rival in rivals
    )
    return codecs.lookup(best.encoding).name if clear else None
