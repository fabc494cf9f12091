"""A spaCy pipeline, whose dependency trees are judged against the corpus's gold trees."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from parsemine.adapters.protocol import Input, Parser, Result, Setup, Unusable


class Spacy(Parser):
    packages = ("spacy",)
    needs_gold = True

    def __init__(self, setup: Setup) -> None:
        import spacy

        self._pipeline = spacy.load(setup.grammar[0])
        assigned = (
            self._pipeline.get_pipe_meta(name).assigns for name in self._pipeline.pipe_names
        )
        if "attribute_ruler" not in self._pipeline.pipe_names and not any(
            "token.dep" in attributes for attributes in assigned
        ):
            raise Unusable("the pipeline has no component that gives dependency relations")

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
