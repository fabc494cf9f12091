"""Reads the layers of some cases. A layer is one sort of data at the tokens, such as tags or rules."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from parsemine.arrays import Ints, Ragged, distinct
from parsemine_worker.explaining.findings.inputs import trees
from parsemine_worker.explaining.findings.inputs.cases import Cases
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource

NOWHERE = -9  # the place of a rule without a span; too far out to be a token's neighbour
EDGES = {1: "start", 2: "end"}
OF_SENTENCES = ("tokens", "tags", "lemmas", "forms")
OF_PARSES = ("types", "rules")


@dataclass(frozen=True)
class Layer:
    """A row of words for each case. An *entry* is a place in `words.values`.

    The words are ids in the corpus, except that edges and productions have numbers of their own.
    """

    words: Ragged
    starts: Ints | None = None  # (entries,), in tokens; None where a row has one word a token
    stops: Ints | None = None  # (entries,), for rules and productions
    # In the layer of productions, what the numbers in `words` stand for.
    productions: trees.DistinctProductions | None = None

    def places(self, entries: Ints) -> tuple[Ints, Ints]:
        """The row of each of these entries, and the token at which it starts."""
        row_ends = self.words.starts + self.words.lengths
        rows = row_ends.searchsorted(entries, "right").astype(np.int32)
        if self.starts is None:
            return rows, entries - self.words.starts[rows]
        return rows, self.starts[entries]

    def only_at(self, rows: Ints, places: Ints) -> "Layer":
        """The layer with only the words at these tokens.

        A layer that has `starts` is returned whole, since that is cheaper than filtering it.
        """
        if self.starts is not None:
            return self
        is_inside = (places >= 0) & (places < self.words.lengths[rows])
        entries = distinct((self.words.starts[rows] + places)[is_inside])
        rows, places = self.places(entries)
        lengths = np.bincount(rows, minlength=len(self.words.lengths))
        return Layer(Ragged(lengths, self.words.values[entries]), places)


def stored_for(names: Collection[str]) -> set[str]:
    """The stored layers to read for these names. Productions are built from tokens, types and rules."""
    return {*names, *(["tokens", *OF_PARSES] if "productions" in names else [])} - {"productions"}


def read(
    corpus: SentenceSource, cases: Cases, rows: Ints, names: Collection[str]
) -> dict[str, Layer]:
    """The layers with these names, for these rows of the cases."""
    lengths = cases.lengths[rows]
    layers: dict[str, Layer] = {}
    needed = stored_for(names)
    if columns := [name for name in OF_SENTENCES if name in needed]:
        layers |= _of_sentences(corpus, cases.sentences[rows], lengths, columns)
    if needed.intersection(OF_PARSES):
        layers |= _of_parses(corpus, cases.parses[rows], lengths)
    if "productions" in names:
        layers["productions"] = of_productions(corpus, nodes(layers))
    if "edges" in names:
        edges = Ragged(np.full(len(rows), 2), np.tile(list(EDGES), len(rows)))
        layers["edges"] = Layer(edges, np.column_stack([np.full(len(rows), -1), lengths]).ravel())
    return {name: layers[name] for name in names}


def nodes(layers: dict[str, Layer]) -> trees.Nodes:
    """The nodes of the cases' trees, built from the layers of tokens, rules and types."""
    rules = layers["rules"]
    assert rules.starts is not None and rules.stops is not None
    leaves = layers["types"].words, layers["tokens"].words
    return trees.nest(rules.words, rules.starts, rules.stops, *leaves)


def of_productions(
    corpus: SentenceSource, nested: trees.Nodes, masks: NDArray[np.uint64] | None = None
) -> Layer:
    listed = trees.productions(corpus, nested, masks)
    words = Ragged(np.bincount(listed.rows, minlength=len(nested.is_tree)), listed.numbers)
    return Layer(words, listed.starts, listed.stops, listed.distinct)


def _of_sentences(
    corpus: SentenceSource, ids: Ints, lengths: Ints, names: list[str]
) -> dict[str, Layer]:
    columns = corpus.sentences(ids, *names, *([] if names == ["tokens"] else ["starts"]))
    layers = {}
    for name in names:
        words = columns[name]
        if name == "tokens":
            layers[name] = Layer(words)
        elif name == "tags":
            layers[name] = Layer(_token_tags(words, columns["starts"], lengths))
        else:
            starts, is_split = words.places(), columns["starts"].lengths > 0
            given_starts = columns["starts"].only(words.lengths > 0)
            starts[np.repeat(is_split, words.lengths)] = given_starts.values
            layers[name] = Layer(words, starts)
    return layers


def _token_tags(tags: Ragged, starts: Ragged, lengths: Ints) -> Ragged:
    """One tag for each token. If a token is split into words, it takes the tag of its first word."""
    is_split = (tags.lengths > 0) & (starts.lengths > 0)
    if not is_split.any():
        return tags
    by_token = Ragged(lengths * is_split, np.zeros(lengths[is_split].sum(), np.int32))
    starts, split_tags = starts.only(is_split), tags.only(is_split)
    tokens, first = np.unique(by_token.starts[starts.owners()] + starts.values, return_index=True)
    by_token.values[tokens] = split_tags.values[first]
    return by_token.otherwise(tags)


def _of_parses(corpus: SentenceSource, ids: Ints, lengths: Ints) -> dict[str, Layer]:
    """The layers of rules and types.

    A parse that was made for another number of tokens than the case has keeps its rules. But those rules
    have no places, and the case has no types.
    """
    columns = corpus.parses(ids)
    fits = columns["length"].filled(np.ones_like(lengths), -1) == lengths
    rules, stops = columns["rules"], columns["ends"].values
    is_placed = np.repeat(fits, rules.lengths) & (stops > 0)
    starts = np.where(is_placed, columns["starts"].values, NOWHERE)
    return {"rules": Layer(rules, starts, stops), "types": Layer(columns["types"].only(fits))}
