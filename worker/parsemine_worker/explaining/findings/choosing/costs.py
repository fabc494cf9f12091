"""Puts counts into the form that the model takes, with the cost of each candidate."""

from collections.abc import Mapping, Sequence
from functools import cache
from math import prod

import numpy as np
from scipy import sparse

from parsemine.arrays import Floats, Ints
from parsemine_worker.explaining.findings.candidates.candidate import Candidate
from parsemine_worker.explaining.findings.choosing.census import Census, KindSize
from parsemine_worker.explaining.findings.choosing.model import Evidence
from parsemine_worker.explaining.findings.inputs.cases import IN_RUN, Role

# What a candidate must gain beyond the best that chance would give. With 1, a fifth of the runs that
# fail at random get a finding.
_MARGIN = 3.5
# However few candidates of a kind there are, chance has the other kinds to pick from.
_FEWEST_COMPETITORS = 20
# Where each band of lengths but the first starts. Each is about half as long again as the last.
_BAND_STARTS = np.array([5, 9, 14, 21, 31, 46, 71])


def weigh(
    census: Census,
    candidates: Sequence[Candidate],
    has: sparse.csr_array,
    *,
    parsed: Floats,
    parsed_otherwise: Floats,
    failure_lengths: Ints,
    share: float,
    kind_sizes: Mapping[Candidate, KindSize],
) -> Evidence:
    """The arrays are those of `Evidence`. `share` is how much of the corpus they were counted in.

    `kind_sizes` has those of the candidates that were counted as `Extras`.
    """
    sample = census.sample
    control_bands = _BAND_STARTS.searchsorted(sample.lengths[sample.among(*IN_RUN)], "right")
    sampled_controls = np.bincount(control_bands, minlength=len(_BAND_STARTS) + 1)
    return Evidence(
        has=has,
        parsed=parsed,
        parsed_otherwise=parsed_otherwise,
        costs=_costs(census, candidates, np.diff(has.indptr) + parsed, share, kind_sizes),
        is_vague=np.array([candidate.is_vague for candidate in candidates], bool),
        bands=_BAND_STARTS.searchsorted(failure_lengths, "right").astype(np.int8),
        controls=sampled_controls * share * sample.cases.count(*IN_RUN) / len(control_bands),
    )


def _costs(
    census: Census,
    candidates: Sequence[Candidate],
    sentences: Floats,
    share: float,
    kind_sizes: Mapping[Candidate, KindSize],
) -> Floats:
    """The log of how many such candidates chance could have chosen from, and a margin.

    There are no more of them than their atoms can form. And if their kind occurs T times, at most
    T/m of them stand in m sentences. `sentences` is each candidate's m.
    """
    sample = census.sample
    tokens = sample.lengths[sample.roles != Role.OLD].sum()

    @cache
    def size_of(kinds: tuple[str, ...]) -> tuple[float, float]:
        number = prod(census.atoms_by_kind[kind] for kind in kinds)
        return number, tokens * prod(census.density_by_kind.get(kind, 0) for kind in kinds)

    sizes = [kind_sizes.get(candidate) or size_of(candidate.kinds) for candidate in candidates]
    members, occurrences = np.array(sizes, float).reshape(-1, 2).T
    competitors = np.minimum(members, occurrences / np.maximum(sentences, 1))
    in_corpus = np.maximum(sample.scale * share * competitors, _FEWEST_COMPETITORS)
    costs: Floats = _MARGIN + np.log(in_corpus)
    return costs
