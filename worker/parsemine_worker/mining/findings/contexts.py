"""What stands at and around a candidate's places, and how alike two such sets of words behave."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine_worker.mining.findings.cases import Role
from parsemine_worker.mining.findings.sample import Sample

_FREQUENT = 100  # words that stand for themselves as neighbours; the others go by their endings
_VARIED = 5


@dataclass(frozen=True)
class Slot:
    """The words at one offset from a candidate's places, by the neighbours that they have anywhere."""

    before: Floats
    after: Floats
    is_open: bool  # many words fill it, so a class of them is at fault


class Contexts:
    """The sample as one row of words without case, with a 0 between sentences."""

    def __init__(self, sample: Sample) -> None:
        names, once = sample.meanings.folded, np.flatnonzero(sample.roles != Role.OLD)
        spelled = ["", *sorted(set(names.values()))]
        numbers = {name: number for number, name in enumerate(spelled)}
        tokens = sample.layers["tokens"].words.take(once)
        _, found = arrays.Index(np.array(list(names), np.int32)).matches(tokens.values)
        firsts = tokens.starts + np.arange(len(once)) + 2
        self._words = np.zeros(len(found) + len(once) + 4, np.int64)
        numbered = np.array([numbers[name] for name in names.values()], np.int64)
        self._words[arrays.spans(firsts, tokens.lengths)] = numbered[found]
        self._cases, self._firsts = arrays.Index(sample.rows[once]), firsts

        frequent = set(np.argsort(-np.bincount(self._words), kind="stable")[:_FREQUENT].tolist())
        classes = [w if n in frequent else f" {w[-2:]}" for n, w in enumerate(spelled)]
        shown = np.unique(np.array(classes, object), return_inverse=True)[1][self._words]
        self._usual = np.sqrt(np.bincount(shown) / len(shown))
        shape = len(spelled), len(self._usual)
        self._before = _shares(self._words[1:], shown[:-1], shape)
        self._after = _shares(self._words[:-1], shown[1:], shape)

    def places(self, cases: Ints, starts: Ints) -> Ints:
        """Where these tokens of these cases lie in the row, as far as the sample has them."""
        given, sampled = self._cases.matches(cases)
        places: Ints = self._firsts[sampled] + starts[given]
        return places

    def slot(self, places: Ints) -> Slot:
        words, counts = np.unique(self._words[places], return_counts=True)
        shares = counts / max(len(places), 1)
        before, after = (
            self._unusual(shares @ side[words]) for side in (self._before, self._after)
        )
        return Slot(before, after, len(words) >= _VARIED and shares.max() < 0.5)

    def _unusual(self, shares: Floats) -> Floats:
        """A unit vector: the square roots of the shares, less what they have in common with any word's."""
        roots = np.sqrt(shares)
        roots -= (roots @ self._usual) * self._usual
        unit: Floats = roots / (np.linalg.norm(roots) or 1)
        return unit


def _shares(words: Ints, neighbours: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    weights = 1 / np.bincount(words)[words]
    return sparse.csr_array((weights, (words, neighbours)), shape)
