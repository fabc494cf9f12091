"""Partitions a tree into agreement groups, and finds those that do not unify."""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from scipy.cluster.hierarchy import DisjointSet

from parsemine.repairs.agreement.language import AgreementRule
from parsemine_worker.repairs.agreement.tree import AgreementTree, TreeWord

T = TypeVar("T")
Key = tuple[str, int, int]


@dataclass(frozen=True)
class AgreementLink:
    rule: AgreementRule
    controller: TreeWord
    target: TreeWord
    anchor: TreeWord
    origin: TreeWord  # the word that `controller` stands for

    @property
    def words(self) -> tuple[TreeWord, TreeWord]:
        return self.controller, self.target

    @property
    def key(self) -> Key:
        """What names it in the same tree with other forms."""
        return self.rule.name, self.controller.number, self.target.number


@dataclass(eq=False)
class Chain:
    """The words that must share one value of a feature."""

    feature: str
    words: set[TreeWord]
    links: list[AgreementLink]

    @cached_property
    def values(self) -> frozenset[str]:
        return frozenset.intersection(*(word.values[self.feature] for word in self.words))


def links(tree: AgreementTree) -> Iterator[AgreementLink]:
    standing_in: dict[TreeWord, TreeWord | None] = {}
    for rule in tree.language.rule:
        for anchor in (word for word in tree.words if tree.passes(word, rule.anchor)):
            found = (
                [TreeWord(0, tree.fixed(rule.values))]
                if rule.values
                else tree.follow(anchor, rule.controller)
            )
            for word in found:
                if rule.controller and word not in standing_in:
                    standing_in[word] = _controller(tree, word)
                if controller := standing_in[word] if rule.controller else word:
                    yield from (
                        AgreementLink(rule, controller, target, anchor, word)
                        for target in tree.follow(anchor, rule.target)
                    )


def _controller(tree: AgreementTree, word: TreeWord) -> TreeWord | None:
    """What a subject or an object stands for: itself, its antecedent, or a whole coordination."""
    for redirect in tree.language.redirect:
        if tree.passes(word, redirect.when):
            return next(tree.follow(word, redirect.to), None)
    how = tree.language.coordination
    conjuncts = [word, *tree.follow(word, [how.conjunct])]
    if len(conjuncts) == 1:
        return word
    if not tree.passes(word, how.adds_up):
        return None
    values = {"number": how.number}
    for feature, order in how.precedence.items():
        strongest = next(
            (v for v in order if any(v in conjunct.values[feature] for conjunct in conjuncts)), None
        )
        if any(conjunct.values[feature] == {strongest} for conjunct in conjuncts):
            values[feature] = str(strongest)
    return TreeWord(0, tree.fixed(values), written=word.written)


def _connected(items: Sequence[T], keys: Callable[[T], Iterable[Hashable]]) -> list[list[T]]:
    """The groups of items that share keys, each in order, and by their last items."""
    sets = DisjointSet(range(len(items)))
    first: dict[Hashable, int] = {}
    for index, item in enumerate(items):
        for key in keys(item):
            sets.merge(index, first.setdefault(key, index))
    return [[items[place] for place in sorted(group)] for group in sorted(sets.subsets(), key=max)]


def chains(tree: AgreementTree, doubted: Container[Key] = ()) -> list[Chain]:
    kept = (link for link in links(tree) if link.key not in doubted)
    every = [(link, feature) for link in kept for feature in link.rule.features]
    found = []
    for group in _connected(every, lambda pair: [(word, pair[1]) for word in pair[0].words]):
        chain_links = [link for link, _ in group]
        found.append(
            Chain(group[0][1], {word for link in chain_links for word in link.words}, chain_links)
        )
    return found


def errors(every: list[Chain]) -> list[list[Chain]]:
    """The chains that do not unify. Those that share a word are one error, to be corrected together."""
    groups = _connected([chain for chain in every if not chain.values], lambda chain: chain.words)
    return sorted(
        groups, key=lambda group: min(w.number for chain in group for w in chain.words if w.number)
    )
