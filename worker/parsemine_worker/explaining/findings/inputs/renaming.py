"""Finds the rules and types that a build only renamed, so that the method sees one name for each."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Ints, Ragged
from parsemine_worker.explaining.findings.inputs.cases import IN_BASELINE, IN_RUN, CaseRole
from parsemine_worker.explaining.findings.inputs.corpus import (
    A,
    B,
    Scratch,
    SentenceSource,
    Spellings,
    Word,
)
from parsemine_worker.explaining.findings.inputs.layers import OF_PARSES
from parsemine_worker.explaining.findings.inputs.sample import Sample

# A new name must replace more than this share of the old name's occurrences in the controls. The other
# occurrences may be in parses that also changed for another reason.
_STANDING_IN = 0.5
# If a rule was removed, its sentences mostly fail, even if a few get another rule in its place. If it was
# only renamed, they still parse. So they must still parse at this share of the overall rate.
_SURVIVING = 0.8


@dataclass(frozen=True)
class RenamedCorpus:
    """A `SentenceSource` whose parses have the new names in place of the old."""

    corpus: SentenceSource
    new_names: dict[str, dict[int, int]]  # the new id, by column and old id

    def parses(self, ids: Ints) -> dict[str, Ragged]:
        columns = self.corpus.parses(ids)
        for name, new_names in self.new_names.items():
            words, places = np.unique(columns[name].values, return_inverse=True)
            renamed = np.array([new_names.get(word, word) for word in words.tolist()], np.int32)
            columns[name] = Ragged(columns[name].lengths, renamed[places])
        return columns

    def sentences(self, ids: Ints, *columns: str) -> dict[str, Ragged]:
        return self.corpus.sentences(ids, *columns)

    def spell(self, ids: Ints, like: Spellings | None = None) -> Iterable[Word]:
        return self.corpus.spell(ids, like)

    def highest_word(self) -> int:
        return self.corpus.highest_word()

    def map(self, step: Callable[[A], B], items: Iterable[A]) -> Iterator[B]:
        return self.corpus.map(step, items)

    def scratch(self) -> AbstractContextManager[Scratch]:
        return self.corpus.scratch()


def find_new_names(corpus: SentenceSource, sample: Sample) -> dict[str, dict[int, int]]:
    """The `new_names` of a `RenamedCorpus`. The result is empty if nothing was renamed."""
    if not sample.count(CaseRole.NEW):
        return {}
    layers = (name for name in OF_PARSES if name in sample.layers)
    by_layer = {name: _new_names(corpus, sample, sample.layers[name].words) for name in layers}
    return {name: new_names for name, new_names in by_layer.items() if new_names}


def _new_names(corpus: SentenceSource, sample: Sample, words: Ragged) -> dict[int, int]:
    """Maps the id of each renamed rule or type of one layer to its new id.

    The old name must be gone from the run, and the new name must be absent from the baseline. A sentence
    votes for the pair if its two parses differ only by such names, at the same places.
    """
    # Names are compared by their text, since a baseline of another team has other ids.
    ids = np.unique(words.values[words.values != 0])
    texts = {0: ""} | {word: text for word, text, _ in corpus.spell(ids)}

    def names_of(*roles: CaseRole) -> Counter[str]:
        return Counter(map(texts.__getitem__, words.only(sample.among(*roles)).values.tolist()))

    in_run, in_baseline = names_of(*IN_RUN), names_of(*IN_BASELINE)
    gone = in_baseline.keys() - in_run.keys() - {""}
    novel = in_run.keys() - in_baseline.keys() - names_of(CaseRole.REGRESSION).keys() - {""}
    if not gone or not novel:
        return {}
    votes: Counter[tuple[int, int]] = Counter()
    # A sentence's old parse is the case after its new one.
    for row in np.flatnonzero(sample.roles[1:] == CaseRole.OLD).tolist():
        new, old = (words.take(np.array([case])).values.tolist() for case in (row, row + 1))
        if len(new) == len(old):
            changes = [
                pair for pair in zip(old, new, strict=True) if texts[pair[0]] != texts[pair[1]]
            ]
            if all(texts[before] in gone and texts[after] in novel for before, after in changes):
                votes.update(changes)
    broken = names_of(CaseRole.REGRESSION)
    usual = in_baseline.total() / (in_baseline.total() + broken.total())
    return {
        old: new
        for (old, new), count in votes.items()
        for kept in [in_baseline[texts[old]]]
        if count > _STANDING_IN * max(kept, in_run[texts[new]])
        and kept >= _SURVIVING * usual * (kept + broken[texts[old]])
    }
