"""The words that a build lost, won and kept, and how far some losses exceed what chance would give."""

from dataclasses import dataclass

import numpy as np
from scipy.special import rel_entr

from parsemine.arrays import Flags, Floats, Ints

# Each seed has biases of its own. So even with no fault, losses may make up this share of the words that
# a slice lost or won.
_LOSSES_BY_CHANCE = 2 / 3
# The least log-likelihood ratio by which a slice's losses must exceed that share.
LEAST_EVIDENCE = 2.0
# Each further condition of a slice must raise the log-likelihood by this much.
CONDITION_COST = 4.0


@dataclass(frozen=True)
class WordChanges:
    """How each word fared in the two builds. Each array has the shape (words,).

    A word that does not count, or that already belongs to a chosen slice, has none of the four flags.
    """

    is_lost: Flags
    is_won: Flags
    is_kept: Flags
    was_wrong: Flags  # wrong in the other build, whether or not this build has it right
    mistakes: Ints  # the other build's outcome if that is wrong, and otherwise this build's outcome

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
    """A sign test: the log-likelihood ratio by which the losses outnumber the wins beyond chance."""
    return excess(lost, lost + won, _LOSSES_BY_CHANCE)


def excess(count: Ints | int, total: Ints | int, usual: Floats | float) -> Floats:
    """The log-likelihood ratio of the rate `count / total` to the `usual` rate, or 0 if it is no higher."""
    expected = np.multiply(total, usual)
    ratio = rel_entr(count, expected) + rel_entr(total - count, total - expected)
    return np.where(count > expected, ratio, 0)
