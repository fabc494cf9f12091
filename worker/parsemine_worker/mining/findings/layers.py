"""What some cases have at their tokens, layer by layer: tokens, tags, rules and so on."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from parsemine.arrays import Flags, Ints, Ragged, distinct
from parsemine_worker.corpus import sentences
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings.cases import Cases

NOWHERE = -9  # the place of a rule that has none
EDGES = {1: "start", 2: "end"}


@dataclass(frozen=True)
class Layer:
    """A row for each case, of the ids of stored words: 0 for none, negative for the baseline's team's.

    The edges and the messages have numbers of their own.
    """

    words: Ragged
    starts: Ints | None = None  # of each word, in tokens; None where a row has a word a token
    stops: Ints | None = None  # of rules

    def places(self, entries: Ints) -> tuple[Ints, Ints]:
        """The row of each of these entries, and the token at which it starts."""
        rows = (
            (self.words.starts + self.words.lengths).searchsorted(entries, "right").astype(np.int32)
        )
        return rows, entries - self.words.starts[rows] if self.starts is None else self.starts[
            entries
        ]

    def only_at(self, rows: Ints, places: Ints) -> "Layer":
        """Where that is cheap, with just the words at these tokens."""
        if self.starts is not None:
            return self
        inside = (places >= 0) & (places < self.words.lengths[rows])
        entries = distinct((self.words.starts[rows] + places)[inside])
        rows, places = self.places(entries)
        lengths = np.bincount(rows, minlength=len(self.words.lengths))
        return Layer(Ragged(lengths, self.words.values[entries]), places)


def read(work: Workspace, cases: Cases, rows: Ints, names: Collection[str]) -> dict[str, Layer]:
    columns = [name for name in ("tokens", "tags", "lemmas", "forms") if name in names]
    columns += ["starts"] * any(name != "tokens" for name in columns)
    found = sentences.read(work, cases.team, cases.sentences[rows], *columns) if columns else {}
    lengths, layers = cases.lengths[rows], {}
    for name in names:
        if name == "tokens":
            layers[name] = Layer(found[name])
        elif name == "tags":
            layers[name] = Layer(_token_tags(found[name], found["starts"], lengths))
        elif name in ("lemmas", "forms"):
            words, is_split = found[name], found["starts"].lengths > 0
            starts = words.places()
            starts[np.repeat(is_split, words.lengths)] = (
                found["starts"].only(words.lengths > 0).values
            )
            layers[name] = Layer(words, starts)
    if "edges" in names:
        edges = Ragged(np.full(len(rows), 2), np.tile(list(EDGES), len(rows)))
        layers["edges"] = Layer(edges, np.column_stack([np.full(len(rows), -1), lengths]).ravel())
    if "messages" in names:
        quoting = cases.quoted[rows] > 0
        said = Ragged(quoting.astype(np.int32), cases.messages[rows[quoting]])
        layers["messages"] = Layer(said, cases.quoted[rows[quoting]] - 1)
    if "rules" in names or "types" in names:
        parsed = _of_parses(work, cases, cases.parses[rows], lengths)
        layers |= {name: layer for name, layer in parsed.items() if name in names}
    return layers


def _token_tags(tags: Ragged, starts: Ragged, lengths: Ints) -> Ragged:
    """Where words are not the tokens, a token has the tag of the first word that starts at it."""
    is_split = (tags.lengths > 0) & (starts.lengths > 0)
    if not is_split.any():
        return tags
    split = Ragged(lengths * is_split, np.zeros(lengths[is_split].sum(), np.int32))
    starts, own = starts.only(is_split), tags.only(is_split)
    places, first = np.unique(split.starts[starts.owners()] + starts.values, return_index=True)
    split.values[places] = own.values[first]
    return split.otherwise(tags)


def _of_parses(work: Workspace, cases: Cases, ids: Ints, lengths: Ints) -> dict[str, Layer]:
    """A parse of other tokens than the run's keeps its rules, and no places."""

    def of(team: int, wanted: Flags) -> dict[str, Ragged]:
        names = "length", "rules", "starts", "ends", "types"
        return sentences.read(work, team, abs(ids) * wanted, *names, table="parses")

    found = of(cases.team, ids > 0)
    if (ids < 0).any():
        for name, column in of(cases.baseline_team, ids < 0).items():
            signed = -column.values if name in ("rules", "types") else column.values
            found[name] = found[name].otherwise(Ragged(column.lengths, signed))
    fits = found["length"].filled(np.ones_like(lengths), -1) == lengths
    rules, stops = found["rules"], found["ends"].values
    starts = np.where(np.repeat(fits, rules.lengths) & (stops > 0), found["starts"].values, NOWHERE)
    return {"rules": Layer(rules, starts, stops), "types": Layer(found["types"].only(fits))}
