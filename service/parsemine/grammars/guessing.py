"""Guesses which changed line broke a sentence, with no parser. docs/lines.md has the method.

A line is a claim of the form "this *site* no longer takes that". The site is its definition: a rule, a type
or some words; or for a macro, whatever uses the macro. A sentence fits the claim where its old parse has
the site together with what the line lost. Each such feature weighs more, the less the new build uses it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from parsemine.grammars import hunks, notation
from parsemine.grammars.hunks import CodeLine, Mentions
from parsemine.grammars.usage import WORD, Feature, FeatureUsage, Parsed, Symbol
from parsemine.schemas.edits import ChangedLine, RelatedDefinition

# How much a feature counts, as a share of its weight.
_LISTED_WORD = 2.0  # a word that the line adds to a list or a head, or takes from one
_LOST_AT_SITE = 1.0
_LOST_ELSEWHERE = 0.4
_KEPT_AT_SITE = 0.3  # the line has it before and after
_SITE = 0.4
_FURTHER = 0.5  # of the second feature of a kind, and again of each further one
_ONLY_ADDS = 0.4  # a line that takes nothing out seldom breaks anything
_STEP = 0.9  # for each macro that lies between
_MOST_STEPS = 6
_NEAR_ERROR = 1.15
Place = tuple[int, int]


@dataclass(frozen=True)
class Guess:
    """A line's fit with one sentence."""

    score: float
    line: int  # its place among the edit's lines
    hunk: int
    place: Place = (0, 0)  # the tokens that fit best
    names: tuple[str, ...] = ()

    def nowhere(self) -> "Guess":
        """For a sentence whose tokens are no longer those of its parse."""
        return replace(self, place=(0, 0))


@dataclass
class _Claim:
    line: CodeLine
    sites: dict[Symbol, float]
    # For each name of the line, the symbols that it may stand for.
    lost: list[dict[Symbol, float]]
    kept: list[dict[Symbol, float]]
    listed: dict[Symbol, float]
    idioms: list[list[str]] = field(default_factory=list)


