"""The model by which candidates are chosen. It is a noisy-OR:

P(fails) = 1 − (1 − leak)·Π_k (1 − p_k), over the chosen candidates k in a sentence.

p_k is the candidate's *rate*: the chance that it breaks a sentence that has it. The *leak* is the chance of
failing for no named cause. Longer sentences fail more whatever they hold, so each band of lengths has its
own leak. A candidate's *gain* is what it would add to the log-likelihood. It *pays* if its gain exceeds its
cost.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from parsemine.arrays import Flags, Floats, Ints, spans

# Gains are kept for these rates alone. A chosen candidate's rate is then fitted exactly.
_RATES = np.array([0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 0.99])
# Rates from 0.3 on are *strong*. Where many sentences fail anyway, a common candidate with a lower rate
# would only take over failures from the leak.
_IS_STRONG = _RATES >= 0.3
# With a leak this high, every candidate must have a strong rate, unless mends are known.
_HIGH_LEAK = 0.25
# The rates that are tried for a rule which is gone from the new parses. They start lower, since most
# sentences that used the rule may have found another parse.
_RATES_OF_GONE = np.array([0.01, 0.03, *_RATES])
# Such a rule must gain this share of its cost among the sentences that used it.
_COST_SHARE_OF_GONE = 0.5
# A minor candidate must gain this share of its cost. Tuned on planted faults, with tokens alone.
_COST_SHARE_OF_MINOR = 0.36
# A rival's gain rises by at least this share of the chosen candidate's, once that one is taken out.
_RIVAL_SHARE = 0.5
# Each band's leak leans toward the overall one, as if the band had this many more sentences.
_BAND_PRIOR = 10
# Rates are refitted often, and each fit starts from the last rates, so few steps are enough.
_EM_STEPS = 12
# The choice seldom changes after the second pass.
_PASSES = 3
# These keep every logarithm and quotient finite.
_LOWEST_RATE = 1e-6
_HIGHEST_RATE = 0.999
_NEARLY_ONE = 1 - 1e-12
_NEARLY_ZERO = 1e-200
_LEAST_GAIN = 1e-9


@dataclass(frozen=True)
class Evidence:
    """The counts that the model is fitted to.

    A control adds ln(1 − p_k) to the log-likelihood for each of its candidates, whatever else it has. So
    the model needs only the number of controls, while it needs to know each failure's candidates.
    """

    has: sparse.csr_array  # (candidates, failures): 1 where the failure has the candidate
    parsed: Floats  # (candidates,): the controls that have it, as the build that fails parses them
    parsed_otherwise: Floats  # (candidates,): the same count in the other build's parses
    costs: Floats  # (candidates,): the gain that the candidate must exceed
    is_vague: Flags  # (candidates,): such a candidate must have a strong rate
    bands: Ints  # (failures,): the failure's stratum, which is mostly the band of its length
    controls: Floats  # (bands,): how many controls each stratum has
    # (failures,): the share of the failure's leak that falls on its mends. None if no mends are known.
    reach: Floats | None = None

    def failures_of(self, candidate: int) -> Ints:
        rows: Ints = self.has.indices[self.has.indptr[candidate] : self.has.indptr[candidate + 1]]
        return rows

    def failure_counts(self) -> Ints:
        counts: Ints = np.diff(self.has.indptr)
        return counts


class Model:
    """Starts with no candidate chosen. `rates` has the chosen candidates' rates, in the order of choosing."""

    def __init__(self, evidence: Evidence) -> None:
        band_count = len(evidence.controls)
        # A failure with no candidate is put down to the leak whatever is chosen, so such failures are only
        # counted.
        covered = np.flatnonzero(np.bincount(evidence.has.indices, minlength=len(evidence.bands)))
        has, bands = evidence.has[:, covered], evidence.bands[covered]
        self._failed = np.bincount(evidence.bands, minlength=band_count)  # (bands,)
        self._uncovered = self._failed - np.bincount(bands, minlength=band_count)  # (bands,)
        self._evidence = replace(evidence, has=has.astype(float), bands=bands)
        self._reach = 1.0 if evidence.reach is None else evidence.reach[covered]
        self._by_failure = has.T.tocsr()  # (failures, candidates)

        self.rates: dict[int, float] = {}
        self._leaks = self._smoothed_leaks(self._failed)  # (bands,)
        leak = np.average(self._leaks, weights=self._failed)
        self._needs_strong_rates = leak >= _HIGH_LEAK and evidence.reach is None
        self._is_barred = np.zeros(len(evidence.costs), bool)
        self._cost_share = 1.0
        # `_spared` has the shape (failures,): the probability that the failure would have parsed. `_gains`
        # has the shape (_RATES, candidates): the gain of adding the candidate with that rate.
        self._spared, self._gains = self._computed_gains()

    def select(self, most: int) -> None:
        """Add candidates while one pays, then take each out in turn and put back the best."""
        for _ in range(_PASSES):
            before = set(self.rates)
            self._grow(most)
            for candidate in list(self.rates):
                self._set_rate(candidate, 0)
                self._add_best()
            self._refit()
            if before == set(self.rates):
                break

    def add_minor(self, most: int) -> list[int]:
        """Add the candidates that pay a part of their cost, and return them."""
        before, self._cost_share = set(self.rates), _COST_SHARE_OF_MINOR
        self._grow(most)
        self._refit()
        return [candidate for candidate in self.rates if candidate not in before]

    def net_gains(self) -> Floats:
        """Each candidate's gain less its cost. The shape is (candidates,)."""
        net: Floats = self._best_gains() - self._cost_share * self._evidence.costs
        net[self._is_barred] = net[list(self.rates)] = -np.inf
        return net

    def rivals(self, candidate: int) -> list[tuple[int, float]]:
        """The candidates that could stand in for a chosen one, best first.

        Each comes with its *fit*: its gain as a share of the chosen candidate's gain.
        """
        rate, gains_with = self.rates[candidate], self._best_gains()
        self._set_rate(candidate, 0)
        gains = self._best_gains()
        self._set_rate(candidate, rate)
        own_gain = max(gains[candidate], _LEAST_GAIN)
        is_rival = gains - np.maximum(gains_with, 0) > own_gain * _RIVAL_SHARE
        rivals = np.flatnonzero(is_rival & ~self._is_barred)
        order = np.argsort(self._evidence.costs[rivals] - gains[rivals], kind="stable")
        unchosen = [rival for rival in rivals[order].tolist() if rival not in self.rates]
        return [(rival, gains[rival] / own_gain) for rival in unchosen]

    def strengths(self) -> dict[int, float]:
        """Each chosen candidate's rate, fitted with its controls in whichever build has more of them.

        A broken rule is gone from the new parses. Judged by those alone, it would have no controls, and
        would seem to break every sentence that used it.
        """
        return self._fitted(np.maximum(self._evidence.parsed, self._evidence.parsed_otherwise))[0]

    def _best_gains(self) -> Floats:
        strong_gains: Floats = self._gains[_IS_STRONG].max(axis=0)
        if self._needs_strong_rates:
            return strong_gains
        return np.where(self._evidence.is_vague, strong_gains, self._gains.max(axis=0))

    def _grow(self, most: int) -> None:
        while len(self.rates) < most:
            if not self._add_best():
                self._refit()
                if not self._add_best():
                    return
            # The first candidates change the leak most, so refits grow rarer.
            if _is_power_of_two(len(self.rates)):
                self._refit()

    def _add_best(self) -> bool:
        """Adds the candidate with the highest net gain, if any candidate pays. Returns whether one did."""
        while (net := self.net_gains()).max(initial=0) > 0:
            best = int(net.argmax())
            if self._is_merely_gone(best):
                self._is_barred[best] = True
            else:
                self._set_rate(best, _RATES[self._gains[:, best].argmax()])
                return True
        return False

    def _is_merely_gone(self, candidate: int) -> bool:
        """Whether the candidate only left the new parses, without breaking the sentences that had it.

        A renamed rule is an example: it has no controls now, but its sentences fail no more than others.
        """
        evidence = self._evidence
        parsed_before = evidence.parsed_otherwise[candidate]
        if parsed_before <= evidence.parsed[candidate]:
            return False
        rises = _rises(self._spared[evidence.failures_of(candidate)], _RATES_OF_GONE).sum(axis=0)
        gain = (rises + parsed_before * np.log1p(-_RATES_OF_GONE)).max()
        return bool(gain < evidence.costs[candidate] * _COST_SHARE_OF_GONE)

    def _set_rate(self, candidate: int, rate: float) -> None:
        """Sets a candidate's rate; 0 removes it. Only candidates that share its failures get new gains."""
        failures = self._evidence.failures_of(candidate)
        rises_before = _rises(self._spared[failures], _RATES)
        self._spared[failures] *= (1 - rate) / (1 - self.rates.pop(candidate, 0))
        changes = _rises(self._spared[failures], _RATES) - rises_before
        self._gains += (self._columns(failures) @ changes).T
        if rate:
            self.rates[candidate] = rate

    def _columns(self, failures: Ints) -> sparse.csc_array:
        """`has[:, failures]`. SciPy takes longer to make that slice than to multiply by it."""
        bounds = self._by_failure.indptr
        counts = bounds[failures + 1] - bounds[failures]
        candidates = self._by_failure.indices[spans(bounds[failures], counts)]
        cells = np.ones(len(candidates)), candidates, np.append(0, counts.cumsum())
        return sparse.csc_array(cells, (len(self._is_barred), len(failures)))

    def _refit(self) -> None:
        self.rates, self._leaks = self._fitted(self._evidence.parsed)
        self._spared, self._gains = self._computed_gains()

    def _computed_gains(self) -> tuple[Floats, Floats]:
        """`_spared` and `_gains`, from the rates and the leaks alone."""
        has, rates = self._evidence.has, np.array(list(self.rates.values()))
        spared = self._sparing(has[list(self.rates)], rates, self._leaks)
        # As in `_rises`, but for one rate at a time, to save memory.
        capped = np.minimum(spared, _NEARLY_ONE)
        log_failing = np.log1p(-capped)
        rises = [has @ (np.log1p(capped * (rate - 1)) - log_failing) for rate in _RATES]
        return spared, np.array(rises) + np.outer(np.log1p(-_RATES), self._evidence.parsed)

    def _fitted(self, parsed: Floats) -> tuple[dict[int, float], Floats]:
        """The rates and the leaks by expectation maximization, given each candidate's controls."""
        chosen, bands = list(self.rates), self._evidence.bands
        has = self._evidence.has[chosen]  # (chosen, failures)
        rates, leaks = np.array(list(self.rates.values())), self._leaks
        sentences = np.diff(has.indptr) + parsed[chosen]
        for _ in range(_EM_STEPS):
            # Expectation: a cause with the rate p broke a failure with the probability p / P(fails).
            per_failing = 1 / (1 - self._sparing(has, rates, leaks))
            broken = rates * (has @ per_failing)
            leaked = (
                leaks * np.bincount(bands, per_failing * self._reach, len(leaks)) + self._uncovered
            )
            # Maximization: each rate is the share of its sentences that it broke.
            rates = np.clip(broken / sentences, _LOWEST_RATE, _HIGHEST_RATE)
            leaks = self._smoothed_leaks(leaked)
        return dict(zip(chosen, rates.tolist(), strict=True)), leaks

    def _smoothed_leaks(self, leaked: Floats | Ints) -> Floats:
        """Each band's leak, from the number of failures put down to it. Both have the shape (bands,)."""
        sentences = self._failed + self._evidence.controls
        overall = (leaked.sum() + 0.5) / (sentences.sum() + 1)  # never 0 or 1
        leaks: Floats = (leaked + _BAND_PRIOR * overall) / (sentences + _BAND_PRIOR)
        return leaks

    def _sparing(self, has: sparse.csr_array, rates: Floats, leaks: Floats) -> Floats:
        """Each failure's probability of having parsed. `has` has a row for each of the rates."""
        spared: Floats = (1 - leaks[self._evidence.bands] * self._reach) * np.exp(
            has.T @ np.log1p(-rates)
        )
        return np.maximum(spared, _NEARLY_ZERO)


def _rises(spared: Floats, rates: Floats) -> Floats:
    """How the log-probability of each failure rises if a candidate with each rate is added.

    The shape is (failures, rates).
    """
    spared = np.minimum(spared, _NEARLY_ONE)[:, None]
    rises: Floats = np.log1p(-spared * (1 - rates)) - np.log1p(-spared)
    return rises


def _is_power_of_two(number: int) -> bool:
    return number.bit_count() == 1
