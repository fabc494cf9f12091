"""Turns bags of occurrences into what the fix-point reads: dense ids, and rows in both directions."""

from dataclasses import dataclass
from itertools import accumulate

from parsemine.analyses.schemas import RELEVANT_OCCURRENCES, RELEVANT_RATIO
from parsemine_worker.workspace import Workspace

FOLLOWED_FORMS = 5000  # in each ranking, and among the most frequent


@dataclass(frozen=True)
class Matrix:
    sentences: int
    failed: int
    blamed: int  # the failed sentences that have an occurrence
    forms: int
    occurrences: float
    bounds: list[int]  # shard k has the forms after bounds[k], up to bounds[k + 1]

    @property
    def global_suspicion(self) -> float:
        return self.failed / self.occurrences if self.occurrences else 0.0

    def slice(self, shard: int) -> dict[str, int]:
        return {"after": self.bounds[shard], "last": self.bounds[shard + 1]}


def count(work: Workspace) -> tuple[Matrix, list[int]]:
    """Fill `forms` from the bags. Also returns how many blamed sentences precede each shard."""
    shards = work.each("mining/measure_sentences")
    work.shape["weighted"] = any(shard["weighted"] for shard in shards)
    work.values["occurrences_above"] = RELEVANT_OCCURRENCES
    work.each("mining/count_forms")
    work.run("mining/number_forms")
    work.tidy("ANALYZE", "forms")
    (forms,) = work.run("mining/measure_forms")
    matrix = Matrix(
        sentences=sum(shard["sentences"] for shard in shards),
        failed=sum(shard["failed"] for shard in shards),
        blamed=sum(shard["blamed"] for shard in shards),
        forms=forms["forms"],
        occurrences=forms["occurrences"],
        bounds=[0, *forms["last_ids"]],
    )
    work.values |= {
        "global_suspicion": matrix.global_suspicion,
        "suspicion_above": RELEVANT_RATIO * matrix.global_suspicion,
        "followed": FOLLOWED_FORMS,
        "head": max(forms["frequent"], min(forms["failed_forms"], FOLLOWED_FORMS)),
    }
    return matrix, list(accumulate((shard["blamed"] for shard in shards), initial=0))


def build(work: Workspace) -> Matrix:
    work.attempt.report("counting")
    matrix, before = count(work)
    work.attempt.report("indexing")
    work.each("mining/link_sentences", lambda shard: {"before": before[shard]})
    work.each("mining/spread_sentences")
    work.each("mining/spread_forms", matrix.slice)
    work.run("mining/create_state")
    work.each("mining/start_rates", matrix.slice)
    return matrix
