"""Which of a lexicon's types are open classes, and which closed, from how many words each holds."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import fmean

from parsemine.errors import Invalid, quoted
from parsemine.schemas.repairs import MORPHOLOGY, Category

_NAMES: dict[Category, str] = {
    "noun": "n|nc|nn|nns|noun",
    "verb": "v|vb[dgnpz]?|verb",
    "adjective": "a|aj|jj|adj|adjective",
}
_FEWEST_WORDS = 20
_SMALL, _LARGE = 0.005, 0.02  # shares of the lexicon's words, between which their length decides
_SHORT = 0.85  # of the mean length: function words are shorter
_USUAL_INFLECTION = 0.05  # the share of a type's words that have it
_MOST_TYPES = 500


def base(kind: str) -> str:
    return kind.partition(MORPHOLOGY)[0]


def category(kind: str) -> Category:
    """From its name, where that tells. It labels a type, and has no say in whether it is open."""
    parts = re.findall(r"[^\W\d_]+", base(kind).lower())
    named = (
        name for part in parts for name, pattern in _NAMES.items() if re.fullmatch(pattern, part)
    )
    return next(named, "other")


class Classes:
    def __init__(self, entries: Iterable[tuple[str, str]], given: Mapping[str, Category]) -> None:
        """`entries`: each one's lemma, or else its form, and its type."""
        words: defaultdict[str, set[str]] = defaultdict(set)
        for word, kind in entries:
            words[kind].update(
                [] if re.search(r"[\d\s]", word) or not any(map(str.isalpha, word)) else [word]
            )
        bases: defaultdict[str, set[str]] = defaultdict(set)
        for kind, of_type in words.items():
            bases[base(kind)] |= of_type
        self._large = _large(bases)
        strange = sorted(given.keys() - words.keys() - bases.keys())
        if given and len(strange) == len(given):
            raise Invalid(
                f"open_types: the lexicon has no type {quoted(strange[0])}; its largest are {_largest(bases)}"
            )
        chosen = dict(given) or dict.fromkeys(sorted(self._large), "other")
        if not chosen:
            raise Invalid(
                f"no type of the lexicon holds {_FEWEST_WORDS} words; name the open ones with"
                f" --open-types (open_types in the API). Its largest are {_largest(bases)}"
            )
        usual = (k for k in words if len(words[k]) >= _USUAL_INFLECTION * len(bases[base(k)]))
        inflections = sorted(
            (k for k in usual if base(k) in chosen), key=lambda k: (-len(words[k]), k)
        )
        kinds = {*inflections[:_MOST_TYPES], *(k for k in chosen if k in words or k not in bases)}
        self.open: dict[str, Category] = {}
        for kind in sorted(kinds):
            named = chosen.get(kind) or chosen[base(kind)]
            self.open[kind] = category(kind) if named == "other" else named
        self._large |= set(map(base, self.open))

    def is_closed(self, kind: str) -> bool:
        """A small type, unless its name says that it is a rare kind of noun, verb or adjective."""
        return base(kind) not in self._large and category(kind) == "other"


def _large(bases: Mapping[str, set[str]]) -> set[str]:
    """Measured against all but the largest type, which may be a long list of names or numerals."""
    lengths = [len(word) for words in sorted(bases.values(), key=len)[:-1] for word in words]
    mean = fmean(lengths or [0])
    return {
        kind
        for kind, words in bases.items()
        if len(words) >= max(_FEWEST_WORDS, _SMALL * len(lengths))
        and (len(words) >= _LARGE * len(lengths) or fmean(map(len, words)) >= _SHORT * mean)
    }


def _largest(bases: Mapping[str, set[str]]) -> str:
    return ", ".join(map(quoted, sorted(bases, key=lambda kind: (-len(bases[kind]), kind))[:5]))
