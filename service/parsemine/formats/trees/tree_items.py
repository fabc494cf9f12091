"""Cuts a tree's notation into openings, closings and words. A bracket may be any of the three."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from parsemine.formats.limits import NAME_CHARACTERS

ESCAPED = {"-LRB-": "(", "-RRB-": ")", "\\(": "(", "\\)": ")"}
# An opening bracket with its label, a closing one, or a word, which may be an escaped bracket.
_ITEM = re.compile(r"\(\s*+([^\s()]*+)|(\))|(\\[()](?=\s*+\))|[^\s()]++)")
# The start of a label of NLTK's feature grammars: (S[], (NP[+wh, (VP[NUM='pl'
_WITH_FEATURES = re.compile(r"\([^\s()\[]++(?=\[(?:\]|[+-]\w|[\w*]++(?:=|->)))")
_IN_FEATURES = re.compile(r"""=(?:'(?:\\.|[^'\\])*+'|"(?:\\.|[^"\\])*+")|[\[\]\s()]""")
# While a tree is cut, three of Unicode's noncharacters stand for the spaces and brackets of features.
_HIDING, _SHOWING = (
    str.maketrans(" ()", "\ufdd0\ufdd1\ufdd2"),
    str.maketrans("\ufdd0\ufdd1\ufdd2", " ()"),
)


class Item(NamedTuple):
    """With neither a label nor a word, it closes a node."""

    label: str | None = None
    word: str | None = None


CLOSING = Item()


def with_whole_labels(notation: str) -> str:
    """So that no label is cut at its features. If one is too long for a name, all lose their features."""
    spans, at = [], 0
    while (found := _WITH_FEATURES.search(notation, at)) and (
        at := _end_of_label(notation, found.end())
    ):
        spans.append((found.start(), found.end(), at))
    are_kept = all(end - start <= NAME_CHARACTERS for start, _, end in spans)
    pieces, at = [], 0
    for _, start, end in spans:
        pieces += [
            notation[at:start],
            " ".join(notation[start:end].split()).translate(_HIDING) * are_kept,
        ]
        at = end
    return "".join([*pieces, notation[at:]])


def _end_of_label(notation: str, start: int) -> int:
    """0 if its square brackets do not close."""
    depth = 0
    for found in _IN_FEATURES.finditer(notation, start):
        depth += (found[0] == "[") - (found[0] == "]")
        if not depth and found[0] != "]" and found[0][0] != "=":
            return found.start()
    return 0


def _opening(label: str) -> Item:
    return Item(label if label.isascii() else label.translate(_SHOWING))


def by_brackets(notation: str) -> Iterator[Item]:
    """As treebanks are written: every bracket that is not escaped opens or closes a node."""
    for found in _ITEM.finditer(notation):
        label, _, word = found.groups()
        yield Item(word=word and ESCAPED.get(word, word)) if label is None else _opening(label)


def by_spaces(notation: str, sentence: Sequence[str] | None = None) -> Iterator[Item]:
    """As NLTK and ANTLR print: a node's brackets cling to its label and its last child, and a word's do not.

    Without the sentence, a word with a bracket in it must be that bracket alone, or begin with a quote.
    Raises ValueError for any other.
    """
    words = _Words(sentence) if sentence else None
    for chunk in notation.split():
        stem = chunk.rstrip(")")
        word = words.take(chunk, stem) if words else _word_in(stem)
        if word:
            yield Item(word=ESCAPED.get(word, word))
        elif stem:
            yield _opening(stem[1:])
        yield from [CLOSING] * (len(chunk) - len(word or stem))


def _word_in(stem: str) -> str:
    is_opening = len(stem) > 1 and stem[0] == "("
    if len(stem) > 1 and stem[0] not in "\"'\\" and re.search("[()]", stem[is_opening:]):
        raise ValueError("has a bracket inside a word")
    return "" if is_opening else stem or ")"


class _Words:
    """Follows the sentence's letters, which say where a bracket is part of a word."""

    def __init__(self, sentence: Sequence[str]) -> None:
        pieces = " ".join(sentence).split()
        self._letters, self._at = "".join(pieces), 0
        self._piece_at = dict(zip(accumulate(map(len, pieces), initial=0), pieces, strict=False))

    def take(self, chunk: str, stem: str) -> str:
        """The word that a stretch without spaces begins with; empty if that only opens or closes nodes."""
        piece = self._piece_at.get(self._at, "")
        if chunk.startswith(piece) and piece.rstrip(")") == stem and len(piece) > 1:
            word = piece
        elif len(stem) > 1:
            word = chunk[: len(stem) + max(stem.count("(") - stem.count(")"), 0) * (stem[0] != "(")]
        else:
            word = stem or ")"
        letters = ESCAPED.get(word, word)
        if self._letters.startswith(letters, self._at):
            self._at += len(letters)
            return word
        return "" if stem.startswith("(") else stem
