"""Counts every candidate in the sample. A candidate must occur at least twice in the sample's failures."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.explaining.findings.candidates import listing
from parsemine_worker.explaining.findings.candidates.atoms import Atom, AtomName, families
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.candidates.features import AtomTable
from parsemine_worker.explaining.findings.inputs.cases import FAILURES, CaseRole
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.sample import Sample, are_names

# A case with more rules than this is *crowded*, and `listing.thinned` drops some of its atoms. With fewer
# rules, no token has enough of them to matter.
_CROWDED_RULES = 30
_FEATURES_AT_A_TIME = 300_000  # of the controls; it only bounds memory


class KindSize(NamedTuple):
    """How many distinct candidates of one kind the sample has, and how often they occur in all.

    The more there are for chance to choose from, the higher is their cost.
    """

    members: int
    occurrences: int


@dataclass(frozen=True)
class Extras:
    """Candidates of a kind that is too numerous to list, and is counted in a way of its own."""

    candidates: list[AtomPattern]
    has: sparse.csr_array  # (candidates, sampled cases): 1 where the case has it
    kind_size: KindSize


@dataclass(frozen=True)
class Census:
    sample: Sample
    codes: Ints  # (candidates,): see `listing`
    in_failures: sparse.csr_array  # (candidates, sampled cases): how often a failure has it
    in_controls: Floats  # (candidates, roles): how often the controls of each role have it
    atoms: dict[int, Atom]  # the atoms that candidates are made of, by number
    atom_hashes: Ints  # (atoms,)
    atom_failures: Ints  # (atoms,): how often the failures have it
    atoms_by_kind: Counter[str]  # how many distinct atoms of each kind the sample has
    density_by_kind: dict[str, float]  # features for each token of the failures

    def candidates(self, rows: Ints) -> list[AtomPattern]:
        columns = listing.decoded(self.codes[rows], len(self.atom_hashes))
        return [
            AtomPattern(self.atoms[first], self.atoms.get(second), distance)
            for first, second, distance in zip(
                *(column.tolist() for column in columns), strict=True
            )
        ]

    def tie_breakers(self) -> Ints:
        """An order of the candidates that does not depend on the order of the sentences."""
        hashes = self.atom_hashes
        first, second, distances = listing.decoded(self.codes, len(hashes))
        order: Ints = hashes[first] ^ np.where(second < 0, 0, hashes[second] << distances + 1)
        return order


def take_census(corpus: SentenceSource, sample: Sample) -> Census:
    table = AtomTable(corpus, has_endings=not are_names(corpus, sample))
    features = table.features(
        {name: layer for name, layer in sample.layers.items() if name != "productions"}
    )
    names = list(table.numbers)
    is_failure, is_crowded = sample.among(*FAILURES.values()), _crowded(sample)

    failed = features.take(is_failure[features.rows])
    # Thinning needs the hash of every atom in a failure. Pairing needs only the hashes of repeated atoms.
    occurrences = np.bincount(failed.atoms, minlength=len(names))
    hashed = np.flatnonzero(occurrences > (0 if is_crowded.any() else 1))
    hashes = np.zeros(len(names), np.int64)
    hashes[hashed] = table.hashes(hashed)
    failed = listing.thinned(failed, is_crowded, table, hashes)
    occurrences = np.bincount(failed.atoms, minlength=len(names))
    is_repeated = occurrences > 1
    failed = failed.take(is_repeated[failed.atoms])
    parsed = features.take(~is_failure[features.rows] & is_repeated[features.atoms])
    del features
    if mends := sample.cases.mends:
        # A pair of neighbours may have a mend at either one.
        failed = failed.take(
            mends.allow(sample.rows[failed.rows], failed.places - 1, failed.places + 2)
        )

    batches = listing.list_candidates(failed, sample.lengths, table, hashes)
    codes, in_failures = _repeated(batches, sample)
    in_controls, index = np.zeros((len(codes), len(CaseRole))), arrays.Index(codes)

    def cells_of(batch: tuple[Ints, Ints]) -> Ints:
        batch_codes, rows = batch
        listed, candidates = index.matches(batch_codes)
        return candidates * len(CaseRole) + sample.roles[rows[listed]]

    totals = occurrences.copy()
    for rows in arrays.cut(np.bincount(parsed.rows), _FEATURES_AT_A_TIME):
        some = parsed.take((parsed.rows >= rows.start) & (parsed.rows < rows.stop))
        some = listing.thinned(some, is_crowded, table, hashes)
        totals += np.bincount(some.atoms, minlength=len(names))
        for cells in corpus.map(
            cells_of, listing.list_candidates(some, sample.lengths, table, hashes)
        ):
            np.add.at(in_controls.reshape(-1), cells, 1.0)

    in_all_cases = sample.scale * totals
    atoms_by_kind = Counter(kind for kind, _ in names)
    sole_rules = _sole_rules(names)
    failed_tokens = max(sample.lengths[is_failure].sum(), 1)
    return Census(
        sample=sample,
        codes=codes,
        in_failures=in_failures,
        in_controls=in_controls,
        atoms={
            atom: Atom(
                *names[atom],
                float(in_all_cases[atom]),
                sole_rule=sole_rules.get(names[atom]),
            )
            for atom in np.flatnonzero(is_repeated).tolist()
        },
        atom_hashes=hashes,
        atom_failures=occurrences,
        atoms_by_kind=atoms_by_kind,
        density_by_kind={
            kind: occurrences[table.of_kind(kind)].sum() / failed_tokens for kind in atoms_by_kind
        },
    )


def _sole_rules(names: list[AtomName]) -> dict[AtomName, str]:
    """Maps each atom of a family that has only one rule to the name of that rule."""
    members = defaultdict(list)
    for rule in (name for kind, name in names if kind == "rule"):
        for family in families(rule):
            members[family].append(rule)
    of_families = (atom for atom in names if atom[0].startswith("family"))
    return {atom: members[atom[1]][0] for atom in of_families if len(members[atom[1]]) == 1}


def _crowded(sample: Sample) -> Flags:
    if "rules" not in sample.layers:
        return np.zeros(len(sample.rows), bool)
    return sample.layers["rules"].words.lengths > _CROWDED_RULES


def _repeated(
    batches: Iterable[tuple[Ints, Ints]], sample: Sample
) -> tuple[Ints, sparse.csr_array]:
    """The codes that were listed more than once, and how often each was in each sampled case."""
    codes, rows = map(np.concatenate, zip(*batches, strict=True))
    groups, examples = arrays.grouped(codes)
    repeated = np.flatnonzero(np.bincount(groups, minlength=len(examples)) > 1)
    counts = sparse.csr_array(
        (np.ones(len(rows)), (groups, rows)), (len(examples), len(sample.rows))
    )
    return codes[examples[repeated]], counts[repeated]
