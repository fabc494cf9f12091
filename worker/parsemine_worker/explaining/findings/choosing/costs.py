"""Puts counts into the form that the model takes, with the cost of each candidate."""

from collections.abc import Mapping, Sequence
from functools import cache
from math import prod

import numpy as np
from scipy import sparse

from parsemine.arrays import Floats, Ints
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.choosing.census import Census, KindSize
from parsemine_worker.explaining.findings.choosing.model import Evidence
from parsemine_worker.explaining.findings.inputs import strata
from parsemine_worker.explaining.findings.inputs.cases import IN_RUN, CaseRole
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource

# What a candidate must gain beyond the best that chance would give. With 1, a fifth of the runs that
# fail at random get a finding.
_MARGIN = 3.5
# Places are evidence of their own, and findings that were made with them are then tried with the parser.
_MARGIN_WITH_PLACES = 0
# However few candidates of a kind there are, chance has the other kinds to pick from.
_FEWEST_COMPETITORS = 20


def weigh(
    corpus: SentenceSource,
    census: Census,
    candidates: Sequence[AtomPattern],
    has: sparse.csr_array,
    *,
    parsed: Floats,
    parsed_otherwise: Floats,
    failure_rows: Ints,
    share: float,
    kind_sizes: Mapping[AtomPattern, KindSize],
) -> Evidence:
    """The arrays are those of `Evidence`. `share` is how much of the corpus they were counted in.

    `kind_sizes` has those of the candidates that were counted as `Extras`.
    """
    sample, mends = census.sample, census.sample.cases.mends
    control_bands = strata.of_cases(corpus, sample, sample.rows[sample.among(*IN_RUN)])
    sampled_controls = np.bincount(control_bands, minlength=strata.COUNT)
    return Evidence(
        has=has,
        parsed=parsed,
        parsed_otherwise=parsed_otherwise,
        costs=_costs(census, candidates, np.diff(has.indptr) + parsed, share, kind_sizes),
        is_vague=np.array(
            [
                not candidate.is_of_words if mends else candidate.is_vague
                for candidate in candidates
            ],
            bool,
        ),
        bands=strata.of_cases(corpus, sample, failure_rows),
        controls=sampled_controls * share * sample.cases.count(*IN_RUN) / len(control_bands),
        reach=mends.reach(failure_rows, sample.cases.lengths[failure_rows]) if mends else None,
    )


def _costs(
    census: Census,
    candidates: Sequence[AtomPattern],
    sentences: Floats,
    share: float,
    kind_sizes: Mapping[AtomPattern, KindSize],
) -> Floats:
    """The log of how many such candidates chance could have chosen from, and a margin.

    There are no more of them than their atoms can form. And if their kind occurs T times, at most
    T/m of them stand in m sentences. `sentences` is each candidate's m.
    """
    sample = census.sample
    tokens = sample.lengths[sample.roles != CaseRole.OLD].sum()

    @cache
    def size_of(kinds: tuple[str, ...]) -> tuple[float, float]:
        number = prod(census.atoms_by_kind[kind] for kind in kinds)
        return number, tokens * prod(census.density_by_kind.get(kind, 0) for kind in kinds)

    sizes = [kind_sizes.get(candidate) or size_of(candidate.kinds) for candidate in candidates]
    members, occurrences = np.array(sizes, float).reshape(-1, 2).T
    competitors = np.minimum(members, occurrences / np.maximum(sentences, 1))
    in_corpus = np.maximum(sample.scale * share * competitors, _FEWEST_COMPETITORS)
    costs: Floats = (_MARGIN_WITH_PLACES if sample.cases.mends else _MARGIN) + np.log(in_corpus)
    return costs
