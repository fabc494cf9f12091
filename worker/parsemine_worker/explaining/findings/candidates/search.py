"""Finds the candidates of a shortlist in every case. From here on each goes by its index in the list."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine.choices import Change
from parsemine_worker.explaining.findings.candidates.atoms import Atom
from parsemine_worker.explaining.findings.candidates.candidate import ANYWHERE, AtomPattern
from parsemine_worker.explaining.findings.candidates.features import AtomTable, Features
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.candidates.wanted_productions import WantedProductions
from parsemine_worker.explaining.findings.inputs.cases import FAILURES, CaseRole, Cases
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.layers import NOWHERE, Layer, stored_for
from parsemine_worker.explaining.findings.inputs.reading_ahead import ReadAll


@dataclass(frozen=True)
class SearchResult:
    """Every candidate's hits, end to end. A candidate has at most one hit in a case."""

    cases: Cases
    candidates: Sequence[AtomPattern]
    hits: Hits
    bounds: Ints  # (candidates + 1,): where each candidate's hits start

    def of(self, candidate: int) -> Hits:
        return self.hits.take(slice(*self.bounds[candidate : candidate + 2]))

    def first(self, count: int) -> "SearchResult":
        """With only that many of the candidates."""
        return replace(self, candidates=self.candidates[:count], bounds=self.bounds[: count + 1])

    def by_candidate(self) -> Iterator[Hits]:
        return map(self.of, range(len(self.bounds) - 1))

    def in_failures(self, change: Change) -> list[Hits]:
        """Each candidate's hits, as rows of the change's failures. A hit away from the mends is none."""
        is_failure = self.cases.roles == FAILURES[change]
        failures_so_far = np.cumsum(is_failure, dtype=np.int32)
        failing = (hits.only(is_failure) for hits in self.by_candidate())
        if mends := self.cases.mends:
            failing = (
                hits.take(mends.allow(hits.rows, hits.starts, hits.stops)) for hits in failing
            )
        return [replace(hits, rows=failures_so_far[hits.rows] - 1) for hits in failing]

    def counts(self, roles: list[CaseRole]) -> Ints:
        """How many cases with these roles have each candidate. The shape is (candidates,)."""
        is_wanted = self.cases.among(*roles)
        return np.array([np.count_nonzero(is_wanted[hits.rows]) for hits in self.by_candidate()])

    def any_of(self, candidates: list[int]) -> Hits:
        hits = Hits.joined([self.of(candidate) for candidate in candidates])
        return hits.take(hits.narrowest())


def search(
    corpus: SentenceSource, cases: Cases, shortlist: Sequence[AtomPattern], read_all: ReadAll
) -> SearchResult:
    """The hits come chunk by chunk, and wait in scratch until each candidate's room is known."""
    matcher = _matcher(corpus, cases, shortlist)
    counts = np.zeros(len(shortlist), np.int64)
    needed = matcher.anchors.layers | matcher.partners.layers
    pieces = (atom.name for own in shortlist for atom in own.atoms if atom.kind == "production")
    productions = WantedProductions(corpus, pieces)
    with corpus.scratch() as scratch:
        for rows, layers in read_all(stored_for(needed)):
            if "productions" in needed:
                layers["productions"] = productions.layer(layers)
            candidates, hits = matcher.match(layers, cases.lengths[rows])
            shown = hits.narrowest(candidates, _are_away(cases, hits, rows.start))
            candidates, hits = candidates[shown], hits.take(shown)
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
    return SearchResult(cases, shortlist, joined, bounds)


