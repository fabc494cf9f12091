"""Reads many of a parser's trees at once, as `parse_trees` reads each."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from parsemine.arrays import Flags, Ints, Ragged
from parsemine.formats.trees.parse_trees import NO_WORD, TRACE
from parsemine.formats.trees.tree_items import ESCAPED

# What a byte is part of. An *atom* is a label or a word, and an *item* is an atom or a bracket.
_SPACE, _ATOM, _OPENING, _CLOSING = range(4)
_KINDS = bytes(
    {"(": _OPENING, ")": _CLOSING}.get(
        chr(byte), _SPACE if byte < 128 and chr(byte).isspace() else _ATOM
    )
    for byte in range(256)
)
_DEPTH_CHANGES = np.array([0, 0, 1, -1], np.int8)
# Atoms of trees that need more care: features, tree-sitter's fields and positions, and ANTLR's ends.
_UNUSUAL = re.compile(
    rf"\S\[(?!\w*\](?: |$))|\w: |\[\d+,|\b(?:MISSING|UNEXPECTED) |{NO_WORD.pattern}"
)
_DEEPEST = 30_000  # NumPy sorts 16 bits by radix


@dataclass(frozen=True)
class Trees:
    """Each has a row for each tree, which is empty where none was given."""

    leaves: Ragged
    types: Ragged  # 0 for a leaf that has none
    rules: Ragged
    starts: Ragged
    ends: Ragged


def read(notations: Any, words: list[str | None]) -> Trees | None:
    """From a pyarrow array of strings. Labels and leaves are added to `words`, and given as places in it.

    None if any tree is faulty, or has traces, features, unusual white space, or brackets that may be words.
    """
    _, offsets, data = notations.buffers()
    bounds = np.frombuffer(offsets, np.int32)[notations.offset :][: len(notations) + 1]
    if bounds[0] == bounds[-1]:
        return Trees(*[Ragged(np.zeros(len(notations), np.int32), np.zeros(0, np.int32))] * 5)
    kinds, places, atom_ends = _items(data[: bounds[-1]].to_pybytes())
    depths = np.cumsum(_DEPTH_CHANGES[kinds], dtype=np.int32)  # after each item
    first_items = places.searchsorted(bounds)
    if bounds[0] or not _are_whole(kinds, depths, first_items[1:][np.diff(bounds) > 0]):
        return None
    atoms = np.flatnonzero(kinds == _ATOM)
    spellings, numbers = _atoms(data, places[atoms], atom_ends)
    joined = " ".join([*spellings, ""])
    if joined.split() != spellings or TRACE in spellings or "\\ " in joined:
        return None
    if _UNUSUAL.search(joined) or _has_doubtful_opening(kinds, places, depths, atoms, atom_ends):
        return None
    of_items, first_word = np.zeros(len(kinds), np.int32), len(words)
    of_items[atoms] = numbers + first_word
    words += spellings
    trees = _trees(kinds, depths, of_items, first_items)
    if not trees.leaves.lengths[np.diff(bounds) > 0].all():
        return None
    for escape in sorted(ESCAPED.keys() & spellings):
        trees.leaves.values[trees.leaves.values == words.index(escape, first_word)] = len(words)
        words.append(ESCAPED[escape])
    return trees


def _items(data: bytes) -> tuple[Ints, Ints, Ints]:
    """Each item's kind and first byte, and where each atom ends."""
    kinds = np.frombuffer(data.translate(_KINDS), np.int8)
    in_atom = np.append(kinds == _ATOM, False)
    begins = kinds != _SPACE
    begins[1:] &= ~(in_atom[1:-1] & in_atom[:-2])
    places = np.flatnonzero(begins)
    return kinds[places], places, np.flatnonzero(in_atom[:-1] & ~in_atom[1:]) + 1


def _are_whole(kinds: Ints, depths: Ints, item_ends: Ints) -> bool:
    """Whether each tree's last item closes its first. `item_ends`: how many items there are up to there."""
    outermost = np.flatnonzero(depths <= 0)
    if not np.array_equal(outermost + 1, item_ends) or item_ends[-1] != len(kinds):
        return False
    is_closed = (kinds[outermost] == _CLOSING) & (depths[outermost] == 0)
    return bool(is_closed.all() and depths.max() <= _DEEPEST)


def _has_doubtful_opening(
    kinds: Ints, places: Ints, depths: Ints, atoms: Ints, atom_ends: Ints
) -> bool:
    """Whether one below the root has no label that clings to it, or one clings to a word."""
    inner = np.flatnonzero((kinds == _OPENING) & (depths > 1))
    has_label = (kinds[inner + 1] == _ATOM) & (places[inner + 1] == places[inner] + 1)
    clings = (kinds[atoms + 1] == _OPENING) & (places[atoms + 1] == atom_ends)
    is_label = (kinds[atoms - 1] == _OPENING) & (places[atoms] == places[atoms - 1] + 1)
    return bool(not has_label.all() or (clings & ~is_label).any())


def _atoms(data: Any, starts: Ints, ends: Ints) -> tuple[list[str], Ints]:
    """The distinct atoms, and each one's place among those."""
    # As strings, every second of which is what lies between two atoms.
    offsets = np.append(np.column_stack([starts, ends]).ravel(), len(data)).astype(np.int32)
    both = pa.StringArray.from_buffers(len(offsets) - 1, pa.py_buffer(offsets), data)
    encoded = both.take(np.arange(0, len(both), 2)).dictionary_encode()
    return encoded.dictionary.to_numpy(zero_copy_only=False).tolist(), encoded.indices.to_numpy()


def _trees(kinds: Ints, depths: Ints, numbers: Ints, first_items: Ints) -> Trees:
    """The first three have the shape (items,), and `first_items` has the shape (trees + 1,)."""
    is_leaf: Flags = kinds == _ATOM
    is_leaf[1:] &= kinds[:-1] != _OPENING
    leaves_before = np.append(np.int32(0), np.cumsum(is_leaf, dtype=np.int32))
    # In the order of their depths, each opening bracket is followed by its closing one.
    brackets = np.flatnonzero(kinds >= _OPENING)
    is_closing = kinds[brackets] == _CLOSING
    pairs = (depths[brackets] + is_closing).astype(np.int16).argsort(kind="stable")
    partners = np.empty(len(brackets), np.int64)
    partners[pairs[::2]] = pairs[1::2]
    openings = np.flatnonzero(~is_closing)
    firsts, lasts = brackets[openings], brackets[partners[openings]]
    labels, starts, ends = numbers[firsts + 1], leaves_before[firsts], leaves_before[lasts]

    is_type = (partners[openings] == openings + 1) & (ends == starts + 1)
    types = np.zeros(leaves_before[-1], np.int32)
    types[starts[is_type]] = labels[is_type]
    nodes = np.flatnonzero(~is_type & (labels > 0) & (ends > starts))
    rule_counts = np.diff(firsts[nodes].searchsorted(first_items))
    first_leaves = leaves_before[first_items]
    lengths, before = np.diff(first_leaves), np.repeat(first_leaves[:-1], rule_counts)
    return Trees(
        leaves=Ragged(lengths, numbers[is_leaf]),
        types=Ragged(lengths, types),
        rules=Ragged(rule_counts, labels[nodes]),
        starts=Ragged(rule_counts, starts[nodes] - before),
        ends=Ragged(rule_counts, ends[nodes] - before),
    )
