"""Turns bags of occurrences into what the fix-point reads: dense ids, and rows in both directions."""

from dataclasses import dataclass
from itertools import accumulate

from parsemine.schemas.analyses import RELEVANT_OCCURRENCES, RELEVANT_RATIO
from parsemine_worker.jobs.workspace import Workspace

FOLLOWED_FORMS = 5000  # in each ranking, and among the most frequent


@dataclass(frozen=True)
class Matrix:
    sentences: int
    failed: int
    blamed: int  # the failed sentences that have an occurrence
    forms: int
    occurrences: float
    weighted: bool  # some occurrences are alternatives
    head: int  # the forms up to this id have their convergence followed
    bounds: list[int]  # shard k has the forms after bounds[k], up to bounds[k + 1]

    @property
    def global_suspicion(self) -> float:
        return self.failed / self.occurrences if self.occurrences else 0.0

    @property
    def figures(self) -> dict[str, float]:
        """The parameters of the statements that rank."""
        return {
            "global_suspicion": self.global_suspicion,
            "suspicion_above": RELEVANT_RATIO * self.global_suspicion,
            "occurrences_above": RELEVANT_OCCURRENCES,
            "followed": FOLLOWED_FORMS,
            "head": self.head,
        }

    def slice(self, shard: int, **more: float | None) -> dict[str, float | None]:
        """The parameters of a statement on one shard's forms."""
        return {"after": self.bounds[shard], "last": self.bounds[shard + 1], **self.figures, **more}


def count(work: Workspace) -> tuple[Matrix, list[int]]:
    """Fill `forms` from the bags. Also returns how many blamed sentences precede each shard."""
    shards = work.each("mining/fixpoint/measure_sentences")
    weighted = any(shard["weighted"] for shard in shards)
    work.each("mining/fixpoint/count_forms", weighted=weighted)
    work.run("mining/fixpoint/number_forms", weighted=weighted)
    work.tidy("ANALYZE", "forms")
    (forms,) = work.run(
        "mining/fixpoint/measure_forms", {"occurrences_above": RELEVANT_OCCURRENCES}
    )
    matrix = Matrix(
        sentences=sum(shard["sentences"] for shard in shards),
        failed=sum(shard["failed"] for shard in shards),
        blamed=sum(shard["blamed"] for shard in shards),
        forms=forms["forms"],
        occurrences=forms["occurrences"],
        weighted=weighted,
        head=max(forms["frequent"], min(forms["failed_forms"], FOLLOWED_FORMS)),
        bounds=[0, *forms["last_ids"]],
    )
    return matrix, list(accumulate((shard["blamed"] for shard in shards), initial=0))


def build(work: Workspace) -> Matrix:
    work.attempt.report("counting")
    matrix, before = count(work)
    work.attempt.report("indexing")
    work.each(
        "mining/fixpoint/link_sentences", lambda k: {"before": before[k]}, weighted=matrix.weighted
    )
    work.each("mining/fixpoint/spread_sentences")
    work.each("mining/fixpoint/spread_forms", matrix.slice, weighted=matrix.weighted)
    work.run("mining/fixpoint/create_state")
    work.each("mining/fixpoint/start_rates", matrix.slice)
    return matrix
