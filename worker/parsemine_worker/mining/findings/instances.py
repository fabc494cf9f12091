"""Every candidate at every place of some cases.

A candidate is one atom, or two with the second at a distance of 0 to 2 tokens. One number stands for it.
"""

from collections.abc import Iterator

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine_worker.mining.findings.features import Features, Meanings, slot_count
from parsemine_worker.mining.findings.layers import NOWHERE

_SHOWN = ("any_case", "ending", "tag", "edge")
_FAMILIES = ("family_start", "family_end")
_SIDES = ("rule_start", "rule_end", *_FAMILIES)
# By distance, the kinds of the first atom and of the second.
_PAIRS = (
    (1, _SHOWN, _SHOWN),
    (2, ("any_case",), ("any_case", "ending")),
    (0, _SIDES, ("any_case", "tag", "type")),
    (0, _FAMILIES, _FAMILIES),
)
_AT_A_TIME = 100_000
_AT_A_TOKEN = 16


def decoded(keys: Ints, atoms: int) -> tuple[Ints, Ints, Ints]:
    """The first atom, the second or -1, and the distance."""
    rest, distances = np.divmod(keys, 3)
    first, second = np.divmod(rest, atoms + 1)
    return first, second - 1, distances


def thinned(features: Features, is_crowded: Flags, meanings: Meanings, hashes: Ints) -> Features:
    """The pairs at a token grow with the square of its rules, and a whole spine can end at one. So a
    token of a crowded case keeps only some atoms of each kind."""
    crowded = np.flatnonzero(is_crowded[features.rows])
    if not len(crowded):
        return features
    kinds = np.unique([kind for kind, _ in meanings.numbers], return_inverse=True)[1]
    own = features.take(crowded)
    columns = own.atoms, hashes[own.atoms], kinds[own.atoms], own.places, own.rows
    order = np.lexsort(columns)
    order = order[arrays.firsts(*(column[order] for column in columns))]
    places = arrays.places(arrays.firsts(*(column[order] for column in columns[2:])))
    kept = (places < _AT_A_TOKEN) | meanings.of_kind("rule", "family")[own.atoms[order]]
    return features.take(
        np.append(np.flatnonzero(~is_crowded[features.rows]), crowded[order[kept]])
    )


def listed(
    features: Features, lengths: Ints, meanings: Meanings, hashes: Ints
) -> Iterator[tuple[Ints, Ints]]:
    """Candidates with their cases' rows. An atom alone counts once in a case."""
    base = len(meanings.numbers) + 1
    alone = features.take(~meanings.of_kind("edge", *_SIDES)[features.atoms])
    rows, atoms = arrays.unpacked(arrays.distinct(arrays.packed(alone.rows, alone.atoms)))
    yield atoms.astype(np.int64) * (3 * base), rows
    placed = features.take(features.places != NOWHERE)
    slots, atoms = placed.slots(lengths), placed.atoms.astype(np.int64)
    for distance, *kinds in _PAIRS:
        first, second = (np.flatnonzero(meanings.of_kind(*each)[atoms]) for each in kinds)
        second = second[slots[second].argsort(kind="stable")]
        counts = np.bincount(slots[second], minlength=slot_count(lengths))
        starts, wanted, seconds = np.cumsum(counts) - counts, slots[first] + distance, atoms[second]
        for some in arrays.cut(counts[wanted], _AT_A_TIME):
            ways = counts[wanted[some]]
            a, rows = (np.repeat(each[first[some]], ways) for each in (atoms, placed.rows))
            b = seconds[arrays.spans(starts[wanted[some]], ways)]
            kept = hashes[a] < hashes[b] if kinds[0] is _FAMILIES else slice(None)
            yield ((a * base + b + 1) * 3 + distance)[kept], rows[kept]
