"""Numbers what the fix-point solves for.

A variable is a *single* form of a failed sentence, or a *group* of rare n-grams. An n-gram is rare if it
stands once in one failed sentence, its home, and at most four times elsewhere, which most do. Those of
one home with equal counts have equal rates at every step, so one variable holds the sum of their rates.

Variables are numbered from 1: the singles first, by falling frequency, and then the groups. So the
relevant forms lie at the head of the vector of rates.
"""

from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Flags, Floats, Ints
from parsemine.db import bulk
from parsemine.schemas.analyses import RELEVANT_OCCURRENCES, RELEVANT_RATIO
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.counting.forms import FormCounts, Forms

# This many of each ranking, and of the most frequent forms, keep the history of their rates. That is
# five times what the paper's measure of convergence looks at.
FOLLOWED_FORMS = 5000


@dataclass(frozen=True)
class Numbering:
    """For each form of a batch."""

    variables: Ints  # 0 for a word that no failed sentence has
    is_rare: Flags


@dataclass(frozen=True)
class _Grouping:
    """Gives each rare n-gram a *cell* in a table of the shape (blamed sentences, most_occurrences)."""

    sentence_numbers: Ints
    most_occurrences: int  # of a rare n-gram; 0 if none is rare

    def is_rare(self, forms: Forms) -> Flags:
        is_rare: Flags = (forms.home >= 0) & (forms.failed_occurrences == 1)
        is_rare &= forms.occurrences == forms.sentences
        is_rare &= forms.occurrences <= self.most_occurrences
        is_rare &= forms.units.shape[1] > 1
        return is_rare

    def cells(self, forms: Forms, is_rare: Flags) -> Ints:
        rows = self.sentence_numbers[forms.home[is_rare]].astype(np.int64) - 1
        return rows * self.most_occurrences + forms.sentences[is_rare] - 1


@dataclass(frozen=True)
class Variables:
    counts: FormCounts
    blamed: Ints  # the failed sentences that are not empty; an empty one counts in S̄ alone
    singles: int  # how many variables are single forms
    head: int  # how many variables, from the first, have their convergence followed
    homes: Ints  # (groups,): as sentence numbers
    occurrences: Floats  # (variables,): the |O_f| of each of its forms
    sizes: Ints  # (variables,): how many forms it stands for
    sentences: Ints  # (variables,): how many failed sentences have it
    _grouping: _Grouping
    _of_singles: list[Ints]  # for each batch, the variables of its single forms
    _of_cells: Ints  # the variable of each cell that holds a group

    @property
    def sentence_numbers(self) -> Ints:
        """For each sentence of the corpus that is blamed, its number among those, from 1."""
        return self._grouping.sentence_numbers

    @property
    def global_suspicion(self) -> float:
        """The paper's S̄."""
        return int(self.counts.corpus.selection.failed.sum()) / (self.counts.occurrences or np.inf)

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
        """`forms` is the batch with that number."""
        is_rare, variables = self._grouping.is_rare(forms), np.zeros(len(forms.units), np.int32)
        variables[(forms.failed_sentences > 0) & ~is_rare] = self._of_singles[batch]
        variables[is_rare] = self._of_cells[self._grouping.cells(forms, is_rare)]
        return Numbering(variables, is_rare)


def number_variables(work: Workspace, counts: FormCounts, *, rare_up_to: int) -> Variables:
    """`rare_up_to`: the most occurrences that a rare n-gram may have."""
    is_blamed = counts.corpus.selection.failed & (counts.corpus.lengths > 0)
    blamed = np.arange(len(is_blamed), dtype=np.int32)[is_blamed]
    # A followed form keeps its own history, so it must not be in a group.
    least_followed = _least_followed(counts)
    most_occurrences = max(min(rare_up_to, int(np.ceil(least_followed)) - 1), 0)
    grouping = _Grouping(np.cumsum(is_blamed, dtype=np.int32), most_occurrences)

    cell_sizes = np.zeros(len(blamed) * most_occurrences, np.int32)
    occurrences, sentences, ties = [], [], []  # of the singles, batch by batch
    for forms in counts.batches():
        is_rare = grouping.is_rare(forms)
        np.add.at(cell_sizes, grouping.cells(forms, is_rare), np.int32(1))
        is_single = (forms.failed_sentences > 0) & ~is_rare
        occurrences.append(forms.occurrences[is_single])
        sentences.append(forms.failed_sentences[is_single])
        # Where the head ends among equally frequent forms, their text settles which are in it.
        is_tied = (occurrences[-1] == least_followed) & (least_followed <= RELEVANT_OCCURRENCES)
        ties.append(_tie_breakers(work, forms.units[is_single], is_tied))

    single_occurrences = np.concatenate(occurrences)
    order = np.lexsort((np.concatenate(ties), -single_occurrences))
    singles, numbers = len(order), np.empty(len(order), np.int32)
    numbers[order] = np.arange(1, singles + 1)
    cells = np.flatnonzero(cell_sizes)
    rows, columns = np.divmod(cells, max(most_occurrences, 1))
    relevant = int((single_occurrences > RELEVANT_OCCURRENCES).sum())
    return Variables(
        counts=counts,
        blamed=blamed,
        singles=singles,
        head=max(relevant, min(singles, FOLLOWED_FORMS)),
        homes=rows + 1,
        occurrences=np.append(single_occurrences[order], columns + 1),
        sizes=np.append(np.ones(singles, np.int32), cell_sizes[cells]),
        sentences=np.append(np.concatenate(sentences)[order], np.ones_like(cells)),
        _grouping=grouping,
        _of_singles=np.split(numbers, np.cumsum([len(batch) for batch in occurrences])),
        _of_cells=np.cumsum(cell_sizes > 0, dtype=np.int32) + np.int32(singles),
    )


def _least_followed(counts: FormCounts) -> float:
    """The occurrences of the last of the most frequent forms; 0 if there are no n-grams to group."""
    highest = np.zeros(FOLLOWED_FORMS)
    if max(counts.lengths) > 1:
        for forms in counts.batches():
            so_far = np.append(highest, forms.occurrences[forms.failed_sentences > 0])
            highest = np.partition(so_far, -FOLLOWED_FORMS)[-FOLLOWED_FORMS:]
    return float(highest.min())


def _tie_breakers(work: Workspace, units: Ints, is_wanted: Flags) -> Ints:
    """A key for each wanted form that depends on its text alone, and 0 for the others."""
    keys = np.zeros(len(units), np.int64)
    if is_wanted.any():
        columns = {f"unit{place}": column for place, column in enumerate(units[is_wanted].T)}
        (row,) = work.fetch("mining/naming/tie_breakers", columns, length=len(columns))
        keys[is_wanted] = bulk.read_numbers(row["keys"], np.int64)
    return keys