class Guesser:
    def __init__(
        self,
        lines: Sequence[ChangedLine],
        related: Iterable[RelatedDefinition],
        usage: FeatureUsage,
    ) -> None:
        self._usage = usage
        self._users: defaultdict[str, list[RelatedDefinition]] = defaultdict(list)
        self._bodies: defaultdict[str, list[str]] = defaultdict(list)
        for definition in related:
            for name in definition.uses:
                self._users[name].append(definition)
            for name in notation.defined_names(definition.head):
                self._bodies[name] += definition.uses
        self._sites_by_head: dict[str, dict[Symbol, float]] = {}
        self._symbols_by_name: dict[str, dict[Symbol, float]] = {}
        self._claims = list(map(self._claim, hunks.read(lines)))
        self._by_symbol: defaultdict[Symbol, list[int]] = defaultdict(list)
        for number, claim in enumerate(self._claims):
            first_words = ((WORD, idiom[0]) for idiom in claim.idioms)
            for symbol in set().union(claim.sites, claim.listed, first_words, *claim.lost):
                self._by_symbol[symbol].append(number)
        # The best line of each hunk, for a sentence that no line fits.
        self.lines_for_any_sentence = _best_of_each_hunk(
            Guess(_prior(claim.line), claim.line.number, claim.line.hunk) for claim in self._claims
        )

    def _claim(self, line: CodeLine) -> _Claim:
        changed_words = line.head_words & {*line.removed.words, *line.added.words}
        sites = self._sites(line.changed.definition or "")
        kept = (line.before - line.removed) + (
            line.added if not line.changed.before else Mentions()
        )
        return _Claim(
            line,
            sites,
            self._symbols(line.removed, line.head_words),
            self._symbols(kept, line.head_words),
            {(WORD, word): 1 for word in changed_words},
            [word.split("_") for word in changed_words if "_" in word.strip("_")],
        )

    def _symbols(self, mentions: Mentions, head_words: frozenset[str]) -> list[dict[Symbol, float]]:
        by_name = [self._stands_for(name) for name in mentions.names]
        for word in mentions.words.keys() - head_words:
            spelling = word.rpartition(":")[0] if word[1:-1].count(":") == 1 else word
            by_name.append({(WORD, spelling): 1, **self._usage.meanings(word)})
        return list(filter(None, by_name))

    def _stands_for(self, name: str) -> dict[Symbol, float]:
        """A name that no parse shows is a macro or a hidden rule, and stands for the names in its body."""
        if name not in self._symbols_by_name:
            found: dict[Symbol, float] = {}
            level, seen = [name], {name}
            for step in range(_MOST_STEPS):
                hidden = []
                for inner in level:
                    meanings = self._usage.meanings(inner)
                    _add(found, meanings, _STEP**step)
                    hidden += [] if meanings and step else self._bodies.get(inner, [])
                level = [inner for inner in dict.fromkeys(hidden) if inner not in seen]
                seen.update(level)
                if step == 0 and self._usage.is_rule(found):
                    break
            self._symbols_by_name[name] = found
        return self._symbols_by_name[name]

    def _sites(self, head: str) -> dict[Symbol, float]:
        """Where a parse shows that it used this definition."""
        if head not in self._sites_by_head:
            found: dict[Symbol, float] = {}
            level, seen = [head], {head}
            for step in range(_MOST_STEPS):
                users = []
                for inner in level:
                    words = ((WORD, word.casefold()) for word in notation.listed_words(inner))
                    _add(found, dict.fromkeys(words, 1), _STEP**step)
                    for name in notation.defined_names(inner):
                        _add(found, meanings := self._usage.meanings(name), _STEP**step)
                        users += [] if self._usage.is_rule(meanings) else self._users.get(name, [])
                level = [user for user in dict.fromkeys(u.head for u in users) if user not in seen]
                seen.update(level)
            self._sites_by_head[head] = found
        return self._sites_by_head[head]

    def lines(self, parsed: Parsed, error_at: int | None = None) -> list[Guess]:
        """Each line that fits the sentence at all, the likeliest first."""
        at_site: defaultdict[Symbol, list[Symbol]] = defaultdict(list)
        for site, other in parsed.places:
            at_site[site] += [other] if other else []
        numbers = {number for symbol in at_site for number in self._by_symbol.get(symbol, ())}
        fits = (self._fit(self._claims[n], parsed, at_site, error_at) for n in sorted(numbers))
        return sorted((fit for fit in fits if fit.score), key=lambda fit: -round(fit.score, 6))

    def _fit(
        self,
        claim: _Claim,
        parsed: Parsed,
        at_site: dict[Symbol, list[Symbol]],
        error_at: int | None,
    ) -> Guess:
        weight = self._usage.weight

        def best(
            meanings: list[dict[Symbol, float]], site: Symbol | None
        ) -> list[tuple[float, Feature]]:
            """For each name, the feature that fits it best."""
            present = at_site[site] if site else at_site
            found = {}
            for symbols in meanings:
                scored = [
                    (symbols[symbol] * weight(feature), feature)
                    for symbol in present
                    if symbol in symbols
                    for feature in [(site, symbol) if site else (symbol, None)]
                ]
                if scored:
                    score, feature = max(scored)
                    found[feature] = score
            return sorted(((score, feature) for feature, score in found.items()), reverse=True)

        readings: list[tuple[float, list[Feature]]] = []
        for score, feature in best([claim.listed], None):
            readings.append((_LISTED_WORD * score, [feature]))
        if lost := best(claim.lost, None):
            readings.append((_LOST_ELSEWHERE * _summed(lost), [feature for _, feature in lost]))
        for site in sorted(claim.sites.keys() & at_site.keys()):
            lost, kept = best(claim.lost, site), best(claim.kept, site)
            score = _LOST_AT_SITE * _summed(lost) + _KEPT_AT_SITE * _summed(kept)
            score += _SITE * weight((site, None))
            score *= claim.sites[site] * (1 if claim.line.changed.before else _ONLY_ADDS)
            readings.append((score, [*(feature for _, feature in lost + kept), (site, None)]))
        guesses = [self._guess(claim, parsed, error_at, *reading) for reading in readings]
        for words in claim.idioms:
            if place := parsed.idiom_place(words):
                score = _LISTED_WORD * sum(weight(((WORD, word), None)) for word in words)
                guesses.append(
                    Guess(score, claim.line.number, claim.line.hunk, place, tuple(words))
                )
        nothing = Guess(0, claim.line.number, claim.line.hunk)
        return max(guesses, key=lambda guess: guess.score, default=nothing)

    def _guess(
        self,
        claim: _Claim,
        parsed: Parsed,
        error_at: int | None,
        score: float,
        features: list[Feature],
    ) -> Guess:
        places = parsed.places[features[0]]
        near = [p for p in places if error_at is not None and p[0] - 1 <= error_at <= p[1]]
        names = dict.fromkeys(s[1] for feature in features for s in reversed(feature) if s)
        score *= claim.line.plausibility * (_NEAR_ERROR if near else 1)
        return Guess(score, claim.line.number, claim.line.hunk, (near or places)[0], tuple(names))


def _add(found: dict[Symbol, float], more: dict[Symbol, float], factor: float) -> None:
    for symbol, sureness in more.items():
        found[symbol] = max(found.get(symbol, 0), factor * sureness)


def _summed(scored: list[tuple[float, Feature]]) -> float:
    return sum(score * _FURTHER**rank for rank, (score, _) in enumerate(scored))


def _prior(line: CodeLine) -> float:
    """For a sentence that no line fits. It is below every score of a line that does."""
    return line.plausibility * (1 if line.removed else _ONLY_ADDS) / 1000


def _best_of_each_hunk(guesses: Iterable[Guess]) -> list[Guess]:
    best: dict[int, Guess] = {}
    for guess in sorted(guesses, key=lambda guess: -round(guess.score, 6)):
        best.setdefault(guess.hunk, guess)
    return list(best.values())
