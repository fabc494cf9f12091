"""Counts the pieces of the sample's productions, and judges which of them point at an edit.

An edit to one rule takes a whole chain of rules out of the parses: the rules above it that had no other
expansion, and the rules below it that had no other use. All of them fit the failures equally well. The
production most likely to have been edited is one whose parent is still in use. The next most likely is one
whose children are still in use.
"""

from array import array
from collections import defaultdict
from itertools import count

import numpy as np
from scipy import sparse

from parsemine.arrays import Flags, Floats, Ints
from parsemine_worker.explaining.findings.candidates.atoms import Atom, Doubt
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.candidates.pieces import pieces
from parsemine_worker.explaining.findings.choosing.census import Extras, KindSize
from parsemine_worker.explaining.findings.inputs.cases import CONTROLS, FAILURES, Failures
from parsemine_worker.explaining.findings.inputs.sample import Sample

# A piece's parent counts as in use if it is in use for this share of the piece's occurrences in failures,
# and likewise its children. The other occurrences may be rare variants that no control happens to have.
_IN_USE = 0.5


def count_pieces(sample: Sample, failures: Failures) -> Extras:
    """Counts the pieces that at least two of the change's sampled failures have."""
    layer = sample.layers["productions"]
    assert layer.productions is not None
    # A cell for each piece of each production. Pieces are numbered as they turn up.
    numbers: defaultdict[str, int] = defaultdict(count().__next__)
    rows, columns = array("i"), array("i")
    for column, production in enumerate(layer.productions):
        for piece in pieces(production):
            rows.append(numbers[piece])
            columns.append(column)
    names = list(numbers)
    # The shapes are (pieces, productions) and (productions, sampled cases).
    shape = len(names), len(layer.productions)
    stands_for = sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)
    cells = np.ones(len(layer.words.values)), (layer.words.values, layer.words.owners())
    occurs = sparse.csr_array(cells, (len(layer.productions), len(sample.rows)))

    in_failures = occurs[:, np.flatnonzero(sample.roles == FAILURES[failures.change])]
    failure_counts = np.diff((stands_for @ in_failures).indptr)
    repeated = sorted(np.flatnonzero(failure_counts > 1).tolist(), key=names.__getitem__)
    stands_for = stands_for[np.array(repeated, np.int64)]
    counts = stands_for @ occurs

    in_controls = occurs @ sample.among(*CONTROLS[failures.change][0])
    parent_in_use, children_in_use = layer.productions.in_use(in_controls > 0)
    weights = in_failures.sum(axis=1)

    def mostly(flags: Flags) -> list[bool]:
        shares: Floats = stands_for @ (weights * flags) / (stands_for @ weights)
        return [share >= _IN_USE for share in shares.tolist()]

    occurrences: Ints = counts.sum(axis=1) * sample.scale
    candidates = [
        AtomPattern(Atom("production", names[piece], float(total), doubt=_doubt(parent, children)))
        for piece, total, parent, children in zip(
            repeated, occurrences, mostly(parent_in_use), mostly(children_in_use), strict=True
        )
    ]
    return Extras(candidates, counts.sign(), KindSize(len(names), len(layer.words.values)))


def _doubt(parent_in_use: bool, children_in_use: bool) -> Doubt:
    if parent_in_use:
        return Doubt.NONE if children_in_use else Doubt.CHILD_GONE
    return Doubt.PARENT_GONE if children_in_use else Doubt.BOTH_GONE
