"""A noisy-OR: P(fails) = 1 − (1 − leak)·Π_k (1 − p_k), over the chosen candidates k in a sentence.

Longer sentences fail more whatever they hold, so each band of lengths has a leak of its own.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from parsemine.arrays import Flags, Floats, Ints, spans

_GRID = np.array([0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 0.99])
_ANY_RATE = np.array([0.01, 0.03, *_GRID])
_STRONG = 2  # where the rates from 0.3 start. Below that, common candidates soak up the leak.
_LOW_LEAK, _DISCOUNT = 0.25, 0.36
_NEARLY_ONE = 1 - 1e-12
_CERTAIN, _EM_STEPS, _PASSES = 0.999, 12, 3


@dataclass(frozen=True)
class Evidence:
    has: sparse.csr_array  # a row a candidate and a column a failure
    parsed: Floats  # the controls that have each candidate, as the build that fails parses them
    parsed_otherwise: Floats  # and as the other build does
    costs: Floats
    is_vague: Flags  # such a candidate must have a strong rate
    bands: Ints  # of each failure
    controls: Floats  # in each band

    def failures_of(self, candidate: int) -> Ints:
        rows: Ints = self.has.indices[self.has.indptr[candidate] : self.has.indptr[candidate + 1]]
        return rows


class Model:
    """A control adds ln(1 − p_k) for each of its candidates, so only their counts are needed."""

    def __init__(self, evidence: Evidence) -> None:
        self._failed = np.bincount(evidence.bands, minlength=len(evidence.controls))
        # A failure with no candidate is the leak's whatever is chosen, so it is enough to count those.
        having = np.flatnonzero(np.bincount(evidence.has.indices, minlength=len(evidence.bands)))
        has = evidence.has[:, having]
        self._by_failure = has.T.tocsr()
        evidence = replace(evidence, has=has.astype(float), bands=evidence.bands[having])
        self._bare = self._failed - np.bincount(evidence.bands, minlength=len(self._failed))
        self.evidence = evidence
        self.chosen: dict[int, float] = {}  # p_k
        self._leak = self._leaks(self._failed)
        self._barred = np.zeros(len(evidence.costs), bool)
        self._discount = 1.0
        self._weakest = 0 if np.average(self._leak, weights=self._failed) < _LOW_LEAK else _STRONG
        self._restart()

    def select(self, most: int) -> None:
        """Add candidates while one pays, then take each out in turn and put back the best."""
        for _ in range(_PASSES):
            before = set(self.chosen)
            self._grow(most)
            for candidate in list(self.chosen):
                self._set(candidate, 0)
                self._add_best()
            self._refit()
            if before == set(self.chosen):
                break

    def extend(self, most: int) -> list[int]:
        """Add the candidates that pay a part of their cost, and return them."""
        before, self._discount = set(self.chosen), _DISCOUNT
        self._grow(most)
        self._refit()
        return [candidate for candidate in self.chosen if candidate not in before]

    def net_gains(self) -> Floats:
        """What each candidate would add to the log-likelihood, less its cost."""
        net: Floats = self._best_gains() - self._discount * self.evidence.costs
        net[self._barred] = net[list(self.chosen)] = -np.inf
        return net

    def rivals(self, candidate: int) -> list[tuple[int, float]]:
        """The best stand-ins for a chosen candidate, each with its share of that one's gain."""
        rate, before = self.chosen[candidate], self._best_gains()
        self._set(candidate, 0)
        gains = self._best_gains()
        self._set(candidate, rate)
        own = max(gains[candidate], 1e-9)
        near = np.flatnonzero((gains - np.maximum(before, 0) > own / 2) & ~self._barred)
        order = near[np.argsort(self.evidence.costs[near] - gains[near], kind="stable")]
        others = [each for each in order.tolist() if each not in self.chosen]
        return [(each, gains[each] / own) for each in others]

    def strengths(self) -> dict[int, float]:
        """p_k among the sentences that had k when they still parsed.

        A broken rule leaves the new parses, so by those alone every such rule would seem certain.
        """
        evidence = self.evidence
        return self._fitted(np.maximum(evidence.parsed, evidence.parsed_otherwise))[0]

    def _best_gains(self) -> Floats:
        gains: Floats = self._gains[_STRONG:].max(axis=0)
        if self._weakest == _STRONG:
            return gains
        return np.where(self.evidence.is_vague, gains, self._gains[self._weakest :].max(axis=0))

    def _grow(self, most: int) -> None:
        while len(self.chosen) < most:
            if not self._add_best():
                self._refit()
                if not self._add_best():
                    return
            if len(self.chosen).bit_count() == 1:
                self._refit()

    def _add_best(self) -> bool:
        while (net := self.net_gains()).max(initial=0) > 0:
            best = int(net.argmax())
            if self._is_merely_gone(best):
                self._barred[best] = True
            else:
                self._set(best, _GRID[self._gains[:, best].argmax()])
                return True
        return False

    def _is_merely_gone(self, candidate: int) -> bool:
        """A renamed rule leaves the new parses too, but its sentences fail no more than others."""
        evidence = self.evidence
        parsed = evidence.parsed_otherwise[candidate]
        if parsed <= evidence.parsed[candidate]:
            return False
        gains = _rises(self._spared[evidence.failures_of(candidate)], _ANY_RATE).sum(axis=0)
        return bool((gains + parsed * np.log1p(-_ANY_RATE)).max() < evidence.costs[candidate] / 2)

    def _set(self, candidate: int, rate: float) -> None:
        rows = self.evidence.failures_of(candidate)
        before = _rises(self._spared[rows], _GRID)
        self._spared[rows] *= (1 - rate) / (1 - self.chosen.pop(candidate, 0))
        # By hand, since SciPy takes longer to make the slice than to multiply by it.
        ends, shape = self._by_failure.indptr, (len(self._barred), len(rows))
        counts = ends[rows + 1] - ends[rows]
        others = self._by_failure.indices[spans(ends[rows], counts)]
        own = sparse.csc_array((np.ones(len(others)), others, np.append(0, counts.cumsum())), shape)
        self._gains += (own @ (_rises(self._spared[rows], _GRID) - before)).T
        if rate:
            self.chosen[candidate] = rate

    def _refit(self) -> None:
        self.chosen, self._leak = self._fitted(self.evidence.parsed)
        self._restart()

    def _restart(self) -> None:
        evidence = self.evidence
        rates = np.array(list(self.chosen.values()))
        # Each failure's probability of having parsed.
        self._spared = self._sparing(evidence.has[list(self.chosen)], rates, self._leak)
        spared = np.minimum(self._spared, _NEARLY_ONE)
        before = np.log1p(-spared)  # as in `_rises`, but a rate at a time, to spare memory
        rises = [evidence.has @ (np.log1p(spared * (rate - 1)) - before) for rate in _GRID]
        self._gains = np.array(rises) + np.outer(np.log1p(-_GRID), evidence.parsed)

    def _fitted(self, parsed: Floats) -> tuple[dict[int, float], Floats]:
        """By EM: each rate becomes the share of its sentences that it is expected to have broken."""
        chosen, bands = list(self.chosen), self.evidence.bands
        has = self.evidence.has[chosen]
        rates, leak = np.array(list(self.chosen.values())), self._leak
        sentences = np.diff(has.indptr) + parsed[chosen]
        for _ in range(_EM_STEPS):
            blame = 1 / (1 - self._sparing(has, rates, leak))
            rates = np.clip(rates * (has @ blame) / sentences, 1e-6, _CERTAIN)
            leak = self._leaks(leak * np.bincount(bands, blame, len(leak)) + self._bare)
        return dict(zip(chosen, rates.tolist(), strict=True)), leak

    def _leaks(self, leaked: Floats | Ints) -> Floats:
        """Each band leans toward the overall rate, as if it had ten more sentences."""
        sentences = self._failed + self.evidence.controls
        overall = (leaked.sum() + 0.5) / (sentences.sum() + 1)
        leaks: Floats = (leaked + 10 * overall) / (sentences + 10)
        return leaks

    def _sparing(self, has: sparse.csr_array, rates: Floats, leak: Floats) -> Floats:
        spared: Floats = (1 - leak[self.evidence.bands]) * np.exp(has.T @ np.log1p(-rates))
        return np.maximum(spared, 1e-200)


def _rises(spared: Floats, rates: Floats) -> Floats:
    """By failure and rate: how its log-probability rises if a candidate with that rate is added."""
    spared = np.minimum(spared, _NEARLY_ONE)[:, None]
    rises: Floats = np.log1p(-spared * (1 - rates)) - np.log1p(-spared)
    return rises
