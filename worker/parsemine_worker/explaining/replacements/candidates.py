"""Lists the *candidates*: the replacements that could describe each sentence's differences.

A candidate says that one label became another, or that a label went, came or moved. Its weight says how
good a description that is.
"""

from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Ints
from parsemine_worker.explaining.findings.candidates.pieces import cut
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.replacements.columns import Columns
from parsemine_worker.explaining.replacements.differences import Items, label_of

NOTHING = 0  # the new label of an item that only went, and the old label of one that only came
# Only the narrowest items of a sentence make candidates: this many of the rules that it lost, this many of
# the rules that it gained, and likewise for its moved rules and for its types.
_MOST_PAIRED = 12
# A sentence keeps its best candidates only, which bounds memory where every parse has changed.
_MOST_KEPT = 24
# The weight of "X became Y" if the two items barely overlap. It rises to 1 if they cover the same tokens.
_LOOSE_PAIR = 0.5
# The weight of "X went" and of "Y came". They say less than "X became Y", so they need about three times
# as many sentences to be chosen.
_ONE_SIDED = 0.3
# The weight of "X covers other tokens". It is low, as that is most often a consequence of another change.
_MOVED = 0.1
# A candidate is also listed with the stems of its rules, such as NP for NP_sg_nom, and its weight times
# this factor. So stems are chosen only where they describe more sentences than the full names do.
_STEMS = 0.8


@dataclass(frozen=True)
class Candidates(Columns):
    """Each array has the shape (candidates,). For a rule that only moved, `old` and `new` are equal."""

    rows: Ints
    old: Ints
    new: Ints
    starts: Ints
    stops: Ints
    weights: np.typing.NDArray[np.float32]


def list_candidates(names: Names, items: Items) -> Candidates:
    """The best candidates of each sentence. A sentence has each pair of an old and a new label only once."""
    exact = _of_items(items)
    stems = _with_stems(names, exact)
    listed = Candidates.joined([exact, stems.take(stems.old != stems.new)])
    listed = listed.take(np.lexsort((listed.stops - listed.starts, -listed.weights, listed.rows)))
    order = np.lexsort((listed.new, listed.old, listed.rows))
    is_first = arrays.firsts(listed.rows[order], listed.old[order], listed.new[order])
    listed = listed.take(np.sort(order[is_first]))
    return listed.take(arrays.places(arrays.firsts(listed.rows)) < _MOST_KEPT)


def _of_items(items: Items) -> Candidates:
    groups, _ = arrays.grouped(arrays.packed(items.rows, items.labels))
    balance = np.bincount(groups, items.signs)[groups]
    # A rule that a sentence has as often as before has only moved. A type never moves, since it belongs
    # to its token.
    is_type = items.labels % 2 == 1
    gone = _narrowest(items.take((items.signs < 0) & ((balance < 0) | is_type)))
    come = _narrowest(items.take((items.signs > 0) & ((balance > 0) | is_type)))
    moved = _narrowest(items.take((items.signs > 0) & (balance == 0) & ~is_type))

    def alone(unpaired: Items, old: Ints, new: Ints, weight: float) -> Candidates:
        weights = np.full(len(unpaired.rows), weight, np.float32)
        return Candidates(unpaired.rows, old, new, unpaired.starts, unpaired.stops, weights)

    return Candidates.joined(
        [
            _pairs(gone, come),
            alone(gone, gone.labels, np.full_like(gone.labels, NOTHING), _ONE_SIDED),
            alone(come, np.full_like(come.labels, NOTHING), come.labels, _ONE_SIDED),
            alone(moved, moved.labels, moved.labels, _MOVED),
        ]
    )


def _narrowest(items: Items) -> Items:
    items = items.take(np.lexsort((items.stops - items.starts, items.labels % 2, items.rows)))
    return items.take(arrays.places(arrays.firsts(items.rows, items.labels % 2)) < _MOST_PAIRED)


def _pairs(gone: Items, come: Items) -> Candidates:
    """Pairs each lost item with each gained item of the same sentence and kind (rule or type).

    The two items must overlap, unless one of them has no span.
    """
    keys = [2 * items.rows + items.labels % 2 for items in (gone, come)]
    gone_places, come_places = arrays.Index(keys[1]).matches(keys[0])
    old, new = gone.take(gone_places), come.take(come_places)
    starts, stops = np.minimum(old.starts, new.starts), np.maximum(old.stops, new.stops)
    shared = np.minimum(old.stops, new.stops) - np.maximum(old.starts, new.starts)
    weights = _LOOSE_PAIR + (1 - _LOOSE_PAIR) * shared / np.maximum(stops - starts, 1)
    pairs = Candidates(old.rows, old.labels, new.labels, starts, stops, weights.astype(np.float32))
    return pairs.take((shared > 0) | (old.stops == 0) | (new.stops == 0))


def _with_stems(names: Names, candidates: Candidates) -> Candidates:
    def stems(labels: Ints) -> Ints:
        distinct, places = np.unique(labels, return_inverse=True)
        numbers = [names.of(cut(names.texts[label // 2], 1)) for label in distinct.tolist()]
        return np.where(
            labels % 2, labels, label_of(np.array(numbers, np.int32), is_type=False)[places]
        )

    return Candidates(
        *(candidates.rows, stems(candidates.old), stems(candidates.new)),
        *(candidates.starts, candidates.stops, candidates.weights * np.float32(_STEMS)),
    )
