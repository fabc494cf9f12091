"""The rules, types and words that a finding names, and whether another name means the same."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from parsemine.choices import FindingKind
from parsemine.schemas.findings import Content, Pattern

_ATOM = re.compile(r'(\w+)=("(?:[^"\\]|\\.)*+")')
_ROLES = {
    **dict.fromkeys(("rule", "family", "loose"), "rule"),
    "type": "type",
    **dict.fromkeys(("word", "any", "lemma", "form"), "word"),
}
# An alternative fits the sentences as well, but the finding was named otherwise for a reason.
_ALTERNATIVE_WEIGHT = 0.5
# Such as Pv, MVp or Ss*b: a link's capitals, and subscripts that a connector may have more or fewer of.
_LINK = re.compile(r"[hd]?([A-Z]+)([a-z*]{0,4})")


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


def stem(name: str) -> str:
    """What all names that may mean the same have in common."""
    link = _LINK.fullmatch(name)
    return (link[1] if link else name.lstrip("_").partition("_")[0]).casefold()


def likeness(one: str, other: str) -> float:
    """From 0 to 1. A grammar may write NP, NP_sg or Pvf where its parses have NP_sg_nom or Pv."""
    if one == other:
        return 1
    shorter, longer = sorted((one, other), key=len)
    if longer.startswith(f"{shorter}_") or one.casefold() == other.casefold():
        return 0.8
    first, second = _LINK.fullmatch(one), _LINK.fullmatch(other)
    if first and second and first[1] == second[1]:
        subscripts = zip(first[2], second[2], strict=False)
        return 0.8 if all(a == b or "*" in (a, b) for a, b in subscripts) else 0.2
    return 0
