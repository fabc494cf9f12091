"""`DraftFinding`: a finding as the method returns it, before it is stored."""

from dataclasses import dataclass, field, replace

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine.schemas.findings import Content
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.inputs.cases import (
    IN_BASELINE,
    IN_RUN,
    CaseRole,
    Failures,
)


@dataclass(frozen=True)
class DraftFinding:
    keys: list[str]  # its possible keys, best first; the last is unique to this finding
    content: Content
    hits: Hits  # the failures that it explains, shortest first
    contrast: list[list[int]]  # a few controls that have it, each as its position, start and stop
    main_word: str | None = None  # the word that stands at most of its places
    # The rows of the failing cases that have the finding's patterns, but are not among its hits.
    covered: Ints = field(default_factory=lambda: arrays.NONE)
    examples: Hits | None = None  # some of `hits`; if None, the shortest are the examples

    def among(self, failures: Failures, subset: Failures) -> "DraftFinding":
        """The finding with its hits renumbered, from rows of `subset` to rows of `failures`."""
        rows = failures.rows.searchsorted(subset.rows[self.hits.rows])
        return replace(self, hits=replace(self.hits, rows=rows))


def unexplained(findings: list[DraftFinding], failures: Failures) -> Ints:
    """The failures that belong to none of the findings, shortest first."""
    is_left = np.ones(len(failures), bool)
    for finding in findings:
        is_left[finding.hits.rows] = False
    shortest_first = failures.lengths.argsort(kind="stable")
    return shortest_first[is_left[shortest_first]]


def verdict_counts(roles: Ints, *, is_comparison: bool) -> dict[str, int | None]:
    """The four counts of `Content`, from the roles of the cases that have a finding."""
    by_role = np.bincount(roles, minlength=len(CaseRole))

    def total(*wanted: CaseRole) -> int:
        return int(by_role[list(wanted)].sum())

    return {
        "failed": total(CaseRole.REGRESSION, CaseRole.FAILING),
        "parsed": total(CaseRole.IMPROVEMENT, *IN_RUN),
        "baseline_failed": total(CaseRole.IMPROVEMENT, CaseRole.FAILING) if is_comparison else None,
        "baseline_parsed": total(CaseRole.REGRESSION, *IN_BASELINE) if is_comparison else None,
    }
