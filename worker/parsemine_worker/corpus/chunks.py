"""Cuts a corpus into stretches that are small enough to read at once."""

from parsemine import arrays
from parsemine.arrays import Ints

_TOKENS = 200_000  # what is made of so many takes some tens of megabytes


def chunks(lengths: Ints) -> list[slice]:
    """Stretches of the sentences with these lengths. An empty sentence takes room too."""
    return arrays.cut(lengths + 1, _TOKENS)
