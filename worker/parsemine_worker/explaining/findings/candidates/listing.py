"""Lists every candidate that occurs in some cases. Here a candidate is one integer, its *code*."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine_worker.explaining.findings.candidates.atoms import KINDS, SPANNING
from parsemine_worker.explaining.findings.candidates.features import AtomTable, Features, slot_count


class Pairing(NamedTuple):
    """The kinds of atom that make a pair at one distance."""

    distance: int
    first: tuple[str, ...]
    second: tuple[str, ...]


_SURFACE = ("any_case", "ending", "tag", "edge")
_FAMILY_SIDES = ("family_start", "family_end")
_SIDES = ("rule_start", "rule_end", *_FAMILY_SIDES)
_ONLY_IN_PAIRS = ("edge", *_SIDES)
_PAIRINGS = (
    Pairing(1, _SURFACE, _SURFACE),
    Pairing(2, ("any_case",), ("any_case", "ending")),
    Pairing(0, _SIDES, ("any_case", "tag", "type")),
    Pairing(0, ("any_case",), ("type",)),
    Pairing(0, _FAMILY_SIDES, _FAMILY_SIDES),
)
_DISTANCES = 3
_PAIRS_AT_A_TIME = 100_000  # it only bounds memory
# In a *crowded* case, which is one with many rules, a token keeps this many atoms of each kind. The number
# of pairs at a token grows with the square of its rules, and a whole spine of a deep tree can end at one
# token.
_ATOMS_AT_A_TOKEN = 16


def encoded(first: Ints, second: Ints | int, distance: int, atom_count: int) -> Ints:
    """The codes of candidates. `second` is -1 for an atom alone."""
    return (first.astype(np.int64) * (atom_count + 1) + second + 1) * _DISTANCES + distance


def decoded(codes: Ints, atom_count: int) -> tuple[Ints, Ints, Ints]:
    """The first atoms, the second atoms or -1, and the distances."""
    atoms, distances = np.divmod(codes, _DISTANCES)
    first, second = np.divmod(atoms, atom_count + 1)
    return first, second - 1, distances


def thinned(features: Features, is_crowded: Flags, table: AtomTable, hashes: Ints) -> Features:
    """The features, with at most `_ATOMS_AT_A_TOKEN` atoms of each kind at a token of a crowded case.

    The atoms with the lowest hashes are kept, and so are all atoms of the `SPANNING` kinds. `is_crowded`
    has the shape (cases,), and `hashes` has the shape (atoms,).
    """
    of_crowded = np.flatnonzero(is_crowded[features.rows])
    if not len(of_crowded):
        return features
    kinds = np.zeros(len(table.numbers), np.int8)
    for number, kind in enumerate(sorted(KINDS)):
        kinds[table.of_kind(kind)] = number
    crowded = features.take(of_crowded)
    token_and_kind = kinds[crowded.atoms], crowded.places, crowded.rows
    columns = crowded.atoms, hashes[crowded.atoms], *token_and_kind
    order = np.lexsort(columns)
    order = order[arrays.firsts(*(column[order] for column in columns))]
    ranks = arrays.places(arrays.firsts(*(column[order] for column in token_and_kind)))
    is_kept = (ranks < _ATOMS_AT_A_TOKEN) | table.of_kind(*SPANNING)[crowded.atoms[order]]
    of_others = np.flatnonzero(~is_crowded[features.rows])
    return features.take(np.append(of_others, of_crowded[order[is_kept]]))


def list_candidates(
    features: Features, lengths: Ints, table: AtomTable, hashes: Ints
) -> Iterator[tuple[Ints, Ints]]:
    """Yields batches of two arrays: the codes of candidates, and the row of the case that has each.

    A single atom is listed once for a case, and a pair once for each occurrence. `lengths` has the shape
    (cases,), and `hashes` has the shape (atoms,).
    """
    atom_count = len(table.numbers)
    alone = features.take(~table.of_kind(*_ONLY_IN_PAIRS)[features.atoms])
    rows, atoms = arrays.unpacked(arrays.distinct(arrays.packed(alone.rows, alone.atoms)))
    yield encoded(atoms, -1, 0, atom_count), rows
    placed = features.placed()
    for pairing in _PAIRINGS:
        is_symmetric = pairing.distance == 0 and pairing.first == pairing.second
        for first, second, rows in _pairs(placed, lengths, table, pairing):
            once = hashes[first] < hashes[second] if is_symmetric else slice(None)
            yield encoded(first, second, pairing.distance, atom_count)[once], rows[once]


def _pairs(
    features: Features, lengths: Ints, table: AtomTable, pairing: Pairing
) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Yields the pairs of one pairing, in batches of three arrays: first atoms, second atoms and rows.

    It joins the features with themselves on their slots: see `Features.slots`.
    """
    slots = features.slots(lengths)
    firsts = np.flatnonzero(table.of_kind(*pairing.first)[features.atoms])
    seconds = np.flatnonzero(table.of_kind(*pairing.second)[features.atoms])
    seconds = seconds[slots[seconds].argsort(kind="stable")]
    seconds_by_slot = arrays.Ragged(
        np.bincount(slots[seconds], minlength=slot_count(lengths)), features.atoms[seconds]
    )
    partner_slots = slots[firsts] + pairing.distance
    for batch in arrays.cut(seconds_by_slot.lengths[partner_slots], _PAIRS_AT_A_TIME):
        partners = seconds_by_slot.take(partner_slots[batch])
        first_atoms = np.repeat(features.atoms[firsts[batch]], partners.lengths)
        rows = np.repeat(features.rows[firsts[batch]], partners.lengths)
        yield first_atoms, partners.values, rows
