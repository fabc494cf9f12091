"""Writes new TDL entries as the lexicon writes its own of the same type."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

_SAMPLE = 30  # entries of a type
_STRING = re.compile(r'"((?:[^"\\]|\\.)*)"')
_PREDICATE = re.compile(r"_[^_]+(_[a-z](?:_[^_]*)?_rel|_[a-z](?:_[^_]*)?)")
# Private-use characters mark where the word goes, as it is spelled and inside a predicate.
_WORD, _STEM = "\ue000", "\ue001"


class Templates:
    """For each type, the commonest shape of its entries."""

    def __init__(self) -> None:
        self._shapes: defaultdict[str, Counter[str]] = defaultdict(Counter)

    def learn(self, kind: str, word: str, body: Callable[[], str]) -> None:
        def general(string: re.Match[str]) -> str:
            if re.sub(r"\\(.)", r"\1", string[1]) == word:
                return f'"{_WORD}"'
            predicate = _PREDICATE.fullmatch(string[1])
            return f'"_{_STEM}{predicate[1]}"' if predicate else string[0]

        if self._shapes[kind].total() < _SAMPLE and (text := body()) and "\x00" not in text:
            self._shapes[kind][_STRING.sub(general, text)] += 1

    def by_type(self) -> dict[str, str]:
        return {
            kind: shapes.most_common(1)[0][0] for kind, shapes in self._shapes.items() if shapes
        }


def written(templates: Mapping[str, str], entries: Iterable[tuple[str, str]]) -> Iterator[str]:
    """`entries`: words and their types."""
    names: Counter[str] = Counter()
    for word, kind in sorted(entries):
        name = re.sub(r"[^\w+-]", "_", f"{word}_{kind}").lower()
        names[name] += 1
        # A type that has only entries of several words borrows another's shape.
        body = templates.get(kind) or f"{kind} &{next(iter(templates.values())).partition('&')[2]}"
        escaped = re.sub(r'["\\]', r"\\\g<0>", word)
        filled = body.translate(
            {ord(_WORD): escaped, ord(_STEM): re.sub(r"[\s_]+", "+", escaped.lower())}
        )
        yield f"\n{name}_learnt{names[name]} := {filled}.\n"
