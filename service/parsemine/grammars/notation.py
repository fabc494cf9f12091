"""The comments and names in a line of a grammar. No notation is known beforehand, so these are habits
that BNF, yacc, ANTLR, Lark, TDL, Link Grammar, Greynir, JavaScript and Python have in common."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache

_MARKS = "#", "%", "//", ";", "--"
# Where a file shows no mark of its own. A directive such as %ignore is no comment.
_ANY_COMMENT = r"(?:^|(?<=\s))(?:[#%]+(?:\s|$)|//)|^\s*;+\s"
_QUOTED = r""""(?:[^"\\\n]|\\.){1,60}"|(?<![\w'])'(?:[^'\\\s]|\\.){1,60}'(?![^\W_])"""
_NAME = re.compile(r"\w+(?:(?:[-'’]|\*+)\w+)*")
_LITERAL = re.compile(_QUOTED)
# A word of a list may have a subscript after a full stop, as bank.n and ",.v" have.
_SUBSCRIPT = re.compile(r"(?<=.)\.[a-z#][^.\s]*$")
# Such as Pv, MVp or Ss*b: a link's capitals, and subscripts that a connector may have more or fewer of.
_LINK = re.compile(r"[hd]?([A-Z]+)([a-z*]{0,4})")


def comment_mark(lines: Sequence[str]) -> str | None:
    """The one with which most lines of a file start, if a space follows it."""
    starts = Counter(re.match(r"\s*([#%;/-]*)(\s*)", line).group(1, 2) for line in lines)  # type: ignore[union-attr]
    counts = {
        mark: sum(n for (start, space), n in starts.items() if space and start.startswith(mark))
        for mark in _MARKS
    }
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] > 1 else None


@cache
def _comment_or_literal(mark: str | None) -> re.Pattern[str]:
    comment = rf"(?:^|(?<=[\s;])){re.escape(mark)}" if mark else _ANY_COMMENT
    return re.compile(rf"(?P<comment>{comment})|{_QUOTED}")


def without_comment(line: str, mark: str | None) -> str:
    found = (match for match in _comment_or_literal(mark).finditer(line) if match.lastgroup)
    return line[: comment.start()] if (comment := next(found, None)) else line


def code_of(lines: Sequence[str], mark: str | None) -> list[str]:
    """Each line of a file without its comments, which may also lie between /* and */."""
    code, is_inside = [], False
    for line in lines:
        if is_inside or line.lstrip().startswith("/*"):
            _, closing, line = line.partition("*/")
            is_inside = not closing
        code.append(without_comment(line, mark).rstrip())
    return code


def without_literals(code: str) -> str:
    """As long as the code is, so that places in it stay the same."""
    return _LITERAL.sub(lambda literal: "x" * len(literal[0]), code)


def names(code: str) -> list[str]:
    """Those outside quotes. A number is none."""
    found = _NAME.findall(_LITERAL.sub(" ", code))
    return [name for name in found if not name.isdigit()]


def literals(code: str) -> list[str]:
    """What stands in quotes, punctuation too."""
    return [literal[1:-1] for literal in _LITERAL.findall(code)]


def listed_words(text: str) -> list[str]:
    """The words of a list, or of a head that defines several, without quotes or subscripts."""
    pieces = (piece[1:-1] if _LITERAL.fullmatch(piece) else piece for piece in text.split())
    return [_SUBSCRIPT.sub("", piece) for piece in pieces]


def defined_names(head: str) -> list[str]:
    """The names by which other definitions may use this one."""
    found = []
    for piece in head.split():
        is_entry = _SUBSCRIPT.search(piece) or piece.startswith("/")
        found += [piece] if is_entry else names(piece)[:1]
    return found


def used_names(body: str) -> list[str]:
    """With the entries, such as than.e, whose definitions it takes over."""
    return [*names(body), *re.findall(r"(?<![\w$.])[^\W\d][\w'’]*\.[a-z][\w-]*", body)]


def stem(name: str) -> str:
    """What all names that may mean the same have in common."""
    link = _LINK.fullmatch(name)
    return (link[1] if link else name.lstrip("_").partition("_")[0]).casefold()


def likeness(one: str, other: str) -> float:
    """From 0 to 1. A grammar may write NP, NP_sg or Pvf where its parses have NP_sg_nom or Pv."""
    if one == other:
        return 1
    shorter, longer = sorted((one, other), key=len)
    if longer.startswith(f"{shorter}_") or one.casefold() == other.casefold():
        return 0.8
    first, second = _LINK.fullmatch(one), _LINK.fullmatch(other)
    if first and second and first[1] == second[1]:
        subscripts = zip(first[2], second[2], strict=False)
        return 0.8 if all(a == b or "*" in (a, b) for a, b in subscripts) else 0.2
    (name, *features), (longer_name, *more_features) = shorter.split("_"), longer.split("_")
    return 0.7 if name == longer_name != "" and set(features) <= set(more_features) else 0
