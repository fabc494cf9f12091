"""Drives the fix-point. The arithmetic is in sql/mining/fixpoint; this decides when to stop.

A step has the paper's two halves: from the rates S_f to the shares S_ij, and back. It is the EM step
for the likelihood L (see `_likelihood`), so a plain step never lowers L. An accelerated step starts
from a *point* beyond the last rates, by a *momentum*, and is taken back if L falls.
"""

from dataclasses import dataclass, field
from math import inf, log

import numpy as np

from parsemine.arrays import Floats
from parsemine.db import bulk
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.fixpoint import matrix_tables
from parsemine_worker.mining.fixpoint.matrix import Matrix

# The paper's figure: a step changes the best-ranked rates by less than 0.01% on average.
CONVERGED = 1e-4
# A corpus with fewer occurrences pins rates down less, so at that figure they are further from their
# limit. Its steps are cheap, and it gets more precision in proportion,
_LARGE_CORPUS = 10_000_000
# but no more than ten times as much.
_TIGHTEST_GOAL = 0.1
# Where no number of steps is asked for, this ends a fix-point that does not converge.
_MOST_STEPS = 1000
# Each step leaves a dead copy of the vectors behind.
_VACUUM_EVERY = 5

# The momentum that converged soonest on the benchmark corpus.
_MOMENTUM = 0.8
# It is reached over this many steps, since the first steps move far without it.
_RAMP_STEPS = 6
# What has not converged by this step is flat, and gets Nesterov's growing n / (n + lag).
_FLAT_FROM_STEP = 35
_NESTEROV_LAG = 4

# The history has every step up to the first number; then every tenth, and later every hundredth.
_EVERY_STEP_UNTIL = 100
_EVERY_TENTH_UNTIL = 1000


@dataclass
class Outcome:
    iterations: int = 0
    convergence: float | None = None
    recorded: list[int] = field(default_factory=list)  # the iterations that `history` holds

    @property
    def converged(self) -> bool:
        return self.convergence is None or self.convergence < CONVERGED


@dataclass(frozen=True)
class _Statements:
    """The halves of a step, each run on all shards at once."""

    work: Workspace
    matrix: Matrix
    beta: float | None
    figures: dict[str, float]
    sentence_widths: dict[str, int]
    form_widths: dict[str, int]

    def start_rates(self) -> None:
        self.work.each("mining/fixpoint/start_rates", self._parameters)

    def update_shares(self) -> float:
        """Returns Σ_i ln Σ_j S_F(i,j), the first term of L."""
        rows = self.work.each(
            "mining/fixpoint/update_shares", presorted=True, **self.sentence_widths
        )
        return float(sum(row["log_sum"] for row in rows))

    def update_rates(self, momentum: float) -> float:
        """Returns the mass of the next point: Σ_f |O_f|·S_f."""
        rows = self.work.each(
            "mining/fixpoint/update_rates",
            lambda shard: {**self._parameters(shard), "momentum": momentum},
            presorted=True,
            momentum=momentum > 0,
            smoothed=bool(self.beta),
            **self.form_widths,
        )
        return float(sum(row["mass"] for row in rows))

    def drop_momentum(self) -> float:
        """Move the point back to the last rates. Returns their mass."""
        return float(sum(row["mass"] for row in self.work.each("mining/fixpoint/drop_momentum")))

    def convergence(self) -> float:
        return float(self.work.run("mining/fixpoint/convergence", self.figures)[0]["change"])

    def _parameters(self, shard: int) -> dict[str, float | None]:
        after = self.matrix.by_variable.shard_bounds[shard]
        return {**self.figures, "after": after, "beta": self.beta}


def iterate(
    work: Workspace, matrix: Matrix, *, iterations: int | None, beta: float | None
) -> tuple[Floats, Outcome]:
    """Take that many of the paper's steps; or, given None, go on to convergence.

    `beta` is the paper's smoothing. Returns S_f, with the shape (variables,).
    """
    variables, sides = matrix.variables, (matrix.by_sentence, matrix.by_variable)
    matrix_tables.load(work, matrix.by_sentence, "sentence")
    matrix_tables.load(
        work, matrix.by_variable, "form", occurrences=variables.occurrences, size=variables.sizes
    )
    widths = map(matrix_tables.row_widths, sides)
    statements = _Statements(work, matrix, beta, variables.figures, *widths)
    statements.start_rates()
    work.attempt.report("iterating", iteration=0, iterations=iterations)
    outcome = _take_steps(statements, iterations) if len(variables.blamed) else Outcome()
    (row,) = work.fetch("mining/fixpoint/final_rates", {})
    matrix_tables.drop(work, "sentence")
    matrix_tables.drop(work, "form")
    return bulk.read_cells(row["rates"], np.float64) / variables.sizes, outcome


def _take_steps(statements: _Statements, iterations: int | None) -> Outcome:
    work, variables = statements.work, statements.matrix.variables
    failed, last_step = len(variables.blamed), iterations or _MOST_STEPS
    goal = CONVERGED * min(max(variables.counts.occurrences / _LARGE_CORPUS, _TIGHTEST_GOAL), 1)
    # L would be no safeguard for smoothed steps.
    is_accelerated = not iterations and not statements.beta
    outcome, likelihood, mass, steps_in_run = Outcome(), -inf, 0.0, 0
    for step in range(1, last_step + 1):
        log_sum = statements.update_shares()
        if is_accelerated and step > 1:
            previous, likelihood = likelihood, _likelihood(failed, log_sum, mass)
            # The first step of a run has no momentum to drop.
            if likelihood < previous and steps_in_run > 1:
                mass = statements.drop_momentum()
                likelihood = _likelihood(failed, statements.update_shares(), mass)
                steps_in_run = 0
        mass = statements.update_rates(_momentum(steps_in_run) if is_accelerated else 0.0)
        steps_in_run += 1

        outcome.iterations, outcome.convergence = step, statements.convergence()
        is_last = step == last_step or (not iterations and outcome.convergence < goal)
        if is_last or _is_in_history(step):
            work.run("mining/fixpoint/record_history", {"iteration": step})
            outcome.recorded.append(step)
        work.attempt.report("iterating", iteration=step, convergence=outcome.convergence)
        if is_last:
            break
        if step % _VACUUM_EVERY == 0:
            work.tidy("VACUUM (TRUNCATE false)", "rates", "shares")
    return outcome


def _momentum(steps_in_run: int) -> float:
    """A *run* is the steps since the momentum was last dropped."""
    if steps_in_run < _FLAT_FROM_STEP:
        return _MOMENTUM * min(steps_in_run / _RAMP_STEPS, 1)
    return steps_in_run / (steps_in_run + _NESTEROV_LAG)


def _likelihood(failed: int, log_sum: float, mass: float) -> float:
    """L = Σ_i ln Σ_j S_F(i,j) − Σ_f |O_f|·S_f, at the scale of S that suits it best.

    A step gives the same result from any multiple of S, so the scale must not count.
    """
    return log_sum - failed * (log(mass / failed) + 1)


def _is_in_history(step: int) -> bool:
    return step <= _EVERY_STEP_UNTIL or step % (10 if step <= _EVERY_TENTH_UNTIL else 100) == 0
