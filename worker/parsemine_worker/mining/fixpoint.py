"""Drives the fix-point. The arithmetic is in sql/mining/fixpoint; this decides when to stop."""

from dataclasses import dataclass, field
from functools import partial
from math import inf, log

import numpy as np

from parsemine.arrays import Floats
from parsemine.db import bulk
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.matrix import Matrix, load

CONVERGED = 1e-4  # the paper's 0.01%
_MAX_ITERATIONS = 1000
_VACUUM_EVERY = 5


@dataclass
class Outcome:
    iterations: int = 0
    convergence: float | None = None
    recorded: list[int] = field(default_factory=list)  # the iterations that `history` holds

    @property
    def converged(self) -> bool:
        return self.convergence is None or self.convergence < CONVERGED


def iterate(
    work: Workspace, matrix: Matrix, iterations: int | None, beta: float | None
) -> tuple[Floats, Outcome]:
    """Take that many of the paper's steps; or, given None, go on to convergence.

    Then the steps are accelerated, unless they are smoothed: L would be no safeguard for those.
    Returns S_f by variable.
    """
    variables, bounds = matrix.variables, matrix.by_variable.bounds
    blamed, figures = len(variables.blamed), variables.figures
    widths = matrix.by_sentence.widths(), matrix.by_variable.widths()

    def of_shard(shard: int, momentum: float = 0) -> dict[str, float | None]:
        return {**figures, "after": bounds[shard], "beta": beta, "momentum": momentum}

    def update_shares() -> float:
        rows = work.each("mining/fixpoint/update_shares", None, True, **widths[0])
        return float(sum(row["log_sum"] for row in rows))

    load(work, matrix.by_sentence, "sentence")
    load(work, matrix.by_variable, "form", occurrences=variables.occurrences, size=variables.sizes)
    work.each("mining/fixpoint/start_rates", of_shard)
    accelerated = not iterations and not beta
    # A small corpus pins rates down less, so at the paper's figure they are further from their limit.
    # Its steps are cheap, and it gets up to ten times the precision.
    goal = CONVERGED * min(max(variables.counted.occurrences / 10_000_000, 0.1), 1)
    outcome = Outcome()
    likelihood, mass, ramp = -inf, 0.0, 0
    work.attempt.report("iterating", iteration=0, iterations=iterations)
    for step in range(1, (iterations or _MAX_ITERATIONS) + 1 if blamed else 0):
        log_sum = update_shares()
        if step > 1 and accelerated:
            reached = _likelihood(blamed, log_sum, mass)
            if reached < likelihood and ramp > 1:
                # A plain step never lowers L, so going back to it keeps the iteration convergent.
                mass = sum(row["mass"] for row in work.each("mining/fixpoint/drop_momentum"))
                reached = _likelihood(blamed, update_shares(), mass)
                ramp = 0
            likelihood = reached
        momentum = _momentum(ramp) if accelerated else 0.0
        ramp += 1
        rows = work.each(
            "mining/fixpoint/update_rates",
            partial(of_shard, momentum=momentum),
            presorted=True,
            momentum=momentum > 0,
            smoothed=bool(beta),
            **widths[1],
        )
        mass = sum(row["mass"] for row in rows)

        outcome.iterations = step
        outcome.convergence = work.run("mining/fixpoint/convergence", figures)[0]["change"]
        last = step == (iterations or _MAX_ITERATIONS) or (
            not iterations and outcome.convergence < goal
        )
        if last or _is_sampled(step):
            work.run("mining/fixpoint/record_history", {"iteration": step})
            outcome.recorded.append(step)
        work.attempt.report("iterating", iteration=step, convergence=outcome.convergence)
        if last:
            break
        if step % _VACUUM_EVERY == 0:
            work.tidy("VACUUM (TRUNCATE false)", "rates", "shares")
    sums = bulk.read_cells(work.read("mining/fixpoint/final_rates", {})[0]["rates"], np.float64)
    work.drop(
        *(
            t
            for s in ("sentence", "form")
            for k in ("rows", "rest")
            for t in work.sharded(f"{s}_{k}")
        )
    )
    return sums / variables.sizes, outcome


def _momentum(steps: int) -> float:
    """0.8 suits a large corpus. What has not converged with it by step 35 is flat, and needs more."""
    return 0.8 * min(steps / 6, 1) if steps < 35 else steps / (steps + 4)


def _likelihood(blamed: int, log_sum: float, mass: float) -> float:
    """L = Σ_i ln Σ_j S_F(i,j) − Σ_f |O_f|·S_f, at the scale of S that suits it best.

    A step gives the same result from any multiple of S, so the scale must not count.
    """
    return log_sum - blamed * (log(mass / blamed) + 1)


def _is_sampled(step: int) -> bool:
    return step <= 100 or step % (10 if step <= 1000 else 100) == 0
