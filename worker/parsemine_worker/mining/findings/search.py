"""Finds a shortlist of candidates in every case."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import Change
from parsemine_worker.jobs.spool import spool
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings.candidates import Atom, Candidate
from parsemine_worker.mining.findings.cases import FAILURES, Cases, Role
from parsemine_worker.mining.findings.features import Features, Meanings
from parsemine_worker.mining.findings.layers import NOWHERE, Layer
from parsemine_worker.mining.findings.reading_ahead import Reader


@dataclass(frozen=True)
class Hits:
    """The cases that have a candidate, as rows of `Cases` or of `Failures`, and its place in each."""

    rows: Ints
    starts: Ints
    stops: Ints

    def take(self, kept: Ints | Flags | slice) -> "Hits":
        return Hits(self.rows[kept], self.starts[kept], self.stops[kept])

    def only(self, wanted: Flags) -> "Hits":
        return self.take(wanted[self.rows])

    def share_within(self, other: "Hits") -> float:
        """The share of these places that overlap the other's in the same failure."""
        _, ours, theirs = np.intersect1d(self.rows, other.rows, return_indices=True)
        overlap = (self.starts[ours] < other.stops[theirs]) & (
            other.starts[theirs] < self.stops[ours]
        )
        return float(overlap.sum() / len(self.rows))

    def narrowest(self, groups: Ints | None = None) -> Ints:
        """One for each case, in each group: the narrowest place, and of those the first."""
        keys = self.rows if groups is None else arrays.packed(groups, self.rows)
        order = np.lexsort((arrays.packed(self.stops - self.starts, self.starts), keys))
        return order[arrays.firsts(keys[order])]

    @classmethod
    def joined(cls, parts: "Sequence[Hits]") -> "Hits":
        names = "rows", "starts", "stops"
        return cls(*(np.concatenate([getattr(each, name) for each in parts]) for name in names))


class Found:
    """Finds them when it is made. From here on each goes by its index in the list."""

    def __init__(
        self, work: Workspace, cases: Cases, shortlist: Sequence[Candidate], reader: Reader
    ) -> None:
        self._cases = cases
        search = _Search(work, cases, shortlist)
        names = {atom.layer for each in shortlist for atom in each.atoms}
        counts = np.zeros(len(shortlist), np.int64)
        with spool(work.attempt) as scratch:
            for numbers, hits in starmap(search.within, reader.chunks(names)):
                counts += np.bincount(numbers, minlength=len(counts))
                scratch.put("hits", (numbers, hits))
            self._ends = np.append(0, counts.cumsum())
            total, free = self._ends[-1], self._ends[:-1].copy()
            self._hits = Hits(np.empty(total, np.int32), *np.empty((2, total), np.int16))
            for numbers, hits in scratch.all("hits"):
                places = free[numbers] + arrays.places(arrays.firsts(numbers))
                for name in "rows", "starts", "stops":
                    getattr(self._hits, name)[places] = getattr(hits, name)
                free += np.bincount(numbers, minlength=len(counts))

    def _of(self, number: int) -> Hits:
        return self._hits.take(slice(*self._ends[number : number + 2]))

    def _each(self) -> Iterator[Hits]:
        return map(self._of, range(len(self._ends) - 1))

    def in_failures(self, change: Change) -> list[Hits]:
        """Each candidate's hits, as rows of the change's failures."""
        fails = self._cases.roles == FAILURES[change]
        places = np.cumsum(fails, dtype=np.int32)
        own = (each.only(fails) for each in self._each())
        return [replace(each, rows=places[each.rows] - 1) for each in own]

    def counts(self, roles: list[Role]) -> Ints:
        """How many cases with these roles have each candidate."""
        wanted = self._cases.among(*roles)
        return np.array([np.count_nonzero(wanted[each.rows]) for each in self._each()])

    def any_of(self, numbers: list[int]) -> Hits:
        hits = Hits.joined(list(map(self._of, numbers)))
        return hits.take(hits.narrowest())


def incidence(rows: Sequence[Ints], columns: int) -> sparse.csr_array:
    """A matrix with a 1 at each of the given columns of each row."""
    ends = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    ones = np.ones(ends[-1], np.float32)
    return sparse.csr_array((ones, np.concatenate(rows), ends), (len(rows), columns))


class _Search:
    """A candidate is looked for by its rarer atom, the anchor. Its partner, if it has one, must stand
    `shift` tokens after that."""

    def __init__(self, work: Workspace, cases: Cases, shortlist: Sequence[Candidate]) -> None:
        self._cases = cases
        anchors = [each.anchor for each in shortlist]
        partners = [each.b if each.anchor is each.a else each.a for each in shortlist]
        self._of_anchors, numbers = _meanings(work, cases, anchors)
        self._of_partners, self._partners = _meanings(work, cases, partners)
        self._layers = [{atom.layer for atom in each if atom} for each in (anchors, partners)]
        self._shifts = np.array([c.distance * (1 if c.anchor is c.a else -1) for c in shortlist])
        self._anchors = arrays.Index(numbers)
        if "tokens" in self._layers[0]:
            self._of_anchors.learn_vocabulary()

    def within(self, rows: slice, found: dict[str, Layer]) -> tuple[Ints, Hits]:
        """The hits in some cases, each with its candidate, in the order of the candidates."""
        features = self._of_anchors.features({name: found[name] for name in self._layers[0]})
        lengths = self._cases.lengths[rows]
        entries, numbers = self._anchors.matches(features.atoms)
        anchors, alone = features.take(entries), self._partners[numbers] < 0
        kept = alone | self._has_partner(anchors, numbers, found, lengths)
        anchors, numbers, alone = anchors.take(kept), numbers[kept].astype(np.int16), alone[kept]
        at, shifts = anchors.places, self._shifts[numbers]
        starts = np.minimum(at, at + shifts).clip(0)
        stops = np.minimum(np.maximum(at, at + shifts) + 1, lengths[anchors.rows])
        stops = np.where(alone, (at + anchors.widths) * (at != NOWHERE), stops)
        hits = Hits(
            anchors.rows + np.int32(rows.start), starts.astype(np.int16), stops.astype(np.int16)
        )
        first = hits.narrowest(numbers)
        return numbers[first], hits.take(first)

    def _has_partner(
        self, anchors: Features, numbers: Ints, found: dict[str, Layer], lengths: Ints
    ) -> Flags:
        has = np.zeros(len(numbers), bool)
        asking = np.flatnonzero((self._partners[numbers] >= 0) & (anchors.places != NOWHERE))
        if not len(asking):
            return has
        wanted = anchors.take(asking)
        wanted = replace(wanted, places=wanted.places + self._shifts[numbers[asking]])
        near = {name: found[name].only_at(wanted.rows, wanted.places) for name in self._layers[1]}
        there = self._of_partners.features(near)
        there = there.take(there.places != NOWHERE)
        index = arrays.Index(arrays.packed(self._partners[numbers[asking]], wanted.slots(lengths)))
        has[asking[index.matches(arrays.packed(there.atoms, there.slots(lengths)))[1]]] = True
        return has


def _meanings(work: Workspace, cases: Cases, atoms: Sequence[Atom | None]) -> tuple[Meanings, Ints]:
    """Also returns the number of each atom, or -1."""
    meanings = Meanings(work, cases, ((atom.kind, atom.name) for atom in atoms if atom))
    return meanings, np.array([meanings.numbers[a.kind, a.name] if a else -1 for a in atoms])
