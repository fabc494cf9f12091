"""The forms, lemmas and tags of a JSON Lines record. Faults are raised as ValueError."""

from itertools import pairwise
from typing import Annotated, Any

import msgspec

from parsemine.formats.record import Word

_LIGHTEST = 1e-9
_Node = Annotated[int, msgspec.Meta(ge=0, lt=2**31)]


class Edge(msgspec.Struct, omit_defaults=True):
    """An entry of "words", which can say all that "forms", "lemmas" and "tags" can, and more."""

    form: str
    start: int
    end: int
    lemma: str | None = None
    tag: str | None = None
    weight: Annotated[float, msgspec.Meta(ge=_LIGHTEST, le=1)] = 1.0
    origin: _Node | None = msgspec.field(default=None, name="from")
    target: _Node | None = msgspec.field(default=None, name="to")


def from_edges(edges: list[Edge], length: int) -> list[Word]:
    weighted = any(edge.weight < 1 for edge in edges)
    words = []
    for number, edge in enumerate(edges):
        if not 0 <= edge.start < edge.end <= length:
            raise ValueError(f"words[{number}] must have 0 <= start < end <= {length}")
        word = Word(edge.form, edge.start, edge.end, edge.lemma, edge.tag, edge.weight)
        if weighted:
            word.origin = edge.start if edge.origin is None else edge.origin
            word.target = edge.end if edge.target is None else edge.target
            if word.origin >= word.target:
                raise ValueError(f'words[{number}] must have "from" < "to"')
        words.append(word)
    return words


def from_columns(
    tokens: list[str], forms: list[Any] | None, lemmas: list[Any] | None, tags: list[Any] | None
) -> list[Word]:
    words, first_of_token = _forms(tokens, forms or tokens)
    for word, tag in zip(words, _per_word("tags", tags, words, first_of_token), strict=True):
        if not isinstance(tag, str | None):
            raise ValueError('each of "tags" must be a string or null')
        word.tag = tag
    choices = _per_word("lemmas", lemmas, words, first_of_token)
    if all(isinstance(lemma, str | None) for lemma in choices):
        for word, lemma in zip(words, choices, strict=True):
            word.lemma = lemma
        return words
    edges = [
        Edge(word.form, word.start, word.end, lemma, word.tag, weight, node, node + 1)
        for node, (word, choice) in enumerate(zip(words, choices, strict=True))
        for lemma, weight in _alternatives(choice)
    ]
    return from_edges(edges, len(tokens))


def _forms(tokens: list[str], forms: list[Any]) -> tuple[list[Word], list[int]]:
    """The words, and for each token the index at which its words begin, then the number of words."""
    if len(forms) != len(tokens):
        raise ValueError(
            f'"forms" has {len(forms)} entries for {len(tokens)} tokens; give a list where a token'
            " has several forms, and null where it continues the form before"
        )
    words: list[Word] = []
    first_of_token = []
    for index, entry in enumerate(forms):
        first_of_token.append(len(words))
        if entry is None and words:
            words[-1].end = index + 1
            continue
        for form in entry if isinstance(entry, list) and entry else [entry]:
            if not isinstance(form, str):
                raise ValueError(f"forms[{index}] must be a string or a list of strings")
            words.append(Word(form, index, index + 1))
    return words, [*first_of_token, len(words)]


def _per_word(
    key: str, entries: list[Any] | None, words: list[Word], first_of_token: list[int]
) -> list[Any]:
    """Entries given one a token, nested like "forms", or else one a form."""
    if not entries:
        return [None] * len(words)
    sizes = [end - start for start, end in pairwise(first_of_token)]
    if len(entries) == len(sizes):
        spread: list[Any] = []
        for entry, size in zip(entries, sizes, strict=True):
            if size == 1:
                spread.append(entry)
            elif size > 1 and isinstance(entry, list) and len(entry) == size:
                spread.extend(entry)
            elif size > 1 or entry is not None:
                break
        else:
            return spread
    if len(entries) != len(words):
        raise ValueError(f'"{key}" has {len(entries)} entries for {len(words)} words')
    return entries


def _alternatives(choice: Any) -> list[tuple[str | None, float]]:
    """Lemmas with weights scaled to sum to 1."""
    if isinstance(choice, str | None):
        return [(choice, 1.0)]
    entries = choice.items() if isinstance(choice, dict) else choice
    pairs = []
    for entry in entries if isinstance(choice, dict | list) else [None]:
        match entry:
            case str():
                pairs.append((entry, 1.0))
            case [str(lemma), int(weight) | float(weight)] | {
                "lemma": str(lemma),
                "weight": int(weight) | float(weight),
            } if 0 <= weight < 1e100:
                pairs.append((lemma, float(weight)))
            case _:
                raise ValueError(
                    'a lemma must be a string, or alternatives such as {"see": 0.7, "saw": 0.3}'
                )
    total = sum(weight for _, weight in pairs)
    if total == 0:
        raise ValueError("a lemma's alternatives must have some weight")
    return [(lemma, weight / total) for lemma, weight in pairs if weight / total >= _LIGHTEST]


def to_json(words: list[Word], tokens: list[str]) -> dict[str, Any]:
    weighted = any(word.weight < 1 for word in words)
    spans = [(word.start, word.end) for word in words]
    if weighted or spans != [(index, index + 1) for index in range(len(tokens))]:
        edges = [Edge(w.form, w.start, w.end, w.lemma, w.tag, w.weight) for w in words]
        for edge, word in zip(edges, words, strict=True):
            if weighted:
                edge.origin, edge.target = word.origin, word.target
        return {"words": edges}
    forms, lemmas, tags = zip(*((word.form, word.lemma, word.tag) for word in words), strict=True)
    columns = {"lemmas": lemmas, "tags": tags}
    filled = {key: column for key, column in columns.items() if any(column)}
    return filled if filled and list(forms) == tokens else {"forms": forms, **filled}
