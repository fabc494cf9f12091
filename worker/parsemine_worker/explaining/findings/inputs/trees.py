"""Reads rules whose spans nest as a tree, and lists the productions of that tree.

A *node* is a rule, or a token as a leaf. A leaf is named by its lexical type, or else by its text.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsemine import arrays
from parsemine.arrays import Flags, Ints, Ragged
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource

# A node with more children is most often a list, whose length says nothing of the grammar.
_MOST_CHILDREN = 6
# A node's symbol is its word's id times three, plus one of these.
_RULE, _TYPE, _TOKEN = range(3)
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # odd, with its bits well mixed


class Symbol(NamedTuple):
    name: str  # a token's text stands in quotes
    is_leaf: bool


class Production(NamedTuple):
    """A parent with all of its children, or with one child, or with two that are neighbours."""

    parent: str
    children: tuple[Symbol, ...]
    is_whole: bool


@dataclass(frozen=True)
class Nodes:
    """The nodes of some cases, parents before their children. Each array has the shape (nodes,)."""

    rows: Ints
    starts: Ints
    stops: Ints
    symbols: Ints
    parents: Ints  # places in these arrays; -1 for none
    is_tree: Flags  # (cases,): whether no two rules of the case cross


@dataclass(frozen=True)
class DistinctProductions:
    """The distinct productions of some cases, numbered from 0.

    They are kept as arrays, since as objects a sample's productions could take a hundred megabytes.
    """

    parents: Ints  # symbols
    children: Ragged  # symbols, with a row for each production
    is_whole: Flags
    spellings: dict[int, Symbol]

    def __len__(self) -> int:
        return len(self.parents)

    def __iter__(self) -> Iterator[Production]:
        in_turn = map(self.spellings.__getitem__, self.children.values.tolist())
        columns = self.parents.tolist(), self.children.lengths.tolist(), self.is_whole.tolist()
        for parent, size, is_whole in zip(*columns, strict=True):
            yield Production(self.spellings[parent].name, tuple(islice(in_turn, size)), is_whole)

    def in_use(self, is_used: Flags) -> tuple[Flags, Flags]:
        """Two flags for each production: whether its parent is in use, and whether all its children are.

        A name is in use if it is a leaf, or the parent of a production that `is_used` marks.
        """
        used = {self.spellings[parent].name for parent in set(self.parents[is_used].tolist())}
        sound = [
            key for key, symbol in self.spellings.items() if symbol.is_leaf or symbol.name in used
        ]
        lacking = self.children.owners()[~np.isin(self.children.values, sound)]
        return np.isin(self.parents, sound), np.bincount(lacking, minlength=len(self)) == 0


@dataclass(frozen=True)
class Productions:
    """Each array has the shape (occurrences,), in the order of the rows."""

    distinct: DistinctProductions
    numbers: Ints  # places in `distinct`
    rows: Ints
    starts: Ints  # the first token of the production's children
    stops: Ints


def rule_symbols(rules: Ragged) -> Ragged:
    return Ragged(rules.lengths, 3 * rules.values.astype(np.int64) + _RULE)


def leaf_symbols(types: Ragged, tokens: Ragged) -> Ragged:
    of_tokens = types.filled(tokens.lengths).astype(np.int64)
    untyped = 3 * tokens.values.astype(np.int64) + _TOKEN
    return Ragged(tokens.lengths, np.where(of_tokens, 3 * of_tokens + _TYPE, untyped))


def nest(rules: Ragged, starts: Ints, stops: Ints, types: Ragged, tokens: Ragged) -> Nodes:
    """Arranges each case's rules and tokens as a tree, by their spans.

    `starts` and `stops` have an entry for each rule. A rule whose start is negative has no place, and is
    left out. Of two rules with the same span, the earlier is the parent. But in a case that lists children
    before their parents, the later is the parent.
    """
    placed = np.flatnonzero(starts >= 0)
    rule_rows, starts, stops = rules.owners()[placed], starts[placed], stops[placed]
    is_reversed = _has_children_first(rule_rows, starts, stops, len(rules.lengths))[rule_rows]
    leaves = leaf_symbols(types, tokens).values
    rows = np.append(rule_rows, tokens.owners())
    starts, stops = np.append(starts, tokens.places()), np.append(stops, tokens.places() + 1)
    symbols = np.append(rule_symbols(rules).values[placed], leaves)
    among_equals = np.append(
        np.where(is_reversed, -placed, placed), np.full(len(leaves), len(rules.values))
    )
    order = np.lexsort((among_equals, -stops, arrays.packed(rows, starts)))
    rows, starts, stops, symbols = rows[order], starts[order], stops[order], symbols[order]

    # A node's ancestors are the nodes before it that have not yet stopped, and its parent is the last
    # node before it with one ancestor fewer.
    numbers = np.arange(len(rows))
    stopped = np.sort(arrays.packed(rows, stops)).searchsorted(arrays.packed(rows, starts), "right")
    depths = numbers - stopped
    by_depth = np.sort(arrays.packed(depths, numbers))
    last_above = by_depth[by_depth.searchsorted(arrays.packed(depths - 1, numbers)) - 1]
    parents = np.where(depths > 0, arrays.unpacked(last_above)[1], -1)
    crosses = (parents >= 0) & (stops > stops[parents])
    is_tree = np.bincount(rows[crosses], minlength=len(rules.lengths)) == 0
    return Nodes(rows, starts, stops, symbols, parents, is_tree)


def _has_children_first(rows: Ints, starts: Ints, stops: Ints, row_count: int) -> Flags:
    """Which cases list children before their parents.

    In such a case every rule comes after the rules within it, and at least one rule encloses the rule just
    before it and is wider.
    """
    is_same_row = rows[1:] == rows[:-1]
    holds_last = (starts[1:] <= starts[:-1]) & (stops[1:] >= stops[:-1])
    is_wider = holds_last & (stops[1:] - starts[1:] > stops[:-1] - starts[:-1])
    is_out_of_order = ~holds_last & (starts[1:] < stops[:-1])

    def any_in_row(flags: Flags) -> Flags:
        return np.bincount(rows[1:][flags & is_same_row], minlength=row_count) > 0

    return any_in_row(is_wider) & ~any_in_row(is_out_of_order)


def productions(
    corpus: SentenceSource, nodes: Nodes, masks: NDArray[np.uint64] | None = None
) -> Productions:
    """Lists the productions of the cases whose rules form trees.

    `masks` has a mask for each node. With it, a production is listed only if all its nodes share a bit.
    """
    children = np.flatnonzero((nodes.parents >= 0) & nodes.is_tree[nodes.rows])
    children = children[nodes.parents[children].argsort(kind="stable")]
    parents, symbols = nodes.parents[children], nodes.symbols[children]
    # An occurrence is a stretch of `children`.
    eldest = np.flatnonzero(arrays.firsts(parents))
    family_sizes = np.diff(eldest, append=len(children))
    is_small = family_sizes <= _MOST_CHILDREN
    elder = np.flatnonzero(parents[1:] == parents[:-1])
    firsts = np.concatenate([eldest[is_small], elder, np.arange(len(children))])
    sizes = np.concatenate([family_sizes[is_small], np.full(len(elder), 2), np.ones_like(children)])
    is_whole = np.arange(len(firsts)) < is_small.sum()
    if masks is not None:
        shared = masks[parents[firsts]]
        for place in range(_MOST_CHILDREN):
            longer = np.flatnonzero((sizes > place) & (shared != 0))
            shared[longer] &= masks[children[firsts[longer] + place]]
        firsts, sizes, is_whole = (column[shared != 0] for column in (firsts, sizes, is_whole))

    hashes = (2 * nodes.symbols[parents[firsts]] + is_whole).astype(np.uint64)
    for place in range(_MOST_CHILDREN):
        longer = np.flatnonzero(sizes > place)
        mixed = hashes[longer] * _MULTIPLIER
        hashes[longer] = (mixed ^ mixed >> np.uint64(32)) + symbols[firsts[longer] + place].astype(
            np.uint64
        )
    numbers, examples = arrays.grouped(hashes.view(np.int64))

    child_symbols = Ragged(
        sizes[examples], symbols[arrays.spans(firsts[examples], sizes[examples])]
    )
    heads = nodes.symbols[parents[firsts[examples]]]
    spellings = spelled(corpus, arrays.distinct(np.append(child_symbols.values, heads)))
    distinct = DistinctProductions(heads, child_symbols, is_whole[examples], spellings)
    order = nodes.rows[children[firsts]].argsort(kind="stable")
    first, last = children[firsts[order]], children[(firsts + sizes - 1)[order]]
    return Productions(
        distinct, numbers[order], nodes.rows[first], nodes.starts[first], nodes.stops[last]
    )


def spelled(corpus: SentenceSource, symbols: Ints) -> dict[int, Symbol]:
    words, kinds = np.divmod(symbols, 3)
    texts = {word: (text, folded) for word, text, folded in corpus.spell(words.astype(np.int32))}
    return {
        symbol: Symbol(f"'{texts[word][1]}'" if kind == _TOKEN else texts[word][0], kind != _RULE)
        for symbol, word, kind in zip(symbols.tolist(), words.tolist(), kinds.tolist(), strict=True)
    }
