"""Numbers what the fix-point solves for.

A variable is a form of a failed sentence, or a group of rare n-grams. An n-gram is rare if it stands
once in one failed sentence and at most four times elsewhere, which most do. Those of one sentence with
equal counts have equal rates at every step, so one variable holds the sum of their rates.

The frequent forms come first, so the relevant ones lie at the head of the vector of rates.
"""

from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Flags, Floats, Ints
from parsemine.db import bulk
from parsemine.schemas.analyses import RELEVANT_OCCURRENCES, RELEVANT_RATIO
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.counting import Counted, Forms

FOLLOWED_FORMS = 5000  # in each ranking, and among the most frequent


@dataclass(frozen=True)
class Numbering:
    """For each form of a batch."""

    variables: Ints  # from 1; 0 for a word that no failed sentence has
    is_rare: Flags


class Variables:
    def __init__(
        self, work: Workspace, counted: Counted, rarest: int = RELEVANT_OCCURRENCES
    ) -> None:
        """`rarest`: the most occurrences that a rare n-gram may have."""
        self.counted = counted
        failed = counted.corpus.selection.failed
        is_blamed = failed & (counted.corpus.lengths > 0)
        self.blamed = np.arange(len(failed), dtype=np.int32)[
            is_blamed
        ]  # an empty sentence counts in S̄ alone
        self.sentence_numbers = np.cumsum(is_blamed, dtype=np.int32)  # of those, from 1
        self.global_suspicion = int(failed.sum()) / (counted.occurrences or np.inf)
        least = self._least_followed()
        self._rarest = min(rarest, int(np.ceil(least)) - 1)

        sizes = np.zeros(len(self.blamed) * max(self._rarest, 0), np.int32)
        occurrences, sentences, ties = [], [], []
        for forms in counted.batches():
            is_rare = self._is_rare(forms)
            np.add.at(sizes, self._groups(forms, is_rare), np.int32(1))
            single = (forms.failed_sentences > 0) & ~is_rare
            occurrences.append(forms.occurrences[single])
            sentences.append(forms.failed_sentences[single])
            at_limit = (occurrences[-1] == least) & (least <= RELEVANT_OCCURRENCES)
            ties.append(_tie_breakers(work, forms.units[single], at_limit))
        self._starts = np.cumsum([0, *map(len, occurrences)])
        singles = np.concatenate(occurrences)
        order = np.lexsort((np.concatenate(ties), -singles))
        self.singles = len(order)
        self._numbers = np.empty(len(order), np.int32)
        self._numbers[order] = np.arange(1, len(order) + 1)
        groups = np.flatnonzero(sizes)
        self._group_numbers = np.cumsum(sizes > 0, dtype=np.int32) + np.int32(len(order))
        homes, counts = np.divmod(groups, max(self._rarest, 1))

        self.homes: Ints = homes + 1  # of the groups, as sentence numbers
        self.occurrences: Floats = np.append(singles[order], counts + 1)  # of each of its forms
        self.sizes: Ints = np.append(np.ones(len(order), np.int32), sizes[groups])
        self.sentences: Ints = np.append(np.concatenate(sentences)[order], np.ones_like(groups))
        frequent = int((singles > RELEVANT_OCCURRENCES).sum())
        self.head = max(frequent, min(len(order), FOLLOWED_FORMS))  # whose convergence is followed

    @property
    def figures(self) -> dict[str, float]:
        """The parameters of the statements that rank."""
        return {
            "global_suspicion": self.global_suspicion,
            "suspicion_above": RELEVANT_RATIO * self.global_suspicion,
            "occurrences_above": RELEVANT_OCCURRENCES,
            "followed": FOLLOWED_FORMS,
            "head": self.head,
            "singles": self.singles,
        }

    def of(self, batch: int, forms: Forms) -> Numbering:
        is_rare, variables = self._is_rare(forms), np.zeros(len(forms.units), np.int32)
        own = self._numbers[self._starts[batch] : self._starts[batch + 1]]
        variables[(forms.failed_sentences > 0) & ~is_rare] = own
        variables[is_rare] = self._group_numbers[self._groups(forms, is_rare)]
        return Numbering(variables, is_rare)

    def _least_followed(self) -> float:
        """No form with fewer occurrences is among the most frequent, which keep their own history."""
        most = np.zeros(FOLLOWED_FORMS)
        for forms in self.counted.batches() if max(self.counted.lengths) > 1 else ():
            both = np.append(most, forms.occurrences[forms.failed_sentences > 0])
            most = np.partition(both, -FOLLOWED_FORMS)[-FOLLOWED_FORMS:]
        return float(most.min())

    def _is_rare(self, forms: Forms) -> Flags:
        is_rare: Flags = (forms.home >= 0) & (forms.failed_occurrences == 1)
        is_rare &= (forms.occurrences == forms.sentences) & (forms.occurrences <= self._rarest)
        is_rare &= forms.units.shape[1] > 1
        return is_rare

    def _groups(self, forms: Forms, is_rare: Flags) -> Ints:
        homes = self.sentence_numbers[forms.home[is_rare]].astype(np.int64) - 1
        return homes * self._rarest + forms.sentences[is_rare] - 1


def _tie_breakers(work: Workspace, units: Ints, wanted: Flags) -> Ints:
    keys = np.zeros(len(units), np.int64)
    if wanted.any():
        columns = {f"unit{place}": column for place, column in enumerate(units[wanted].T)}
        (found,) = work.read("mining/naming/tie_breakers", columns, length=len(columns))
        keys[wanted] = bulk.read_numbers(found["keys"], np.int64)
    return keys
