"""What only one of a sentence's two parses has. The order in which rules are listed does not matter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints, Ragged
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.names import Names

# A parse of which nothing is known yet is taken to have this many items, in cutting chunks.
_USUAL_ITEMS = 100


@dataclass(frozen=True)
class Items:
    """Each array has the shape (items,). An item whose stop is 0 has no place."""

    rows: Ints  # its sentence
    labels: Ints  # see `label_of`
    starts: Ints
    stops: Ints
    signs: Ints  # above 0 if the run has it, and below if the baseline does

    def take(self, wanted: Ints | Flags) -> "Items":
        return Items(*(column[wanted] for column in vars(self).values()))

    @classmethod
    def joined(cls, parts: "list[Items]") -> "Items":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


def label_of(names: Ints, *, is_type: bool) -> Ints:
    """A rule and a type may have one name, so a label holds both the name and which it is."""
    return 2 * names + is_type


def said(names: Names, label: int) -> tuple[str, str]:
    """Its kind and its name."""
    return "type" if label % 2 else "rule", names.texts[label // 2]


def stretches(count: int) -> list[slice]:
    return chunks(np.full(count, _USUAL_ITEMS))


def differences(
    corpus: SentenceSource, names: Names, parses: tuple[Ints, Ints], new_labels: Mapping[int, int]
) -> Iterator[Items]:
    """Chunk by chunk. `parses` are the run's and the baseline's, and the latter get the `new_labels`."""

    def read(rows: slice) -> tuple[int, dict[str, Ragged], dict[str, Ragged]]:
        return rows.start, corpus.parses(parses[0][rows]), corpus.parses(parses[1][rows])

    for first_row, new, old in corpus.map(read, stretches(len(parses[0]))):
        ours, theirs = _items(corpus, names, new, old, 1), _items(corpus, names, old, new, -1)
        distinct, places = np.unique(theirs.labels, return_inverse=True)
        theirs.labels[:] = np.array([new_labels.get(own, own) for own in distinct.tolist()])[places]
        unmatched = _unmatched(Items.joined([ours, theirs]))
        unmatched.rows[:] += first_row
        yield unmatched


def _items(
    corpus: SentenceSource,
    names: Names,
    own: dict[str, Ragged],
    other: dict[str, Ragged],
    sign: int,
) -> Items:
    """Only what both parses can say: a build that starts to send types or spans changes no analysis."""

    def has_spans(parse: dict[str, Ragged]) -> Flags:
        ends = parse["ends"]
        return np.bincount(ends.owners()[ends.values > 0], minlength=len(ends.lengths)) > 0

    has_same_tokens = own["length"].values == other["length"].values
    has_rules = other["rules"].lengths > 0
    rules = own["rules"].only(has_rules)
    is_placed = (has_same_tokens & has_spans(other))[rules.owners()]
    starts, stops = (own[name].only(has_rules).values * is_placed for name in ("starts", "ends"))

    has_types = has_same_tokens & (own["types"].lengths > 0) & (other["types"].lengths > 0)
    types = own["types"].only(has_types)
    is_typed = (types.values != 0) & (other["types"].only(has_types).values != 0)
    places = types.places()[is_typed]

    labels = (
        label_of(names.of_stored(corpus.spell, rules.values), is_type=False),
        label_of(names.of_stored(corpus.spell, types.values[is_typed]), is_type=True),
    )
    rows = np.append(rules.owners(), types.owners()[is_typed])
    spans = np.append(starts, places), np.append(stops, places + 1)
    return Items(rows, np.concatenate(labels), *spans, np.full(len(rows), sign, np.int32))


def _unmatched(items: Items) -> Items:
    keys = arrays.packed(items.starts, items.stops), arrays.packed(items.rows, items.labels)
    order = np.lexsort(keys)
    firsts = np.flatnonzero(arrays.firsts(*(key[order] for key in keys)))
    distinct = items.take(order[firsts])
    distinct.signs[:] = np.add.reduceat(items.signs[order], firsts)
    return distinct.take(distinct.signs != 0)
