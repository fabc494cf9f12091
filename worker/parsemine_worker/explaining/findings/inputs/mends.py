"""The tokens at which the parser showed the cause of a failure to lie. docs/verify.md has the method."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Mends:
    """A *mend* is a token at which a small edit makes a failure parse. A failure may have several.

    The cause of a failure with no mend may lie anywhere in it.
    """

    rows: Ints  # (mends,): among the cases
    tokens: Ints  # (mends,): from 0

    @classmethod
    def of(cls, rows: Ints, tokens: Ints, lengths: Ints) -> "Mends | None":
        """Drops repeated mends, and mends outside their case. Returns None if no mend is left.

        `lengths` has the lengths of all cases.
        """
        is_inside = (tokens >= 0) & (tokens < lengths[rows])
        pairs = arrays.distinct(arrays.packed(rows[is_inside], tokens[is_inside]))
        return cls(*arrays.unpacked(pairs)) if len(pairs) else None

    @cached_property
    def by_case(self) -> arrays.Index:
        return arrays.Index(self.rows)

    def allow(self, rows: Ints, starts: Ints, stops: Ints) -> Flags:
        """For each span, whether the cause may lie there: the span covers a mend, or its case has none."""
        stretches, mends = self.by_case.matches(rows)
        is_inside = (starts[stretches] <= self.tokens[mends]) & (
            self.tokens[mends] < stops[stretches]
        )
        allowed = np.ones(len(rows), bool)
        allowed[stretches] = False
        allowed[stretches[is_inside]] = True
        return allowed

    def reach(self, rows: Ints, lengths: Ints) -> Floats:
        """For each case, the share of its tokens at which the cause may lie."""
        counts = np.bincount(self.by_case.matches(rows)[0], minlength=len(rows))
        return np.where(counts > 0, counts / lengths.clip(1), 1)
