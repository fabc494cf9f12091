"""What a build only renamed: one name is gone everywhere, and a new one has its places."""

from collections import Counter
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine_worker.explaining.findings.inputs.corpus import Corpus
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.replacements.differences import Items, label_of, said, stretches

# The first so many places of an old name decide what stands in for it.
_VOTES = 50
# The new name must have more than this share of those. The others may be in parses that changed anyway.
_STANDING_IN = 0.5


class Renamed(NamedTuple):
    old: int  # labels
    new: int
    sentences: int


def find_renamings(
    corpus: Corpus, names: Names, chunks: Iterable[Items], all_parses: tuple[Ints, Ints]
) -> list[Renamed]:
    """`all_parses` has every parse of the run, and of the baseline."""
    votes: Counter[tuple[int, int]] = Counter()
    places = sentences = np.zeros(1, np.int64)  # by the label of what is gone
    for items in chunks:
        gone, come = items.take(items.signs < 0), items.take(items.signs > 0)
        gone = gone.take(gone.labels.argsort(kind="stable"))
        before = arrays.added(places, gone.labels, 0)[gone.labels]
        votes.update(
            _in_one_place(
                gone.take(before + arrays.places(arrays.firsts(gone.labels)) < _VOTES), come
            )
        )
        places = arrays.added(places.copy(), gone.labels, 1)
        sentences = arrays.added(
            sentences.copy(), gone.labels[arrays.firsts(gone.labels, gone.rows)], 1
        )

    pairs = [
        pair for pair, count in votes.items() if count > _STANDING_IN * min(places[pair[0]], _VOTES)
    ]
    for side, parses in enumerate(
        all_parses
    ):  # no old name may be in the run, nor a new one in the baseline
        absent = _absent(corpus, names, {pair[side] for pair in pairs}, parses)
        pairs = [pair for pair in pairs if pair[side] in absent]

    def fit(pair: tuple[int, int]) -> tuple[int, float]:
        """Rules that always stand in one place fit alike, and then their spelling decides."""
        old, new = (said(names, label)[1] for label in pair)
        return votes[pair], SequenceMatcher(None, old, new).ratio()

    renamed, taken = [], set[int]()
    for old, new in sorted(pairs, key=fit, reverse=True):
        if taken.isdisjoint((old, new)):
            taken |= {old, new}
            renamed.append(Renamed(old, new, int(sentences[old])))
    # One sentence with a rare name in place of another shows no renaming, unless there are others.
    return renamed if any(own.sentences > 1 for own in renamed) else []


def _in_one_place(gone: Items, come: Items) -> Iterable[tuple[int, int]]:
    def spots(items: Items) -> Ints:
        return arrays.packed(2 * items.rows + items.labels % 2, items.starts << 16 | items.stops)

    old, new = arrays.Index(spots(come)).matches(spots(gone))
    return zip(gone.labels[old].tolist(), come.labels[new].tolist(), strict=True)


def _absent(corpus: Corpus, names: Names, labels: set[int], parses: Ints) -> set[int]:
    """It stops as soon as all have turned up, which for most changes is in the first chunk."""
    ids = arrays.distinct(parses[parses != 0]) if labels else arrays.NONE
    for rows in stretches(len(ids)):
        columns = corpus.parses(ids[rows])
        for name in "rules", "types":
            used = names.of_stored(corpus.spell, arrays.distinct(columns[name].values))
            labels = labels.difference(label_of(used, is_type=name == "types").tolist())
        if not labels:
            break
    return labels
