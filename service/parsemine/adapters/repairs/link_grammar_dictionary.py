"""Link Grammar's English dictionary as a lexicon. A lexical type is one of its word lists."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from parsemine.errors import InputError
from parsemine.formats.lexicons import link_grammar_dictionary as syntax
from parsemine.schemas.repairs import Category, NewEntry

_FRAMES = {
    **{1: "intransitive", 2: "optional", 4: "transitive"},
    **{5: "intransitive-particle", 6: "optional-particle", 8: "transitive-particle"},
}
_SLOTS = {1: "base", 2: "singular", 3: "past", 4: "participle", 5: "gerund"}
# Lists that end in -const or -vowel, for "a" and "an", make one type.
_LISTS = {
    **{"n.1": "noun.count.singular", "n.2.s": "noun.count.plural", "n.3": "noun.mass"},
    **{
        "adj.1": "adjective.plain",
        "adj.2": "adjective.comparative",
        "adj.3": "adjective.superlative",
    },
    **{
        f"v.{f}.{s}": f"verb.{frame}.{slot}"
        for f, frame in _FRAMES.items()
        for s, slot in _SLOTS.items()
    },
}
# Subscripts of content words whose letter does not say so. The name keeps them from passing as closed.
_CONTENT = {**dict.fromkeys("qwg", "verb."), "s": "noun."}
_CATEGORIES: dict[str, Category] = {"n": "noun", "v": "verb", "a": "adjective"}


def _special(word: str, subscript: str | None, is_listed: bool) -> str:
    """The type of an entry outside the open lists.

    The word lists hold adverbs and names without a subscript. A single word that the grammar itself
    defines without one is a function word, and must not share their large class.
    """
    if subscript is None:
        return "special.plain" if is_listed or "_" in word else "special.function"
    return f"special.{_CONTENT.get(subscript.partition('-')[0], '')}{subscript}"


def begins_with_vowel(word: str) -> bool:
    return bool(re.match(r"(?!eu|uni|us[ae]|uti|one)[aeiou]|h(our|on[eo]|eir)", word.lower()))


class Dictionary:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        if not (folder / "4.0.dict").is_file():
            raise InputError(
                str(folder), None, "has no 4.0.dict; give a folder such as link-grammar/en"
            )
        self.text = (folder / "4.0.dict").read_text(encoding="utf-8")
        self._expressions: dict[tuple[str, bool], str] = {}  # by type, and whether for a vowel
        self._entries: list[tuple[str, str]] = []
        for heads, expression in syntax.definitions(self.text):
            for head in heads.split():
                if head.startswith("/en/words/"):
                    self._add_list(head.rpartition("/")[2], " ".join(expression.split()))
                elif not head.startswith(("<", "#")):
                    self._add(head, None, is_listed=False)

    def _add_list(self, name: str, expression: str) -> None:
        kind = _LISTS.get(re.sub(r"^words\.|-const$|-vowel$", "", name))
        if kind:
            self._expressions.setdefault((kind, name.endswith("-vowel")), expression)
        for entry in (self.folder / "words" / name).read_text(encoding="utf-8").split():
            self._add(entry, kind, is_listed=True)

    def _add(self, entry: str, kind: str | None, *, is_listed: bool) -> None:
        if found := re.fullmatch(r"(.+?)(?:\.([a-z#][^.]*))?", entry.strip('"')):
            self._entries.append((found[1], kind or _special(found[1], found[2], is_listed)))

    @property
    def open_types(self) -> dict[str, Category]:
        return {kind: _CATEGORIES[kind[0]] for kind, _ in sorted(self._expressions)}

    def lexicon(self) -> str:
        """The whole dictionary as a table of forms and types."""
        return "form\ttype\n" + "".join(
            f"{word}\t{kind}\n" for word, kind in dict.fromkeys(self._entries)
        )

    def subscript(self, kind: str) -> str:
        return f"{kind[0]}-learnt{list(self.open_types).index(kind)}"

    def definitions(self, entries: Iterable[NewEntry]) -> Iterator[str]:
        """Lines that add the entries when they are appended to 4.0.dict."""
        for word, kind in sorted({(entry.word, entry.type) for entry in entries}):
            if kind in self.open_types and re.fullmatch(r"[^\W_][^\W_]*(?:['’-][^\W_]+)*", word):
                expression = (
                    self._expressions.get((kind, begins_with_vowel(word)))
                    or self._expressions[kind, False]
                )
                yield f"{word}.{self.subscript(kind)}: {expression};\n"
