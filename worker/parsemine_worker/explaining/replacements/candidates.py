"""What each sentence's differences could be called: one label became another, or went, came or moved."""

from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine_worker.explaining.findings.candidates.pieces import cut
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.replacements.differences import Items, label_of

NOTHING = 0  # as the label that went or came
# Of what a sentence lost, and of what it gained, so many of the narrowest items are paired.
_MOST_PAIRED = 12
# A sentence keeps its best candidates only, which bounds memory where every parse has changed.
_MOST_KEPT = 24
# A pair's weight runs from this, if the two barely overlap, to 1 if they cover the same tokens.
_LOOSE_PAIR = 0.5
# To say only what went or came is to say less, so that needs three times the sentences;
_ONE_SIDED = 0.3
# and that a rule covers other tokens is most often a mere consequence.
_MOVED = 0.1
# The stems of rules, such as NP for NP_sg_nom, are named only where they have more sentences.
_STEMS = 0.8


@dataclass(frozen=True)
class Candidates:
    """Each array has the shape (candidates,). A label that moved is both the old and the new one."""

    rows: Ints
    old: Ints
    new: Ints
    starts: Ints
    stops: Ints
    weights: np.typing.NDArray[np.float32]

    def take(self, wanted: Ints | Flags) -> "Candidates":
        return Candidates(*(column[wanted] for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: "list[Candidates]") -> "Candidates":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def list_candidates(names: Names, items: Items) -> Candidates:
    """The best of each sentence, each once."""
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
    # A rule that a sentence has as often as before has only moved. Each token has its own type.
    is_type = items.labels % 2 == 1
    gone = _narrowest(items.take((items.signs < 0) & ((balance < 0) | is_type)))
    come = _narrowest(items.take((items.signs > 0) & ((balance > 0) | is_type)))
    moved = _narrowest(items.take((items.signs > 0) & (balance == 0) & ~is_type))

    def alone(own: Items, old: Ints, new: Ints, weight: float) -> Candidates:
        weights = np.full(len(own.rows), weight, np.float32)
        return Candidates(own.rows, old, new, own.starts, own.stops, weights)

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
    """A rule with a rule, or a type with a type, where they overlap or have no places."""
    keys = [2 * items.rows + items.labels % 2 for items in (gone, come)]
    ours, theirs = arrays.Index(keys[1]).matches(keys[0])
    old, new = gone.take(ours), come.take(theirs)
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
