"""Cuts a file of code into statements, and finds a parser's tokens in it. It knows no language's grammar.

A cut depends on the lines around it alone, and never on a parse. So a piece stays the same when its file
fails to parse, and when the file is edited elsewhere.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import PurePosixPath
from zlib import crc32

Span = tuple[int, int]  # of characters

LEXEME = re.compile(r"\w+|\S")
_C_COMMENTS = r"//[^\n]*|/\*.*?\*/"
_COMMENTS = {
    "py pyi rb sh bash zsh pl pm r jl ex exs nix tcl toml yaml yml cmake mk gd": r"(?<![$\\{])#[^\n]*",
    "sql psql": r"--[^\n]*|/\*.*?\*/",
    "lua": r"--\[\[.*?\]\]|--[^\n]*",
    "hs elm adb ads vhd vhdl": r"--[^\n]*",
    "lisp scm clj el rkt asm": r";[^\n]*",
    "erl tex": r"(?<!\\)%[^\n]*",
    "txt": r"(?!)",
}
_STRINGS = r'''""".*?"""|\'\'\'.*?\'\'\'|"(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+\''''
_BRACKET = re.compile(r"[(\[{}\])]")
_GOES_ON = ("\\", "=", "+", "&&", "||", "?", ",")  # a line that ends so
_CONTINUES = re.compile(r"\{\s*$|[?:=)]|[.+|&]+\s|\.[a-z]")  # a line that starts so
_ENDS = (";", "{", "}", ":")
# A piece is cut short after so many lines, at about every fourth line; and in any case at so many characters.
_LONG_LINES, _LONGEST = 20, 2000
_BREAKS = re.compile(r".{400,}?[;,}\n]|.{400,}\s", re.S)
_NOT_SPACE = re.compile(r"\S")
_PASSED_OVER = 500  # characters in which a token is looked for


@cache
def _comments_and_strings(suffix: str) -> re.Pattern[str]:
    known = (pattern for suffixes, pattern in _COMMENTS.items() if suffix in suffixes.split())
    return re.compile(f"(?P<comment>{next(known, _C_COMMENTS)})|{_STRINGS}", re.S)


def _masked(text: str, path: str, *, with_strings: bool) -> str:
    """As long as the text. Comments are spaces, also at their line ends; and so may strings be letters."""

    def mask(found: re.Match[str]) -> str:
        return (
            " " * len(found[0])
            if found.lastgroup
            else "x" * len(found[0])
            if with_strings
            else found[0]
        )

    return _comments_and_strings(PurePosixPath(path).suffix[1:].lower()).sub(mask, text)


def pieces(text: str, path: str) -> list[Span]:
    """In order. Comments between statements are in none. `path` tells how comments are written."""
    masked = _masked(text, path, with_strings=True)
    spans = [span for statement in _statements(masked, text) for span in _bounded(text, *statement)]
    return spans or list(_bounded(text, 0, len(text.rstrip())))[:1]


def _statements(masked: str, text: str) -> Iterator[Span]:
    lines = [found for found in re.finditer(r"[^\n]+", masked) if not found[0].isspace()]
    brackets: list[str] = []
    first = 0
    for number, line in enumerate(lines):
        for bracket in _BRACKET.findall(line[0]):
            brackets[len(brackets) - (bracket in ")]}") :] = bracket * (bracket in "([{")
        following = lines[number + 1] if number + 1 < len(lines) else None
        is_apart = following is None or following.start() > line.end() + 1
        if following is None or (is_apart and not following[0][0].isspace()):
            brackets.clear()  # so that a bracket that is never closed has no effect further on
        is_long = number - first >= _LONG_LINES and not crc32(line[0].encode()) % 4
        if following is None or is_long or _ends(line[0], following[0], brackets[-1:], is_apart):
            start = lines[first].end() - len(lines[first][0].lstrip())
            line_start = text.rfind("\n", 0, start) + 1
            is_indented = not text[line_start:start].strip()
            yield (
                line_start if is_indented else start,
                line.start() + len(text[slice(*line.span())].rstrip()),
            )
            first = number + 1


def _ends(line: str, following: str, inside: list[str], is_apart: bool) -> bool:
    """Whether a statement ends with this line. `inside` has the innermost open bracket, if there is one."""
    code, next_code = line.strip(), following.lstrip()
    if code.endswith("\\"):
        return False
    if inside == ["("]:
        return False
    if code.endswith(_ENDS) or (inside and code.endswith((",", "["))) or is_apart:
        return True
    is_deeper = len(following) - len(next_code) > len(line) - len(line.lstrip())
    is_continued = code.endswith(_GOES_ON) or is_deeper or _CONTINUES.match(next_code)
    return code.startswith("#") or next_code.startswith("#") or not is_continued


def _bounded(text: str, start: int, end: int) -> Iterator[Span]:
    while start < end:
        stop = end
        if end - start > _LONGEST:
            found = _BREAKS.match(text, start, start + _LONGEST)
            stop = found.end() if found else start + _LONGEST
        if code := text[start:stop].rstrip():
            yield start, start + len(code)
        start = stop


def located(text: str, tokens: Sequence[str], path: str = "") -> list[Span]:
    """Where each token stands. One that the text lacks, such as an indentation, has no width."""
    masked, spans, at = _masked(text, path, with_strings=False), [], 0
    for token in tokens:
        start = len(text) if (found := _NOT_SPACE.search(masked, at)) is None else found.start()
        if not masked.startswith(token, start):
            # It is a comment itself, or the parser has passed over something.
            start = text.find(token, at, start + len(token) + _PASSED_OVER)
        spans.append((at, at) if start < 0 else (start, start + len(token)))
        at = spans[-1][1]
    return spans
