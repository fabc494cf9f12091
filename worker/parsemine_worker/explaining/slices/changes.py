"""The words that a build lost, won and kept, and how far some losses exceed what chance would give."""

from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from parsemine.arrays import Flags, Floats, Ints

# Another seed leans its own way, so losses may make up this share of a slice's changes with no fault.
_LOSSES_BY_CHANCE = 2 / 3
# The log-likelihood by which they must exceed that, at the very least.
LEAST_EVIDENCE = 2.0
# What each further condition of a slice must gain, as a log-likelihood.
CONDITION_COST = 4.0


@dataclass(frozen=True)
class WordChanges:
    """The words that count and belong to no slice yet. Each array has the shape (words,)."""

    is_lost: Flags
    is_won: Flags
    is_kept: Flags
    was_wrong: Flags  # in the other build, whether it is won or not
    mistakes: Ints  # the other build's outcome if it has the word wrong, and else this one's

    def within(self, wanted: Flags) -> "WordChanges":
        all_flags = self.is_lost, self.is_won, self.is_kept, self.was_wrong
        lost, won, kept, was_wrong = (flags & wanted for flags in all_flags)
        return WordChanges(lost, won, kept, was_wrong, self.mistakes)

    @property
    def was_right(self) -> Flags:
        return self.is_lost | self.is_kept

    @property
    def is_counted(self) -> Flags:
        return self.was_right | self.was_wrong


def evidence(lost: Ints | int, won: Ints | int) -> Floats:
    """A sign test of the losses against the wins."""
    return excess(lost, lost + won, _LOSSES_BY_CHANCE)


def excess(count: Ints | int, total: Ints | int, usual: Floats | float) -> Floats:
    """The log-likelihood ratio of a count's own rate to the usual one, or 0 if it is no higher."""
    expected = np.multiply(total, usual)
    ratio = rel_entr(count, expected) + rel_entr(total - count, total - expected)
    return np.where(count > expected, ratio, 0)
