"""What `Items` and `Candidates` share: both are tables that keep each column as an array."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from parsemine.arrays import Flags, Ints


class Columns:
    """The base of a dataclass whose fields are all arrays of the same length."""

    def take(self, wanted: Ints | Flags) -> Self:
        """The entries that `wanted` picks, by their places or by a mask."""
        return type(self)(*(column[wanted] for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """The entries of all the parts, end to end."""
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
