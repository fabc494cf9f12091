"""A Link Grammar dictionary: `words: expression;`, where a word may be a file that lists words."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from parsemine.errors import printable

if TYPE_CHECKING:  # every process of a parser imports this module, and needs no reader
    from parsemine.formats.decoding.text import Text

_STATEMENT = re.compile(r'((?:"[^\n]{1,100}?"(?=[\s:.])|[^:;])*+)(?::([^;]*+))?(?:;|\Z)')
_DEFINITION = re.compile(r"[^\t]*:\s*[({\[@ ]*(?:[hd]?[A-Z]+[a-z*]*[-+]|<[^<>\s]+>)")
_SUBSCRIPTED = re.compile(r"(.+?)(?:\.([a-z#][^.]*))?")


def recognizes(text: "Text") -> bool:
    is_named = text.source.plain_name.name.endswith("4.0.dict")
    ends = any(line.partition("%")[0].rstrip().endswith(";") for line in text.head)
    return is_named or (ends and any(_DEFINITION.match(line[:2000]) for line in text.head))


def definitions(text: str) -> list[tuple[str, str]]:
    """Each one's heads and its expression."""
    statements = _STATEMENT.finditer(re.sub(r'(?<!")%.*', "", text))
    return [(found[1], found[2]) for found in statements if found[2] is not None]


def is_list(head: str) -> bool:
    return head.startswith("/") and head.count("/") > 1 and not head.endswith("/")


def word_classes(text: str, listed: Callable[[str], list[str]]) -> dict[str, str]:
    """Each entry's class, such as `vc-fill`: the macro that is most peculiar to its definition.

    A definition with no macro is a class of its own, named after its first word or word list.
    `listed` gives the entries of the word list with a file name.
    """
    found = definitions(text)
    macros = [dict.fromkeys(re.findall(r"<([^<>\s]+)>", expression)) for _, expression in found]
    uses = Counter(name for used_macros in macros for name in used_macros)
    classes = {}
    for (heads, _), used_macros in zip(found, macros, strict=True):
        names = [head.strip('"') for head in heads.split()]
        for name in names:
            kind = min(
                used_macros, key=uses.__getitem__, default=names[0].rpartition("/")[2] or names[0]
            )
            for entry in listed(name.rpartition("/")[2]) if is_list(name) else [name]:
                classes[entry] = kind
    return classes


def split(entry: str) -> tuple[str, str | None]:
    """The word, and its subscript."""
    found = _SUBSCRIPTED.fullmatch(entry)
    return (found[1].strip('"') or found[1], found[2]) if found else (entry, None)


def entries(text: "Text", others: dict[str, "Text"]) -> Iterator[tuple[str, str, str | None]]:
    """Each word with its class and its subscript. `others` are the files that came with it, by name."""
    missing = set()

    def listed(name: str) -> list[str]:
        if name not in others:
            missing.add(name)
        return re.sub(r"(?m)^%.*", "", others[name].whole()).split() if name in others else []

    def included(found: re.Match[str]) -> str:
        name = found[1].rpartition("/")[2]
        if name not in others:
            missing.add(name)
        return others[name].whole() if name in others else ""

    content = re.sub(r'(?m)^#include +"?([^\s";]+)"?;?', included, text.whole())
    for entry, kind in word_classes(content, listed).items():
        word, subscript = split(entry)
        if word and not re.fullmatch(r"<.+>|(LEFT|RIGHT)-WALL|#define", word):
            yield word.replace("_", " ").strip() or word, kind or word, subscript
    if missing:
        said = f"{len(missing):,} files that it names did not come with it, such as {min(missing)[:60]}"
        text.warn("words-missing", f"{printable(said)}; send its whole folder")
