"""An atom is a kind and a name, such as the ending "ed". A feature is an atom at a token of a case."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.corpus.columns import ranges
from parsemine.db import bulk
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings.cases import Cases
from parsemine_worker.mining.findings.layers import EDGES, NOWHERE, Layer

Name = tuple[str, str]  # an atom's kind and name

_MARGIN = 4  # slots around a case's tokens: its edges, and room for looking two tokens further
# A rule's families are its name up to a first and a second separator (hd-cmp, hd-cmp_u), or else its
# leading capitals, alone and with the next letter (MV, MVp).
_STEMS = re.compile(r"[^_:./]+(?=[_:./])|[A-Z]+"), re.compile(r"[^_:./]+[_:./][^_:./]+|[A-Z]+[a-z]")


@dataclass(frozen=True)
class Features:
    atoms: Ints
    rows: Ints  # of the cases that were read together
    places: Ints  # from 0, or NOWHERE
    widths: Ints  # in tokens

    def take(self, wanted: Ints | Flags) -> "Features":
        return Features(*(getattr(self, field.name)[wanted] for field in fields(self)))

    def slots(self, lengths: Ints) -> Ints:
        """Neighbours in a case have neighbouring slots. Only for features that have a place."""
        slots: Ints = (np.cumsum(lengths + 2 * _MARGIN) - lengths - _MARGIN)[
            self.rows
        ] + self.places
        return slots


def slot_count(lengths: Ints) -> int:
    return int((lengths + 2 * _MARGIN).sum())


def _names(layer: str, text: str, folded: str) -> list[Name]:
    if layer == "tokens":
        endings = [("ending", folded[-n:]) for n in (1, 2, 3) if n < len(folded)]
        return [("word", text), ("any_case", folded), *endings]
    if layer != "rules":
        return [(layer.removesuffix("s"), text)]
    stem, longer = (found[0] if (found := each.match(text)) else None for each in _STEMS)
    families = dict.fromkeys(filter(None, [stem or text, longer]))
    named = [("rule", text), *(("family", each) for each in families)]
    return [(kind + side, name) for side in ("", "_start", "_end") for kind, name in named]


class Meanings:
    """The atoms that stored words stand for, learnt as the words turn up. Atoms are numbered from 0."""

    def __init__(self, work: Workspace, cases: Cases, wanted: Iterable[Name] | None = None) -> None:
        """With `wanted`, it knows just those atoms."""
        self._work, self._cases, self._is_closed = work, cases, wanted is not None
        self.numbers = {name: number for number, name in enumerate(dict.fromkeys(wanted or ()))}
        self._is_complete = False  # in the tokens
        self._flags: dict[tuple[str, ...], Flags] = {}
        self.folded: dict[int, str] = {}  # of the tokens that stand for an atom
        self._seen: defaultdict[tuple[str, int], arrays.IdSet] = defaultdict(arrays.IdSet)
        self._known: dict[str, tuple[Ints, Ints, arrays.Index]] = {}

    def of_kind(self, *kinds: str) -> Flags:
        if len(self._flags.get(kinds, ())) < len(self.numbers) or not self.numbers:
            self._flags[kinds] = np.array([kind in kinds for kind, _ in self.numbers], bool)
        return self._flags[kinds]

    def hashes(self, atoms: Ints) -> Ints:
        names = list(self.numbers)
        written = [":".join(names[atom]) for atom in atoms.tolist()]
        (found,) = self._work.read("mining/findings/hash_atoms", {"atoms": written})
        return bulk.read_numbers(found["hashes"], np.int64)

    def learn_vocabulary(self) -> None:
        """All of the team's words, where the cases are so many that this is quicker."""
        work, team = self._work, self._cases.team
        highest = work.read("mining/findings/last_word", {"team": team})[0]["id"]
        if self._cases.lengths.sum() > 10 * highest:
            stretches = np.array_split(np.arange(highest, dtype=np.int32) + 1, 2 * work.shards)
            for spelled in work.map(partial(self._fetched, "tokens", 1), stretches):
                self._learn("tokens", spelled)
            self._is_complete = True

    def _learn(self, layer: str, spelled: Iterable[tuple[int, str, str]]) -> None:
        numbers, words, atoms = self.numbers, [], []
        for word, text, folded in spelled:
            for each in _names(layer, text, folded):
                if not self._is_closed or each in numbers:
                    words.append(word)
                    atoms.append(numbers.setdefault(each, len(numbers)))
            if layer == "tokens" and not self._is_closed:
                self.folded[word] = folded
        if words or layer not in self._known:
            old = self._known.get(layer, (arrays.NONE, arrays.NONE))
            every = np.append(old[0], np.array(words, np.int32))
            meant = np.append(old[1], np.array(atoms, np.int32))
            self._known[layer] = every, meant, arrays.Index(every)

    def features(self, layers: dict[str, Layer]) -> Features:
        parts = []
        for name, layer in layers.items():
            if not (name == "tokens" and self._is_complete):
                self._learn(name, self._spelled(name, layer.words.values))
            _, meant, index = self._known[name]
            entries, found = index.matches(layer.words.values)
            atoms, (rows, places) = meant[found], layer.places(entries)
            widths = np.ones(len(atoms), np.int32)
            if layer.stops is not None:
                stops = layer.stops[entries]
                widths = np.where(self.of_kind("rule", "family")[atoms], stops - places, 1)
                at_end = self.of_kind("rule_end", "family_end")[atoms] & (places != NOWHERE)
                places = np.where(at_end, stops - 1, places)
            parts.append((atoms, rows, places, widths))
        return Features(*map(np.concatenate, zip(*parts, strict=True)))

    def _spelled(self, layer: str, words: Ints) -> Iterator[tuple[int, str, str]]:
        """Those of the words that are new to it."""
        for sign in [1, -1] if words.min(initial=0) < 0 else [1]:
            new = arrays.distinct(self._seen[layer, sign].add((sign * words).clip(0)))
            if not len(new := new[new > 0]):
                continue
            if layer in ("edges", "messages"):
                texts = EDGES if layer == "edges" else dict(enumerate(self._cases.said))
                yield from ((each, texts[each], "") for each in new.tolist())
            else:
                yield from self._fetched(layer, sign, new)

    def _fetched(self, layer: str, sign: int, ids: Ints) -> Iterator[tuple[int, str, str]]:
        screened = self._is_closed and layer == "tokens"
        kinds = ("word", "any_case", "ending") if screened else ()
        names = {kind: [name for own, name in self.numbers if own == kind] for kind in kinds}
        team = self._cases.team if sign > 0 else self._cases.baseline_team
        values = {"team": team, **ranges(ids), **names}
        (row,) = self._work.read("mining/findings/spell", values, screened=screened)
        return zip((sign * each for each in row["ids"]), row["texts"], row["folded"], strict=True)
