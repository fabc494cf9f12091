"""Parses plain sentences with spaCy, into the words and trees of Universal Dependencies."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass
from typing import Any, TypeVar

from scipy.special import softmax

from parsemine.errors import Invalid, quoted
from parsemine.repairs.agreement.language import Language, plain

_SENTENCES_IN_A_BATCH = 32
_TOKENS_IN_A_BATCH = 2000  # spaCy needs some 14 KB for each
_LIKELY = 0.05  # the chance from which a word's other tag counts

T = TypeVar("T", bound=Sized)


@dataclass
class ParsedText:
    rows: list[list[str]]
    other_tags: dict[int, list[str]]  # by word number: those that the tagger also thought likely


class SpacyParser:
    def __init__(self, model: str, code: str, language: Language) -> None:
        import spacy

        self._nlp = spacy.load(model, exclude=["ner"])
        if self._nlp.lang != code or "parser" not in self._nlp.pipe_names:
            raise Invalid(f"model: {quoted(model)} is no dependency parser for {quoted(code)}")
        self._words = {form: key.split() for key, form in language.spelling.contractions.items()}

    def _document(self, text: str) -> Any:
        # The model knows one apostrophe and one space. Each is replaced by one character, so offsets hold.
        document = self._nlp.make_doc(re.sub(r"\s", " ", text).replace("’", "'"))
        kept = [token for token in document if not token.is_space]
        document = type(document)(
            self._nlp.vocab,
            words=[token.text for token in kept],
            spaces=[text[token.idx + len(token) :][:1].isspace() for token in kept],
            sent_starts=[at == 0 for at in range(len(kept))],
        )
        document.user_data["written"] = [text[t.idx : t.idx + len(t)] for t in kept]
        return document

    def _chances(self, document: Any) -> list[dict[str, float]]:
        """Of each token's tags."""
        found: list[dict[str, float]] = [defaultdict(float) for _ in document]
        if "morphologizer" in self._nlp.pipe_names:
            tagger: Any = self._nlp.get_pipe("morphologizer")
            tags = [label.partition("POS=")[2].partition("|")[0] for label in tagger.labels]
            (scores,) = tagger.model.predict([document])
            for by_tag, chances in zip(found, softmax(scores, axis=1), strict=True):
                for at in (chances > _LIKELY / 10).nonzero()[0]:
                    by_tag[tags[at]] += float(chances[at])
        return found

    def parse(self, texts: Iterable[str]) -> Iterator[ParsedText]:
        for batch in _batches(map(self._document, texts)):
            yield from map(self._converted, self._nlp.pipe(batch, batch_size=len(batch)))

    def _converted(self, document: Any) -> ParsedText:
        """A contraction such as "aux" becomes its preposition and its article."""
        parts = [
            self._words.get(plain(token.text), []) if token.dep_ in ("case", "det") else []
            for token in document
        ]
        parts = [
            pieces * (token.pos_ == "ADP") for token, pieces in zip(document, parts, strict=True)
        ]
        numbers = [1]
        for pieces in parts:
            numbers.append(numbers[-1] + (len(pieces) or 1))
        root = next(token.i for token in document if token.head.i == token.i)
        parsed, chances = ParsedText([], {}), self._chances(document)
        for token, written, pieces in zip(
            document, document.user_data["written"], parts, strict=True
        ):
            number, head, relation = numbers[token.i], numbers[token.head.i], token.dep_
            if token.head.i == token.i:
                head, relation = (0, "root") if token.i == root else (numbers[root], "parataxis")
            notes = "_" if token.whitespace_ or token.i == len(document) - 1 else "SpaceAfter=No"
            if pieces:
                parsed.rows += [
                    [f"{number}-{number + 1}", written, *"_______", notes],
                    _row(number, pieces[0], pieces[0], "ADP", head, "case"),
                    _row(number + 1, pieces[1], "_", "DET", head, "det"),
                ]
                continue
            lemma, tag = token.lemma_ or "_", token.pos_ or "X"
            parsed.rows.append(_row(number, written, lemma, tag, head, relation, notes))
            likely = [
                other_tag for other_tag, chance in chances[token.i].items() if chance > _LIKELY
            ]
            parsed.other_tags[number] = [other_tag for other_tag in likely if other_tag != tag]
        return parsed


def _batches(documents: Iterable[T]) -> Iterator[list[T]]:
    """A sentence of more tokens than a batch may have is one by itself."""
    batch: list[T] = []
    for document in documents:
        tokens = sum(map(len, batch)) + len(document)
        if batch and (tokens > _TOKENS_IN_A_BATCH or len(batch) == _SENTENCES_IN_A_BATCH):
            yield batch
            batch = []
        batch.append(document)
    if batch:
        yield batch


def _row(
    number: int, form: str, lemma: str, tag: str, head: int, relation: str, notes: str = "_"
) -> list[str]:
    return [str(number), form, lemma, tag, "_", "_", str(head), relation, "_", notes]
