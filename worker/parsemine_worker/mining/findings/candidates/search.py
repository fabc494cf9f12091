"""Finds the candidates of a shortlist in every case. From here on each goes by its index in the list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import Change
from parsemine_worker.mining.findings.candidates.atoms import Atom
from parsemine_worker.mining.findings.candidates.candidate import Candidate
from parsemine_worker.mining.findings.candidates.features import AtomTable, Features
from parsemine_worker.mining.findings.candidates.hits import Hits
from parsemine_worker.mining.findings.inputs.cases import FAILURES, Cases, Role
from parsemine_worker.mining.findings.inputs.corpus import Corpus
from parsemine_worker.mining.findings.inputs.layers import NOWHERE, Layer
from parsemine_worker.mining.findings.inputs.reading_ahead import ReadAll


@dataclass(frozen=True)
class SearchResult:
    """Every candidate's hits, end to end. A candidate has at most one hit in a case."""

    cases: Cases
    hits: Hits
    bounds: Ints  # (candidates + 1,): where each candidate's hits start

    def of(self, candidate: int) -> Hits:
        return self.hits.take(slice(*self.bounds[candidate : candidate + 2]))

    def by_candidate(self) -> Iterator[Hits]:
        return map(self.of, range(len(self.bounds) - 1))

    def in_failures(self, change: Change) -> list[Hits]:
        """Each candidate's hits, as rows of the change's failures."""
        is_failure = self.cases.roles == FAILURES[change]
        failures_so_far = np.cumsum(is_failure, dtype=np.int32)
        failing = (hits.only(is_failure) for hits in self.by_candidate())
        return [replace(hits, rows=failures_so_far[hits.rows] - 1) for hits in failing]

    def counts(self, roles: list[Role]) -> Ints:
        """How many cases with these roles have each candidate. The shape is (candidates,)."""
        is_wanted = self.cases.among(*roles)
        return np.array([np.count_nonzero(is_wanted[hits.rows]) for hits in self.by_candidate()])

    def any_of(self, candidates: list[int]) -> Hits:
        hits = Hits.joined([self.of(candidate) for candidate in candidates])
        return hits.take(hits.narrowest())


def search(
    corpus: Corpus, cases: Cases, shortlist: Sequence[Candidate], read_all: ReadAll
) -> SearchResult:
    """The hits come chunk by chunk, and wait in scratch until each candidate's room is known."""
    matcher = _matcher(corpus, cases, shortlist)
    counts = np.zeros(len(shortlist), np.int64)
    with corpus.scratch() as scratch:
        for rows, layers in read_all(matcher.anchors.layers | matcher.partners.layers):
            candidates, hits = matcher.match(layers, cases.lengths[rows])
            counts += np.bincount(candidates, minlength=len(counts))
            scratch.put("hits", (candidates, replace(hits, rows=hits.rows + np.int32(rows.start))))
        bounds = np.append(0, counts.cumsum())
        joined = Hits(np.empty(bounds[-1], np.int32), *np.empty((2, bounds[-1]), np.int16))
        next_free = bounds[:-1].copy()
        for candidates, hits in scratch.all("hits"):
            places = next_free[candidates] + arrays.places(arrays.firsts(candidates))
            joined.rows[places] = hits.rows
            joined.starts[places], joined.stops[places] = hits.starts, hits.stops
            next_free += np.bincount(candidates, minlength=len(counts))
    return SearchResult(cases, joined, bounds)


@dataclass(frozen=True)
class _Side:
    """The anchors of the shortlist, or their partners."""

    table: AtomTable
    atoms: Ints  # (candidates,): numbers in the table; -1 for no partner
    layers: set[str]


@dataclass(frozen=True)
class _Matcher:
    anchors: _Side
    partners: _Side
    by_anchor: arrays.Index  # finds the candidates of an anchor
    shifts: Ints  # (candidates,): how many tokens after the anchor the partner stands

    def match(self, layers: dict[str, Layer], lengths: Ints) -> tuple[Ints, Hits]:
        """The hits in some cases, each with its candidate, in the order of the candidates."""
        features = self.anchors.table.features({name: layers[name] for name in self.anchors.layers})
        matched, candidates = self.by_anchor.matches(features.atoms)
        anchors, is_alone = features.take(matched), self.partners.atoms[candidates] < 0
        is_hit = is_alone | self._has_partner(anchors, candidates, layers, lengths)
        anchors, is_alone = anchors.take(is_hit), is_alone[is_hit]
        candidates = candidates[is_hit].astype(np.int16)

        places, partner_places = anchors.places, anchors.places + self.shifts[candidates]
        starts = np.minimum(places, partner_places).clip(0)
        pair_stops = np.minimum(np.maximum(places, partner_places) + 1, lengths[anchors.rows])
        stops = np.where(is_alone, (places + anchors.widths) * (places != NOWHERE), pair_stops)
        hits = Hits(anchors.rows, starts.astype(np.int16), stops.astype(np.int16))
        narrowest = hits.narrowest(candidates)
        return candidates[narrowest], hits.take(narrowest)

    def _has_partner(
        self, anchors: Features, candidates: Ints, layers: dict[str, Layer], lengths: Ints
    ) -> Flags:
        """For each anchor, whether the partner that its candidate asks for is there."""
        has_partner = np.zeros(len(candidates), bool)
        partners = self.partners.atoms[candidates]
        asking = np.flatnonzero((partners >= 0) & (anchors.places != NOWHERE))
        if not len(asking):
            return has_partner
        wanted = anchors.take(asking)
        places = wanted.places + self.shifts[candidates[asking]]
        wanted = replace(wanted, atoms=partners[asking], places=places)
        nearby = {name: layers[name].only_at(wanted.rows, places) for name in self.partners.layers}
        present = self.partners.table.features(nearby).placed()
        index = arrays.Index(arrays.packed(wanted.atoms, wanted.slots(lengths)))
        _, answered = index.matches(arrays.packed(present.atoms, present.slots(lengths)))
        has_partner[asking[answered]] = True
        return has_partner


def _matcher(corpus: Corpus, cases: Cases, shortlist: Sequence[Candidate]) -> _Matcher:
    anchor_atoms, partner_atoms, shifts = [], [], []
    for candidate in shortlist:
        is_forward = candidate.anchor is candidate.first
        anchor_atoms.append(candidate.anchor)
        partner_atoms.append(candidate.second if is_forward else candidate.first)
        shifts.append(candidate.distance if is_forward else -candidate.distance)
    anchors, partners = _side(corpus, cases, anchor_atoms), _side(corpus, cases, partner_atoms)
    if "tokens" in anchors.layers:
        anchors.table.learn_all_tokens_if_quicker()
    return _Matcher(anchors, partners, arrays.Index(anchors.atoms), np.array(shifts))


def _side(corpus: Corpus, cases: Cases, atoms: Sequence[Atom | None]) -> _Side:
    table = AtomTable(corpus, cases, only=((atom.kind, atom.name) for atom in atoms if atom))
    numbers = np.array([table.numbers[atom.kind, atom.name] if atom else -1 for atom in atoms])
    return _Side(table, numbers, {atom.layer for atom in atoms if atom})
