"""A treebank with each distinct subtree stored once, so that a phrase's frequency costs nothing."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parsemine.formats.trees.brackets import Node
from parsemine.repairs.treebank.kinds import Pattern
from parsemine_worker.repairs.treebank.grammar import Sites

_MODULUS, _BASE = 2**61 - 1, 1_000_003


class Forest:
    """A subtree is (category, word) or (category, child, ...), and is known by its index in `shapes`."""

    def __init__(self, trees: Iterable[Node]) -> None:
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._strings: dict[str | None, str | None] = {}
        self.labels: set[str] = set()
        self.shapes: list[tuple[Any, ...]] = []
        self.lengths, self.yields = array("i"), array("q")  # in words; a hash of them
        self._nodes, starts = array("i"), array("q")
        for tree in trees:
            starts.append(len(self._nodes))
            self._add(tree)
        self._numbers.clear()
        self._starts, nodes = np.array(starts), np.array(self._nodes)
        self.counts = np.bincount(nodes)
        self._order, self._ends = np.argsort(nodes, kind="stable"), np.cumsum(self.counts)

    def _add(self, node: Node) -> int:
        self.labels.add(node.label)
        category, word = (
            self._strings.setdefault(text, text) for text in (node.category, node.bare_word)
        )
        is_leaf = word is not None  # an empty node has the word ""
        shape = (category, word) if is_leaf else (category, *map(self._add, node.children))
        number = self._numbers.setdefault(shape, len(self.shapes))
        if number == len(self.shapes):
            self.shapes.append(shape)
            length, digest = (1, hash(word) % _MODULUS) if is_leaf else (0, 0)
            for child in () if is_leaf else shape[1:]:
                assert isinstance(child, int)
                digest = (
                    digest * pow(_BASE, self.lengths[child], _MODULUS) + self.yields[child]
                ) % _MODULUS
                length += self.lengths[child]
            self.lengths.append(length)
            self.yields.append(digest)
        self._nodes.append(number)
        return number

    def is_leaf(self, subtree: int) -> bool:
        return isinstance(self.shapes[subtree][1], str)

    def words(self, subtree: int) -> list[str]:
        rest = self.shapes[subtree][1:]
        return (
            list(rest)
            if self.is_leaf(subtree)
            else [word for child in rest for word in self.words(child)]
        )

    def rivals(self) -> Iterator[list[int]]:
        """The pseudo-parallel corpus: each set of different analyses of one phrase under one category."""
        yields = np.array(self.yields)
        _, group, sizes = np.unique(yields, return_inverse=True, return_counts=True)
        found = defaultdict(list)
        for subtree in np.flatnonzero(sizes[group] > 1).tolist():
            if not self.is_leaf(subtree):
                found[self.shapes[subtree][0], *self.words(subtree)].append(subtree)
        return (analyses for analyses in found.values() if len(analyses) > 1)

    def nodes(self, subtrees: Iterable[int]) -> NDArray[np.intp]:
        """Where these subtrees stand, in a count of all the treebank's nodes."""
        stretches = [
            self._order[self._ends[subtree] - self.counts[subtree] : self._ends[subtree]]
            for subtree in subtrees
        ]
        return np.sort(np.concatenate(stretches))

    def sites(self, nodes: NDArray[np.intp]) -> Sites:
        trees = np.searchsorted(self._starts, nodes, side="right")
        return np.column_stack([trees, nodes - self._starts[trees - 1]]).astype(np.int32)

    def matches(self, patterns: Iterable[Pattern]) -> dict[Pattern, list[int]]:
        """The subtrees at whose root each elementary tree matches."""
        found: dict[Pattern, list[int]] = {pattern: [] for pattern in patterns}
        # Patterns are filed under their top production and one deeper production, if they have one.
        index: defaultdict[Any, defaultdict[Any, list[Pattern]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for pattern in found:
            deeper = (
                (at, _production(part)) for at, part in enumerate(pattern[1:], 1) if len(part) > 1
            )
            index[_production(pattern)][next(deeper, None)].append(pattern)
        productions = [
            shape
            if isinstance(shape[1], str)
            else (shape[0], *[(self.shapes[c][0],) for c in shape[1:]])
            for shape in self.shapes
        ]
        for subtree, shape in enumerate(self.shapes):
            if filed := index.get(productions[subtree]):
                keys = (None, *((at, productions[child]) for at, child in enumerate(shape[1:], 1)))
                for pattern in (pattern for key in keys for pattern in filed.get(key, ())):
                    if self._fits(pattern, subtree):
                        found[pattern].append(subtree)
        return found

    def _fits(self, pattern: Pattern, subtree: int) -> bool:
        shape = self.shapes[subtree]
        if len(pattern) == 1:
            return bool(pattern[0] == shape[0])
        if isinstance(pattern[1], str) or self.is_leaf(subtree):
            return pattern == shape
        return (
            pattern[0] == shape[0]
            and len(pattern) == len(shape)
            and all(map(self._fits, pattern[1:], shape[1:]))
        )


def _production(pattern: Pattern) -> Pattern:
    return (
        pattern
        if isinstance(pattern[1], str)
        else (pattern[0], *[(part[0],) for part in pattern[1:]])
    )
