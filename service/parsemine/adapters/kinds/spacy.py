"""A spaCy pipeline, whose dependency trees are judged against the corpus's gold trees."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from parsemine.adapters.protocol import Input, Option, Parser, Result, Setup


class Spacy(Parser):
    packages = ("spacy",)
    needs_gold = True
    options = {"code": Option("")}  # a file that registers components, as for spaCy's own --code

    def __init__(self, setup: Setup) -> None:
        import spacy

        if code := setup.options["code"]:
            spacy.util.import_file("parsemine_code", code)
        self._pipeline = spacy.load(setup.grammar[0])

    def parse(self, given: Input) -> Result:
        words = [token for token in self._pipeline(given.text) if not token.is_space]
        numbers = {word.i: number for number, word in enumerate(words, 1)}
        heads = [
            next((numbers[above.i] for above in word.ancestors if above.i in numbers), 0)
            for word in words
        ]
        return {
            "status": "parsed",
            "tokens": [word.text for word in words],
            "heads": heads,
            "relations": ["root" if word.dep_ == "ROOT" else word.dep_ for word in words],
        }

    @classmethod
    def recognize(cls, files: Sequence[Path]) -> Iterator[dict[str, Any]]:
        present = set(files)
        for path in files:
            if path.name == "meta.json" and path.with_name("config.cfg") in present:
                yield {"grammar": [path.parent]}
