"""Link Grammar, with links as the rules and word classes as the types.

Parsed means a linkage with no null link. A sentence that fails is parsed once more with null links, and
its first word that stays unlinked is the place of the error.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from parsemine.adapters.kinds import link_grammar_library
from parsemine.adapters.kinds.link_grammar_library import Library, Pointer
from parsemine.adapters.kinds.places import token_at
from parsemine.adapters.protocol import Input, Option, Parser, Result, Setup
from parsemine.formats.lexicons import link_grammar_dictionary as syntax
from parsemine.formats.record import Parse, RuleSpan
from parsemine.formats.trees import alignment

_GUESSED = re.compile(r"\[[!?~&](?:<([^>]*)>)?\]")
_MAIN_FILE = "4.0.dict"
_NULL_LINKS, _NULL_SECONDS = 5, 1  # the most that are spent on the place of an error


class LinkGrammar(Parser):
    options = {"null_links": Option(True)}
    grace_seconds = 3 + _NULL_SECONDS  # its own timer counts whole seconds of processor time

    def __init__(self, setup: Setup) -> None:
        folder = setup.grammar[0].parent if setup.grammar[0].is_file() else setup.grammar[0]
        self._library, self._seconds = Library(folder, setup.scratch), setup.seconds
        self._finds_places, self._classes = setup.options["null_links"], _word_classes(folder)

    def parse(self, given: Input) -> Result:
        library = self._library
        with library.sentence(given.text) as sentence:
            found = library.parse(sentence, self._seconds)
            if found > 0 and given.verdict_only:
                said: Result = {"status": "parsed"}
            elif found > 0:
                with library.linkage(sentence) as linkage:
                    parse = alignment.on_tokens(self._parse_of(linkage, given.text), given.tokens)
                said = {"status": "parsed", "rules": parse.rules, "types": parse.types}
            elif found < 0:
                said = {"status": "failed" if found == -1 else "error"}
                said["message"] = " ".join(library.errors)
            elif library.is_out_of_time:
                said = {"status": "timeout"}
            else:
                said = {"status": "failed"}
                return {"tokens": given.tokens, **said, "error_at": self._place(sentence, given)}
        return {"tokens": given.tokens, **said}

    def _place(self, sentence: Pointer, given: Input) -> int | None:
        library = self._library
        is_wanted = self._finds_places and not given.verdict_only
        if not is_wanted or library.parse(sentence, _NULL_SECONDS, _NULL_LINKS) <= 0:
            return None
        with library.linkage(sentence) as linkage:
            linked = {word for _, *words in library.links(linkage) for word in words}
            words = range(len(library.entries(linkage)))
            spans = (library.span(linkage, word) for word in words if word not in linked)
            start = next((start for start, end in spans if start < end), None)
        if start is None:
            return None
        offset = len(given.text.encode()[:start].decode(errors="ignore"))
        return token_at(given.text, offset, given.tokens)

    def _parse_of(self, linkage: Pointer, text: str) -> Parse:
        """The walls are no words, so a link to one covers only its other word."""
        leaves: list[str] = []
        types: list[str | None] = []
        leaf_of: dict[int, int] = {}
        encoded = text.encode()
        for word, entry in enumerate(self._library.entries(linkage)):
            start, end = self._library.span(linkage, word)
            if start < end:
                guessed = _GUESSED.search(entry)
                leaf_of[word] = len(leaves)
                leaves.append(encoded[start:end].decode(errors="replace"))
                types.append((guessed[1] or "guessed") if guessed else self._classes.get(entry))
        rules = []
        for name, *words in self._library.links(linkage):
            # The links inside an idiom are numbered anew whenever the dictionary changes.
            if (ends := [leaf_of[w] for w in words if w in leaf_of]) and not name.startswith("_"):
                rules.append(RuleSpan(name, ends[0], ends[-1] + 1))
        return Parse(rules, types, leaves)

    @classmethod
    def version(cls) -> str:
        return link_grammar_library.version()

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        """The dictionary with the most definitions comes first."""
        found = [path for path in files if path.name == _MAIN_FILE]
        for path in sorted(found, key=lambda path: -path.read_bytes().count(b";")):
            yield {"grammar": [path.parent]}


def _word_classes(folder: Path) -> dict[str, str]:
    def text_of(path: Path) -> str:
        return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""

    return syntax.word_classes(
        text_of(folder / _MAIN_FILE), lambda name: text_of(folder / "words" / name).split()
    )
