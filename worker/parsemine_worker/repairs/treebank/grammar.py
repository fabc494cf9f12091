"""What induction gives, from either kind of trees: rules, and where their sources match."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from parsemine.repairs.treebank.kinds import Pattern, TreebankKind, Use

MOST_ANALYSES = 30  # of one phrase; pairs grow with the square of this number

Sites = NDArray[np.int32]  # a row a site: its tree's number from 1, and then the site itself


@dataclass
class Induced:
    source: Pattern
    target: Pattern
    attested: list[list[int]]  # the two sites that it came from
    # For the sites whose own words have the target's analysis elsewhere, by their row: how often
    # those words have the source's, and how often the target's.
    phrases: dict[int, tuple[int, int]] = field(default_factory=dict)


@dataclass
class Contrast:
    """A site's features with and without a rule applied."""

    before: Iterable[str]
    after: Iterable[str]
    touched: frozenset[int]  # the words or nodes that change
    edits: int
    guided: int = 0  # above 0 if the change meets a guideline, and below if it breaks one


@dataclass
class Grammar:
    kind: TreebankKind
    labels: frozenset[str]
    rules: list[Induced]
    sites: dict[Pattern, Sites]
    contrasts: Callable[[str], Callable[[Use], Contrast]]  # for the sites in a tree's text

    def score(self, rule: Induced) -> float:
        source, target = len(self.sites[rule.source]), len(self.sites[rule.target])
        return target / (source + target)
