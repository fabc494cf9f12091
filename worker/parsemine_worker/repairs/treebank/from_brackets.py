"""Induces synchronous rules from the phrases that bracketed trees analyse in two ways."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import combinations

import numpy as np

from parsemine.formats.trees import brackets
from parsemine.repairs.treebank.constituents import Constituents
from parsemine.repairs.treebank.kinds import Pattern
from parsemine_worker.repairs.treebank import bracket_features
from parsemine_worker.repairs.treebank.forest import Forest
from parsemine_worker.repairs.treebank.grammar import MOST_ANALYSES, Grammar, Induced

Key = tuple[str, int, int]  # a node's category and span, by which it is aligned


def _keys(forest: Forest, subtree: int, start: int = 0) -> Iterator[Key]:
    """Those of all nodes below the root."""
    for child in () if forest.is_leaf(subtree) else forest.shapes[subtree][1:]:
        yield forest.shapes[child][0], start, start + forest.lengths[child]
        yield from _keys(forest, child, start)
        start += forest.lengths[child]


def _cut(
    forest: Forest, subtree: int, start: int, aligned: set[Key], frontier: set[Key]
) -> Pattern:
    """The subtree without the descendants of aligned nodes, which are added to `frontier`."""
    shape = forest.shapes[subtree]
    if forest.is_leaf(subtree):
        return shape
    parts: list[Pattern] = []
    for child in shape[1:]:
        key = (forest.shapes[child][0], start, start + forest.lengths[child])
        if key in aligned:
            frontier.add(key)
        parts.append(key[:1] if key in aligned else _cut(forest, child, start, aligned, frontier))
        start = key[2]
    return (shape[0], *parts)


def extract(forest: Forest, one: int, other: int) -> tuple[Pattern, Pattern]:
    aligned = set(_keys(forest, one)) & set(_keys(forest, other))
    while True:
        left: set[Key] = set()
        right: set[Key] = set()
        pair = _cut(forest, one, 0, aligned, left), _cut(forest, other, 0, aligned, right)
        if left == right:
            return pair
        aligned -= left ^ right  # a unary chain in another order: its nodes cannot pair off


def induce(texts: Iterable[str], function_tags: bool, wrapped_words: bool = False) -> Grammar:
    forest = Forest(next(brackets.trees(text, function_tags, wrapped_words)) for text in texts)
    pairs: dict[tuple[Pattern, Pattern], dict[int, int]] = {}
    for analyses in forest.rivals():
        commonest = sorted(analyses, key=lambda subtree: -forest.counts[subtree])[:MOST_ANALYSES]
        for one, other in combinations(commonest, 2):
            source, target = extract(forest, one, other)
            if source != target:
                pairs.setdefault((source, target), {}).setdefault(one, other)
                pairs.setdefault((target, source), {}).setdefault(other, one)

    matches = forest.matches(source for source, _ in pairs)
    nodes = {pattern: forest.nodes(subtrees) for pattern, subtrees in matches.items()}
    rules = []
    for (source, target), rivals in pairs.items():
        first = next(iter(rivals.items()))
        attested = [forest.sites(forest.nodes([subtree]))[0].tolist() for subtree in first]
        phrases = {
            row: (int(forest.counts[one]), int(forest.counts[other]))
            for one, other in rivals.items()
            for row in np.searchsorted(nodes[source], forest.nodes([one])).tolist()
        }
        rules.append(Induced(source, target, attested, phrases))
    kind = Constituents(frozenset(forest.labels), function_tags, wrapped_words)
    sites = {pattern: forest.sites(found) for pattern, found in nodes.items()}
    return Grammar(kind, kind.labels, rules, sites, partial(bracket_features.contrasts, kind))
