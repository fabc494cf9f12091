"""Cuts plain text into sentences, and puts a corrected sentence back in its place."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import pairwise
from typing import Literal

from parsemine.repairs.agreement.language import Pattern

Layout = Literal["lines", "prose"]
_END = re.compile(r"(?<![.!?…])[.!?…]++(?:[ \xa0\u202f]?[»”\")])*+\s++(?=(?:[«“\"(—–-]\s?)?(\w))")
_CLOSED = re.compile(r"[.!?…:;»”\")]\s*$")
_FEWEST_LINES, _WRAPPED = 5, 50  # to tell a layout from; the letters in a line that was wrapped


@dataclass
class ProseSentence:
    line: int
    id: str
    written: str  # with all the white space up to the next one

    @property
    def text(self) -> str:
        return " ".join(re.split(r"[ \t\n]+", self.written.strip()))


def _starts(text: str, abbreviations: Pattern) -> Iterator[int]:
    """Those of all sentences but the first."""
    for end in _END.finditer(text):
        word = re.split(r"[\s('’]", text[max(end.start() - 12, 0) : end.start()])[-1]
        if end[1].isupper() and not (end[0][0] == "." and abbreviations.fullmatch(word)):
            yield end.end()


def _runs_on(line: str, following: str) -> bool:
    if not line.strip() or not following.strip() or re.match(r"\s*[-–—•*#]\s", following):
        return False
    return following.lstrip()[0].islower() or (len(line) > _WRAPPED and not _CLOSED.search(line))


def layout_of(lines: list[str], abbreviations: Pattern) -> Layout:
    """A sentence a line, if few lines hold more than one, or run on in mid-sentence."""
    filled = [line for line in lines[:2000] if line.strip()]
    several = sum(any(_starts(line, abbreviations)) for line in filled)
    wrapped = sum(_runs_on(*pair) and len(pair[0]) > _WRAPPED for pair in pairwise(lines[:2000]))
    is_even = max(several, wrapped) < 0.15 * len(filled)
    return "lines" if is_even and (len(filled) >= _FEWEST_LINES or not wrapped) else "prose"


def _paragraphs(lines: list[str], layout: Layout) -> Iterator[tuple[int, str]]:
    paragraph: list[str] = []
    first, is_filled = 0, False
    for number, line in enumerate(lines):
        runs_on = layout == "prose" and _runs_on(lines[number - 1], line)
        if is_filled and line.strip() and not runs_on:
            yield first + 1, "".join(paragraph)
            first, paragraph = number, []
        paragraph.append(f"{line}\n")
        is_filled = is_filled or bool(line.strip())
    if is_filled:
        yield first + 1, "".join(paragraph)


def sentences(lines: list[str], layout: Layout, abbreviations: Pattern) -> Iterable[ProseSentence]:
    """End to end they are the text. Each is named by its line, and its place there after the first."""
    last, place = 0, 0
    for line, paragraph in _paragraphs(lines, layout):
        starts = _starts(paragraph, abbreviations) if layout == "prose" else ()
        for start, end in pairwise([0, *starts, len(paragraph)]):
            written = paragraph[start:end]
            first_line = line + written.removesuffix(written.lstrip()).count("\n")
            last, place = first_line, place + 1 if first_line == last else 1
            yield ProseSentence(
                first_line, f"{first_line}.{place}" if place > 1 else str(first_line), written
            )
            line += written.count("\n")


def laid_out(corrected: str, written: str) -> str:
    """The corrected words, with the line ends and spaces of the written ones."""
    old, new = list(re.finditer(r"\S+", written)), corrected.split()
    matcher = SequenceMatcher(None, [word[0] for word in old], new, autojunk=False)
    for tag, a, b, c, d in reversed(matcher.get_opcodes()):
        if tag == "insert":
            at, gaps = (old[a - 1].end(), (" ", "")) if a else (old[0].start(), ("", " "))
            written = written[:at] + " ".join(new[c:d]).join(gaps) + written[at:]
        elif tag != "equal":
            spaces = [written[one.end() : other.start()] for one, other in pairwise(old[a:b])]
            spaces = [*spaces, *[" "] * (d - c)][: max(d - c - 1, 0)]
            words = "".join(map("".join, zip(new[c:d], [*spaces, ""], strict=False)))
            written = written[: old[a].start()] + words + written[old[b - 1].end() :]
    return written
