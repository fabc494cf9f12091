"""What parses use: the words, types and rules of a sentence, and how many of a build's parses have each."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log

from parsemine.formats.record import RuleSpan
from parsemine.grammars import notation

WORD, NAME = "word", "name"
# A word without case, or the name of a type or rule.
Symbol = tuple[str, str]
# A symbol alone; or one with another that stands at it: its child, its type, or a link that ends there.
Feature = tuple[Symbol, Symbol | None]
_LONGEST_IDIOM = 4
SAMPLE = 8000  # how many of a build's parses are enough to tell what it uses


@dataclass(frozen=True)
class Parsed:
    """A sentence with one build's parse of it. It may have no rules and no types."""

    tokens: Sequence[str]
    types: Sequence[str | None] = ()
    rules: Sequence[RuleSpan] = ()

    @cached_property
    def places(self) -> dict[Feature, list[tuple[int, int]]]:
        """The tokens that each of its features covers; (0, 0) where those are not known."""
        places: defaultdict[Feature, list[tuple[int, int]]] = defaultdict(list)
        for feature, place in self.features():
            places[feature].append(place)
        return dict(places)

    def features(self) -> Iterator[tuple[Feature, tuple[int, int]]]:
        at_token: list[list[Symbol]] = [[(WORD, token.casefold())] for token in self.tokens]
        for symbols, kind in zip(at_token, self.types, strict=False):
            symbols += [(NAME, kind)] if kind else []
        for token, symbols in enumerate(at_token):
            for symbol in symbols:
                yield (symbol, None), (token, token + 1)
                yield (symbol, symbols[-1] if symbol[0] == WORD else symbols[0]), (token, token + 1)
        yield from self._of_rules(at_token)

    def _of_rules(self, at_token: list[list[Symbol]]) -> Iterator[tuple[Feature, tuple[int, int]]]:
        """Rules may be a tree or links, so a rule stands both at its parent and at its outermost tokens."""
        placed = [
            (r.start, r.end, (NAME, r.name)) for r in self.rules if r.end and r.start is not None
        ]
        placed = [rule for rule in placed if rule[1] <= len(at_token)]
        if not placed:
            yield from ((((NAME, rule.name), None), (0, 0)) for rule in self.rules)
        above: list[tuple[int, int, Symbol]] = []
        nearest: dict[int, tuple[int, int, Symbol]] = {}  # the narrowest rule over each token
        for start, end, symbol in sorted(placed, key=lambda rule: (rule[0], -rule[1])):
            yield (symbol, None), (start, end)
            while above and above[-1][1] < end:
                above.pop()
            if above:
                yield (above[-1][2], symbol), (start, end)
            above.append((start, end, symbol))
            nearest.update(dict.fromkeys(range(start, end), above[-1]))
            for token in {start, end - 1}:
                yield from (((site, symbol), (token, token + 1)) for site in at_token[token])
        for token, (_, _, parent) in nearest.items():
            yield from (((parent, child), (token, token + 1)) for child in at_token[token])

    def idiom_place(self, words: Sequence[str]) -> tuple[int, int] | None:
        """Where these words stand in a row."""
        if 1 < len(words) <= _LONGEST_IDIOM:
            tokens = [token.casefold() for token in self.tokens]
            for start in range(len(tokens)):
                if tokens[start : start + len(words)] == list(words):
                    return start, start + len(words)
        return None


class FeatureUsage:
    """How telling the features of the changed sentences are, by a sample of the parses that still work."""

    def __init__(self, changed: Collection[Parsed], working: Iterable[Parsed]) -> None:
        self._in_changed = Counter(feature for parsed in changed for feature in parsed.places)
        self._in_working: Counter[Feature] = Counter()
        self._sentences = 0
        symbols = {symbol for symbol, _ in self._in_changed}
        self._rules = {(NAME, rule.name) for parsed in changed for rule in parsed.rules}
        for parsed in working:
            self._sentences += 1
            self._rules.update((NAME, rule.name) for rule in parsed.rules)
            features = {feature for feature, _ in parsed.features()}
            self._in_working.update(features & self._in_changed.keys())
            symbols.update(symbol for symbol, other in features if other is None)
        self._by_stem: defaultdict[str, list[tuple[str, Symbol]]] = defaultdict(list)
        for symbol in symbols:
            for spelling in _spellings(symbol[1]) if symbol[0] == NAME else ():
                self._by_stem[notation.stem(spelling)].append((spelling, symbol))
        self._meanings: dict[str, dict[Symbol, float]] = {}

    def weight(self, feature: Feature) -> float:
        """It is high for what the changed sentences have and the build no longer uses."""
        rarity = log((self._sentences + 20) / (self._in_working[feature] + 0.5))
        return rarity + 0.5 * log(self._in_changed[feature])

    def is_rule(self, symbols: Iterable[Symbol]) -> bool:
        """Whether parses show one of them as a rule. A macro may give its name to a type, but to no rule."""
        return not self._rules.isdisjoint(symbols)

    def meanings(self, name: str) -> dict[Symbol, float]:
        """The rules and types that a name in the grammar may stand for, and how surely."""
        if name not in self._meanings:
            found = self._meanings[name] = {}
            for spelling, symbol in self._by_stem.get(notation.stem(name), ()):
                if (likeness := notation.likeness(name, spelling)) > 0.5:
                    found[symbol] = max(found.get(symbol, 0), likeness)
        return self._meanings[name]


def _spellings(name: str) -> list[str]:
    """A terminal may quote its word, as in 'virði:hk'_et."""
    return [name, *notation.literals(name)[:1]] if name[0] in "'\"" else [name]
