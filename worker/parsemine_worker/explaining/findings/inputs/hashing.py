"""Hashes that give orders which look random, but are the same in every build and every release.

`hash_numbers` decides which sentences the sample has. `hash_texts` decides which of two rules comes first
in a key. So neither may change. Both are Bob Jenkins's lookup3, as PostgreSQL's `hashint4` and
`hashtextextended` apply it.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from parsemine.arrays import Ints

State = NDArray[np.uint32]  # the shape is (3, keys): lookup3's a, b and c

_START = 0x9E3779B9 + 3923095
_BLOCK_BYTES = 12
_MIX_ROTATIONS = 4, 6, 8, 16, 19, 4
_FINAL_ROTATIONS = 14, 11, 25, 16, 4, 14, 24


def hash_numbers(numbers: Ints) -> Ints:
    """A hash of 32 bits for each number."""
    state = np.full((3, len(numbers)), _START + 4, np.uint32)
    state[0] += numbers.astype(np.uint32)
    hashes: Ints = _finished(state)[2].view(np.int32)
    return hashes


def hash_texts(texts: Sequence[str]) -> Ints:
    """A hash of 64 bits for each text."""
    encoded = [text.encode() for text in texts]
    sizes = np.array([len(text) for text in encoded], np.int64)
    hashes = np.zeros(len(texts), np.int64)
    for blocks in np.unique(sizes // _BLOCK_BYTES + 1).tolist():
        rows = np.flatnonzero(sizes // _BLOCK_BYTES + 1 == blocks)
        padded = b"".join(encoded[row].ljust(blocks * _BLOCK_BYTES, b"\0") for row in rows)
        words = np.frombuffer(padded, "<u4").reshape(len(rows), blocks, 3).transpose(1, 2, 0).copy()
        words[-1, 2] <<= 8  # in the last block, the lowest byte of c stays free
        state = np.tile((_START + sizes[rows]).astype(np.uint32), (3, 1))
        for block in words[:-1]:
            state = _mixed(state + block)
        _, high, low = _finished(state + words[-1])
        hashes[rows] = (high.astype(np.uint64) << 32 | low).view(np.int64)
    return hashes


def _mixed(state: State) -> State:
    for step, bits in enumerate(_MIX_ROTATIONS):
        changed, following, preceding = (state[(step + offset) % 3] for offset in range(3))
        changed -= preceding
        changed ^= _rotated(preceding, bits)
        preceding += following
    return state


def _finished(state: State) -> State:
    for step, bits in enumerate(_FINAL_ROTATIONS):
        changed, preceding = state[(step + 2) % 3], state[(step + 1) % 3]
        changed ^= preceding
        changed -= _rotated(preceding, bits)
    return state


def _rotated(values: State, bits: int) -> State:
    return values << np.uint32(bits) | values >> np.uint32(32 - bits)