def _are_away(cases: Cases, hits: Hits, first_row: int) -> Flags | None:
    """Which of a chunk's hits lie away from where their failure can be mended."""
    return (
        ~cases.mends.allow(hits.rows + first_row, hits.starts, hits.stops) if cases.mends else None
    )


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
    is_anywhere: Flags  # (candidates,): the partner may stand anywhere

    def match(self, layers: dict[str, Layer], lengths: Ints) -> tuple[Ints, Hits]:
        """Every place of every candidate in some cases, each with its candidate."""
        features = self.anchors.table.features({name: layers[name] for name in self.anchors.layers})
        matched, candidates = self.by_anchor.matches(features.atoms)
        anchors, is_alone = features.take(matched), self.partners.atoms[candidates] < 0
        is_anywhere = self.is_anywhere[candidates]
        is_hit = is_alone.copy()
        for wanted, has_partner in (
            (~is_alone & ~is_anywhere & (anchors.places != NOWHERE), self._has_partner_nearby),
            (is_anywhere, self._has_partner_anywhere),
        ):
            if wanted.any():
                is_hit[wanted] = has_partner(
                    anchors.take(wanted), candidates[wanted], layers, lengths
                )
        anchors, is_alone = anchors.take(is_hit), (is_alone | is_anywhere)[is_hit]
        candidates = candidates[is_hit].astype(np.int16)

        places, partner_places = anchors.places, anchors.places + self.shifts[candidates]
        starts = np.minimum(places, partner_places).clip(0)
        pair_stops = np.minimum(np.maximum(places, partner_places) + 1, lengths[anchors.rows])
        stops = np.where(is_alone, (places + anchors.widths) * (places != NOWHERE), pair_stops)
        return candidates, Hits(anchors.rows, starts.astype(np.int16), stops.astype(np.int16))

    def _has_partner_nearby(
        self, anchors: Features, candidates: Ints, layers: dict[str, Layer], lengths: Ints
    ) -> Flags:
        """For each anchor, whether the partner that its candidate asks for is in its place."""
        places = anchors.places + self.shifts[candidates]
        wanted = replace(anchors, atoms=self.partners.atoms[candidates], places=places)
        nearby = {name: layers[name].only_at(wanted.rows, places) for name in self.partners.layers}
        present = self.partners.table.features(nearby).placed()
        keys = (arrays.packed(own.atoms, own.slots(lengths)) for own in (wanted, present))
        return _is_among(*keys)

    def _has_partner_anywhere(
        self, anchors: Features, candidates: Ints, layers: dict[str, Layer], _lengths: Ints
    ) -> Flags:
        present = self.partners.table.features(
            {name: layers[name] for name in self.partners.layers}
        )
        wanted = arrays.packed(self.partners.atoms[candidates], anchors.rows)
        return _is_among(wanted, arrays.packed(present.atoms, present.rows))


def _is_among(wanted: Ints, present: Ints) -> Flags:
    is_among = np.zeros(len(wanted), bool)
    is_among[arrays.Index(wanted).matches(present)[1]] = True
    return is_among


def _matcher(corpus: SentenceSource, cases: Cases, shortlist: Sequence[AtomPattern]) -> _Matcher:
    anchor_atoms, partner_atoms, shifts = [], [], []
    for candidate in shortlist:
        is_forward = candidate.anchor is candidate.first
        anchor_atoms.append(candidate.anchor)
        partner_atoms.append(candidate.second if is_forward else candidate.first)
        shift = candidate.distance if is_forward else -candidate.distance
        shifts.append(0 if candidate.distance == ANYWHERE else shift)
    anchors, partners = _side(corpus, anchor_atoms), _side(corpus, partner_atoms)
    if "tokens" in anchors.layers:
        anchors.table.learn_all_tokens_if_quicker(int(cases.lengths.sum()))
    is_anywhere = np.array([candidate.distance == ANYWHERE for candidate in shortlist])
    return _Matcher(anchors, partners, arrays.Index(anchors.atoms), np.array(shifts), is_anywhere)


def _side(corpus: SentenceSource, atoms: Sequence[Atom | None]) -> _Side:
    table = AtomTable(corpus, only=((atom.kind, atom.name) for atom in atoms if atom))
    numbers = np.array([table.numbers[atom.kind, atom.name] if atom else -1 for atom in atoms])
    return _Side(table, numbers, {atom.layer for atom in atoms if atom})
