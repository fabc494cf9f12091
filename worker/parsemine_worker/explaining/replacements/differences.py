"""Lists the items that only one of a sentence's two parses has. The order of the rules does not matter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints, Ragged
from parsemine_worker.corpus.chunks import chunks
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.names import Names
from parsemine_worker.explaining.replacements.columns import Columns

# Parses are read in chunks, which are cut before the parses' sizes are known. Each parse is assumed to have
# this many items.
_USUAL_ITEMS = 100


@dataclass(frozen=True)
class Items(Columns):
    """Each array has the shape (items,). An item whose stop is 0 has no span of tokens."""

    rows: Ints  # the item's sentence
    labels: Ints  # see `label_of`
    starts: Ints
    stops: Ints
    signs: Ints  # above 0 if the run has the item, and below 0 if the baseline has it


def label_of(names: Ints, *, is_type: bool) -> Ints:
    """A rule and a type may have the same name. So a label is twice the name's number, plus 1 for a type."""
    return 2 * names + is_type


def said(names: Names, label: int) -> tuple[str, str]:
    """The label's kind, "rule" or "type", and its name."""
    return "type" if label % 2 else "rule", names.texts[label // 2]


def stretches(count: int) -> list[slice]:
    """Cuts this many parses into chunks that are small enough to be read at once."""
    return chunks(np.full(count, _USUAL_ITEMS))


def differences(
    corpus: SentenceSource, names: Names, parses: tuple[Ints, Ints], new_labels: Mapping[int, int]
) -> Iterator[Items]:
    """Yields the items that only one build has, for one chunk of sentences at a time.

    `parses` has the ids of the run's parses, and then of the baseline's. The baseline's labels are first
    renamed by `new_labels`, so that a known renaming makes no difference.
    """

    def read(rows: slice) -> tuple[int, dict[str, Ragged], dict[str, Ragged]]:
        return rows.start, corpus.parses(parses[0][rows]), corpus.parses(parses[1][rows])

    for first_row, new, old in corpus.map(read, stretches(len(parses[0]))):
        of_run = _items(corpus, names, new, old, 1)
        of_baseline = _items(corpus, names, old, new, -1)
        distinct, places = np.unique(of_baseline.labels, return_inverse=True)
        renamed = [new_labels.get(label, label) for label in distinct.tolist()]
        of_baseline.labels[:] = np.array(renamed)[places]
        unmatched = _unmatched(Items.joined([of_run, of_baseline]))
        unmatched.rows[:] += first_row
        yield unmatched


def _items(
    corpus: SentenceSource,
    names: Names,
    parses: dict[str, Ragged],
    other_parses: dict[str, Ragged],
    sign: int,
) -> Items:
    """The items of one build's `parses`, with only the details that `other_parses` have too.

    For example, spans are dropped if the other parse has none. So a build that starts to send types or
    spans changes no analysis.
    """

    def has_spans(parse: dict[str, Ragged]) -> Flags:
        ends = parse["ends"]
        return np.bincount(ends.owners()[ends.values > 0], minlength=len(ends.lengths)) > 0

    has_same_tokens = parses["length"].values == other_parses["length"].values
    has_rules = other_parses["rules"].lengths > 0
    rules = parses["rules"].only(has_rules)
    is_placed = (has_same_tokens & has_spans(other_parses))[rules.owners()]
    starts, stops = (parses[name].only(has_rules).values * is_placed for name in ("starts", "ends"))

    has_types = (
        has_same_tokens & (parses["types"].lengths > 0) & (other_parses["types"].lengths > 0)
    )
    types = parses["types"].only(has_types)
    is_typed = (types.values != 0) & (other_parses["types"].only(has_types).values != 0)
    places = types.places()[is_typed]

    labels = (
        label_of(names.of_stored(corpus.spell, rules.values), is_type=False),
        label_of(names.of_stored(corpus.spell, types.values[is_typed]), is_type=True),
    )
    rows = np.append(rules.owners(), types.owners()[is_typed])
    spans = np.append(starts, places), np.append(stops, places + 1)
    return Items(rows, np.concatenate(labels), *spans, np.full(len(rows), sign, np.int32))


def _unmatched(items: Items) -> Items:
    """Cancels the items that both builds have, and returns the rest."""
    keys = arrays.packed(items.starts, items.stops), arrays.packed(items.rows, items.labels)
    order = np.lexsort(keys)
    firsts = np.flatnonzero(arrays.firsts(*(key[order] for key in keys)))
    distinct = items.take(order[firsts])
    distinct.signs[:] = np.add.reduceat(items.signs[order], firsts)
    return distinct.take(distinct.signs != 0)
