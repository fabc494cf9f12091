"""Induces rules from the words that dependency trees connect, tag or label in two ways."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parsemine.formats.trees import dependencies
from parsemine.formats.trees.dependencies import ROOT, Tree
from parsemine.repairs.treebank import fragments
from parsemine.repairs.treebank.kinds import Pattern
from parsemine_worker.repairs.treebank import arc_features
from parsemine_worker.repairs.treebank.grammar import MOST_ANALYSES, Grammar, Induced

_NEAREST_SISTERS = 8
Rows = NDArray[np.intp]


def _connected(tree: Tree) -> Iterator[list[int]]:
    """Each word alone, with its head, with its head's head, and with its head and a sister."""
    for word, (_, head, _) in enumerate(tree.arcs):
        yield [word]
        if head != ROOT:
            yield sorted((word, head))
            if (above := tree.arcs[head].head) != ROOT:
                yield sorted((word, head, above))
        children = tree.children[word]
        for at, child in enumerate(children, 1):
            for sister in children[at : at + _NEAREST_SISTERS]:
                yield sorted((word, child, sister))


def _groups(*keys: NDArray[Any]) -> tuple[Rows, Rows]:
    """The rows in the order of their keys, and where in that order each key starts and the last ends."""
    order = np.lexsort(keys[::-1])
    is_new = np.any([np.diff(key[order]) != 0 for key in keys], axis=0)
    return order, np.r_[0, np.flatnonzero(is_new) + 1, len(order)]


class _Phrases:
    """Every fragment of the treebank, a row each: its site, its forms and its analysis."""

    def __init__(self, texts: Iterable[str]) -> None:
        forms: dict[str, int] = {}
        analyses: dict[Pattern, int] = {}
        cells = array("i")
        self.labels: set[str] = set()
        for number, tree in enumerate(map(dependencies.read, texts), 1):
            self.labels |= fragments.labels(tree)
            form_numbers = [forms.setdefault(form, len(forms)) for form in tree.forms]
            for site in _connected(tree):
                found = analyses.setdefault(fragments.analysis(tree, site), len(analyses))
                unused = [-1] * (3 - len(site))
                cells.extend(
                    [number, *site, *unused, *[form_numbers[at] for at in site], *unused, found]
                )
        table = np.frombuffer(cells, np.int32).reshape(-1, 8)
        self.sites, self.words, self.analysed = table[:, :4], table[:, 4:7], table[:, 7]
        self.forms, self.analyses = list(forms), list(analyses)
        self._order, self._starts = _groups(self.analysed)

    def rivals(self) -> Iterator[list[Rows]]:
        """The pseudo-parallel corpus: for each phrase with several analyses, the rows of each."""
        order, starts = _groups(*self.words.T, self.analysed)
        _, phrases = _groups(*self.words[order[starts[:-1]]].T)
        for phrase in np.flatnonzero(np.diff(phrases) > 1):
            analysis_groups = range(phrases[phrase], phrases[phrase + 1])
            # A word alone can change only its tag, so it has rivals only under one relation.
            kinds = defaultdict(list)
            for rows in (order[starts[at] : starts[at + 1]] for at in analysis_groups):
                analysis = self.analyses[self.analysed[rows[0]]]
                kinds[len(analysis) == 1 and analysis[0][2]].append(rows)
            for rivals in kinds.values():
                yield sorted(rivals, key=len, reverse=True)[:MOST_ANALYSES]

    def pattern(self, row: int, spelled: Iterable[int]) -> Pattern:
        forms = {at: self.forms[self.words[row, at]] for at in spelled}
        analysis = self.analyses[self.analysed[row]]
        return tuple((forms.get(at), *arc) for at, arc in enumerate(analysis))

    def matches(self, row: int, spelled: Iterable[int]) -> Rows:
        """The rows that have this one's analysis, and its forms at the places that are `spelled`."""
        analysis = self.analysed[row]
        rows = self._order[self._starts[analysis] : self._starts[analysis + 1]]
        for at in spelled:
            rows = rows[self.words[rows, at] == self.words[row, at]]
        return rows


def _is_smaller_swap(one: Pattern, other: Pattern) -> bool:
    """Whether two of three words change places, and the third only follows suit."""
    for old, new, third in permutations(range(3)) if len(one) == 3 else ():
        if one[new][1] == old and other[old][1] == new and one[old][1:] == other[new][1:]:
            tag, head, relation = one[third]
            return bool(other[third] == (tag, new if head == old else head, relation))
    return False


def _grains(one: Pattern, other: Pattern) -> list[list[int]]:
    """The words whose forms a rule keeps: those that change their tag; or all that change.

    There is no rule if a word neither changes nor governs one that does: a smaller phrase gives it.
    """
    changed = [at for at in range(len(one)) if one[at] != other[at]]
    needed = {*changed, *(side[at][1] for at in changed for side in (one, other))} - {None}
    retagged = [at for at in changed if one[at][0] != other[at][0]]
    return (
        [retagged, changed] if len(needed) == len(one) and not _is_smaller_swap(one, other) else []
    )


def induce(texts: Iterable[str]) -> Grammar:
    phrases = _Phrases(texts)
    rules: dict[tuple[Pattern, Pattern], Induced] = {}
    matches: dict[Pattern, Rows] = {}

    def side(row: int, spelled: list[int]) -> Pattern:
        if (pattern := phrases.pattern(row, spelled)) not in matches:
            matches[pattern] = phrases.matches(row, spelled)
        return pattern

    for rivals in phrases.rivals():
        for ones, others in permutations(rivals, 2):
            pair, best = (ones[0], others[0]), 0.0
            for spelled in _grains(*(phrases.analyses[phrases.analysed[row]] for row in pair)):
                source, target = (side(row, spelled) for row in pair)
                # The narrower rule is worth having only where it is the surer one.
                if (odds := len(matches[target]) / len(matches[source])) > best:
                    attested = phrases.sites[pair, : len(source) + 1].tolist()
                    rule = rules.setdefault((source, target), Induced(source, target, attested))
                    source_rows = np.searchsorted(matches[source], ones).tolist()
                    rule.phrases |= dict.fromkeys(source_rows, (len(ones), len(others)))
                    best = odds
    kind = fragments.Fragments(frozenset(phrases.labels))
    sites = {
        pattern: phrases.sites[matches[pattern], : len(pattern) + 1]
        for key in rules
        for pattern in key
    }
    return Grammar(kind, kind.labels, list(rules.values()), sites, arc_features.contrasts)
