"""The rules, types and words that a finding names, and the changed lines that have those names."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from parsemine.choices import FindingKind
from parsemine.grammars import hunks
from parsemine.grammars.notation import likeness, stem
from parsemine.schemas.edits import ChangedLine
from parsemine.schemas.findings import Content, Pattern

_ATOM = re.compile(r'(\w+)=("(?:[^"\\]|\\.)*+")')
_ROLES = {
    **dict.fromkeys(("rule", "family", "loose"), "rule"),
    "type": "type",
    **dict.fromkeys(("word", "any", "lemma", "form"), "word"),
}
# An alternative fits the sentences as well, but the finding was named otherwise for a reason.
_ALTERNATIVE_WEIGHT = 0.5
_SHOWN = 5
_TOKEN = re.compile(r"\w+(?:(?:[-'’]|\*+)\w+)*")
# How much a name counts: in what the edit took out, in what it put in, in the head of the line's
# definition, and in the rest of the line. An edit is most often to a production's children.
_WEIGHTS = {
    "parent": (1.0, 0.5, 3.0, 0.3),
    "child": (2.0, 1.0, 0.8, 0.3),
    "rule": (3.0, 2.0, 2.0, 0.5),
    "type": (3.0, 2.0, 2.5, 0.5),
    "word": (3.0, 2.0, 2.0, 0.3),
}
# A line is shown if it has this share of the best one's score.
_CLOSE = 0.4


class Name(NamedTuple):
    role: str  # rule, type or word; or in a production, parent or child
    text: str
    weight: float  # the share of the finding that has it


def names_of(content: Content) -> list[Name]:
    weights: dict[tuple[str, str], float] = {}
    for patterns, factor in (content.patterns, 1), (content.alternatives, _ALTERNATIVE_WEIGHT):
        for pattern in patterns:
            for name in _in_pattern(pattern):
                weight = factor * min(pattern.sentences / content.explains, 1)
                weights[name] = max(weights.get(name, 0), weight)
    if content.kind is FindingKind.WORD and content.words:
        weights["word", content.words[0]] = 1
    return [Name(*name, weight) for name, weight in weights.items()]


def _in_pattern(pattern: Pattern) -> Iterator[tuple[str, str]]:
    if not (pattern.key.startswith("[") and (atoms := _ATOM.findall(pattern.key))):
        yield "word", pattern.key
        return
    for kind, written in atoms:
        try:
            text = json.loads(written)
        except ValueError:  # a word that only looks like a key
            continue
        if kind == "production":
            parent, _, children = text.partition(" -> ")
            yield "parent", parent
            yield from (("child", child) for child in children.split(" ") if child != "...")
        elif role := _ROLES.get(kind.partition("_")[0]):
            yield role, text


class LineIndex:
    def __init__(self, lines: Sequence[ChangedLine]) -> None:
        self._by_stem: defaultdict[str, list[tuple[int, int, str]]] = defaultdict(list)
        for number, line in enumerate(lines):
            for part, tokens in enumerate(_parts(line)):
                for token in tokens:
                    self._by_stem[stem(token)].append((number, part, token))

    def ranked(self, finding: Content) -> list[tuple[int, float, list[str]]]:
        """The best few lines, each as its place among the lines, its score, and the names that it has."""
        # By line, and in it by token: the variants of one rule must not add up.
        scores: defaultdict[int, dict[tuple[int, str], tuple[float, str]]] = defaultdict(dict)
        for name in names_of(finding):
            for token in _TOKEN.findall(name.text)[:1]:
                for number, part, written in self._by_stem.get(stem(token), ()):
                    score = name.weight * _WEIGHTS[name.role][part] * likeness(token, written)
                    in_line, key = scores[number], (part, stem(written))
                    in_line[key] = max(in_line.get(key, (0, "")), (score, name.text))
        totals = {
            number: sum(score for score, _ in found.values()) for number, found in scores.items()
        }
        least = _CLOSE * max(totals.values(), default=0)
        best = sorted(
            (n for n in totals if totals[n] > least), key=lambda n: (-round(totals[n], 6), n)
        )

        def names_in(number: int) -> list[str]:
            found = sorted(scores[number].values(), reverse=True)
            return list(dict.fromkeys(name for score, name in found if score))

        return [(number, totals[number], names_in(number)) for number in best[:_SHOWN]]


def _parts(line: ChangedLine) -> list[set[str]]:
    """Its tokens, in the order of _WEIGHTS. A line that only lost or gained a comment has none."""
    before, after = hunks.code(line)
    if before == after:
        return []
    old, new = Counter(_TOKEN.findall(before)), Counter(_TOKEN.findall(after))
    return [
        set(old - new),
        set(new - old),
        set(_TOKEN.findall(line.definition or "")),
        set(old & new),
    ]
