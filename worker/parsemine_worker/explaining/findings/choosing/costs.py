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

# How much a candidate must gain beyond the best gain that chance would give. With a margin of 1, a fifth of
# the runs whose sentences fail at random get a finding.
_MARGIN = 3.5
# Mends need no margin: they are evidence themselves, and the parser then tests the findings made with them.
_MARGIN_WITH_PLACES = 0
# Even if a kind has few candidates, chance can also pick from the other kinds.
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
    """Builds the model's `Evidence`, whose fields explain `has`, `parsed` and `parsed_otherwise`.

    `share` is the share of the corpus in which those were counted. `kind_sizes` has an entry for each
    candidate that was counted among `Extras`.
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
    """Each candidate's cost: a margin, plus the log of how many like candidates chance could choose from.

    That number has two bounds. There are no more candidates of a kind than its atoms can form. And if the
    kind occurs T times in all, at most T/m of its candidates can each stand in m sentences. `sentences`
    gives m for each candidate.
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
