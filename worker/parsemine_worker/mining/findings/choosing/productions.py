"""Counts the pieces of the sample's productions, and judges which of them point at an edit.

An edit to one rule takes a whole chain out of the parses: the rules above it that had no other way, and
those below it that had no other use. All fit the failures alike. The likeliest to have been edited is
a parent that is still in use; failing that, the one whose children are.
"""

from collections import defaultdict

import numpy as np
from scipy import sparse

from parsemine.arrays import Floats, Ints
from parsemine_worker.mining.findings.candidates.atoms import Atom, Doubt
from parsemine_worker.mining.findings.candidates.candidate import Candidate
from parsemine_worker.mining.findings.candidates.hits import incidence
from parsemine_worker.mining.findings.candidates.pieces import pieces
from parsemine_worker.mining.findings.choosing.census import Extras, KindSize
from parsemine_worker.mining.findings.inputs.cases import CONTROLS, FAILURES, Failures
from parsemine_worker.mining.findings.inputs.sample import Sample

# A parent, or its children, count as in use if they are so in this share of the piece's occurrences
# in failures. The rest may be rare variants that no control happens to have.
_IN_USE = 0.5


def count_pieces(sample: Sample, failures: Failures) -> Extras:
    """Those that two of the change's sampled failures have."""
    layer = sample.layers["productions"]
    assert layer.productions is not None
    numbers_by_piece = defaultdict(list)
    for number, production in enumerate(layer.productions):
        for piece in pieces(production):
            numbers_by_piece[piece].append(number)
    names = sorted(numbers_by_piece)
    # The shapes are (pieces, productions) and (productions, sampled cases).
    stands_for = incidence(
        [np.array(numbers_by_piece[name]) for name in names], len(layer.productions)
    )
    cells = np.ones(len(layer.words.values)), (layer.words.values, layer.words.owners())
    occurs = sparse.csr_array(cells, (len(layer.productions), len(sample.rows)))

    in_failures = occurs[:, np.flatnonzero(sample.roles == FAILURES[failures.change])]
    failure_counts = np.diff((stands_for @ in_failures).indptr)
    repeated = np.flatnonzero(failure_counts > 1)
    stands_for = stands_for[repeated]
    counts = stands_for @ occurs

    in_controls = occurs @ sample.among(*CONTROLS[failures.change][0])
    in_use = {layer.productions[number].parent for number in np.flatnonzero(in_controls)}
    parent_in_use = [production.parent in in_use for production in layer.productions]
    children_in_use = [
        all(child.is_leaf or child.name in in_use for child in production.children)
        for production in layer.productions
    ]
    weights = in_failures.sum(axis=1)

    def mostly(flags: list[bool]) -> list[bool]:
        shares: Floats = stands_for @ (weights * flags) / (stands_for @ weights)
        return [share >= _IN_USE for share in shares.tolist()]

    occurrences: Ints = counts.sum(axis=1) * sample.scale
    candidates = [
        Candidate(Atom("production", names[piece], float(total), doubt=_doubt(parent, children)))
        for piece, total, parent, children in zip(
            repeated, occurrences, mostly(parent_in_use), mostly(children_in_use), strict=True
        )
    ]
    return Extras(candidates, counts.sign(), KindSize(len(names), len(layer.words.values)))


def _doubt(parent_in_use: bool, children_in_use: bool) -> Doubt:
    if parent_in_use:
        return Doubt.NONE if children_in_use else Doubt.CHILD_GONE
    return Doubt.PARENT_GONE if children_in_use else Doubt.BOTH_GONE
