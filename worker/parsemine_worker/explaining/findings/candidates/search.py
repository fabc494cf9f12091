"""Finds the candidates of a shortlist in every case.

The shortlist comes from a sample. This search covers all cases, so that every count shown is exact. It
works on the arrays of a whole *chunk* (some consecutive cases) at once, with no loop over sentences.

A candidate is one atom, or a pair of atoms. The *anchor* of a pair is its rarer atom, and the *partner*
is the other. A single atom is its own anchor, and has no partner. For each chunk:

1. Find every occurrence of an anchor. An occurrence is an *attempt* for each candidate with that anchor.
2. Keep the attempts whose partner stands where the candidate asks for it, and those that need no partner.
3. Turn each kept attempt into a *hit*: the row of the case, and the span of tokens.
4. Keep one hit for each candidate and case: the narrowest, and of those the first. If the case has mends,
   a hit that covers a mend is preferred to any that does not.

Then the hits of all chunks are laid end to end, candidate by candidate. From here on, a candidate goes by
its *number*, which is its index in the shortlist.

For example, candidate 0 is “was” before -en, with “was” as its anchor. Candidate 1 is the word “here”.
Tokens count from 0, and a span is start:stop.

    row  tokens                 step 1                 steps 2 and 3         step 4
    0    it was eaten           candidate 0 at 1       1:3                   1:3
    1    she was here           candidate 0 at 1       no -en at 2
                                candidate 1 at 2       2:3                   2:3
    2    was seen , was taken   candidate 0 at 0, 3    0:2 and 3:5           0:2

The `SearchResult` has rows [0, 2, 1], starts [1, 0, 2], stops [3, 2, 3] and bounds [0, 2, 3]. So the
first two hits are those of candidate 0, and the third is that of candidate 1.

A new kind of atom is defined in `atoms`, and needs no change here. A new way to pair two atoms needs a
test of the partner in `_Matcher._are_hits`, and a span in `_Matcher._spans`.
tests/findings/test_search.py compares the search with a plain loop.
"""

from collections.abc import Iterable, Iterator, Sequence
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

_NO_ATOM = -1  # in place of the partner of a single atom


@dataclass(frozen=True)
class SearchResult:
    """The hits of all candidates, end to end. A candidate has at most one hit in a case."""

    cases: Cases
    candidates: Sequence[AtomPattern]
    hits: Hits  # sorted by candidate, then by row among the cases
    bounds: (
        Ints  # (candidates + 1,): the hits of candidate n are those from bounds[n] to bounds[n + 1]
    )

    def of(self, candidate: int) -> Hits:
        """The hits of the candidate with this number."""
        return self.hits.take(slice(*self.bounds[candidate : candidate + 2]))

    def first(self, count: int) -> "SearchResult":
        """The result for only the first `count` candidates."""
        return replace(self, candidates=self.candidates[:count], bounds=self.bounds[: count + 1])

    def by_candidate(self) -> Iterator[Hits]:
        return map(self.of, range(len(self.bounds) - 1))

    def in_failures(self, change: Change) -> list[Hits]:
        """Each candidate's hits in the failures of this change, with rows counted among those failures.

        In a failure that has mends, a hit that covers no mend is left out: the cause lies elsewhere.
        """
        is_failure = self.cases.roles == FAILURES[change]  # (cases,)
        failures_so_far = np.cumsum(is_failure, dtype=np.int32)  # (cases,)
        failing = (hits.only(is_failure) for hits in self.by_candidate())
        if mends := self.cases.mends:
            failing = (
                hits.take(mends.allow(hits.rows, hits.starts, hits.stops)) for hits in failing
            )
        return [replace(hits, rows=failures_so_far[hits.rows] - 1) for hits in failing]

    def counts(self, roles: list[CaseRole]) -> Ints:
        """How many cases with these roles have each candidate. The shape is (candidates,)."""
        has_role = self.cases.among(*roles)
        return np.array([np.count_nonzero(has_role[hits.rows]) for hits in self.by_candidate()])

    def any_of(self, candidates: list[int]) -> Hits:
        """One hit, the narrowest, for each case that has any of the candidates with these numbers."""
        hits = Hits.joined([self.of(candidate) for candidate in candidates])
        return hits.take(hits.narrowest())


def search(
    corpus: SentenceSource, cases: Cases, shortlist: Sequence[AtomPattern], read_all: ReadAll
) -> SearchResult:
    """Finds each candidate of the shortlist in all cases, which `read_all` gives chunk by chunk.

    Where a hit belongs in the result is known only once all hits are counted. Until then the hits wait
    in scratch storage, so that memory never holds all of them twice.
    """
    matcher = _build_matcher(corpus, cases, shortlist)
    layer_names = matcher.anchors.layer_names | matcher.partners.layer_names
    productions = WantedProductions(corpus, _piece_names(shortlist))
    hit_counts = np.zeros(len(shortlist), np.int64)  # (candidates,)
    with corpus.scratch() as scratch:
        for chunk_rows, layers in read_all(stored_for(layer_names)):
            if "productions" in layer_names:
                layers["productions"] = productions.layer(layers)
            candidate_numbers, hits = matcher.match(layers, cases.lengths[chunk_rows])
            # The matcher counts rows from the start of the chunk.
            hits = replace(hits, rows=hits.rows + np.int32(chunk_rows.start))
            candidate_numbers, hits = _best_in_each_case(cases, candidate_numbers, hits)
            hit_counts += np.bincount(candidate_numbers, minlength=len(shortlist))
            scratch.put("hits", (candidate_numbers, hits))
        bounds = np.append(0, hit_counts.cumsum())
        all_hits = _join_by_candidate(scratch.all("hits"), bounds)
    return SearchResult(cases, shortlist, all_hits, bounds)


def _piece_names(shortlist: Sequence[AtomPattern]) -> Iterator[str]:
    """The pieces of productions that the shortlist asks for, such as "NP -> Det N"."""
    atoms = (atom for candidate in shortlist for atom in candidate.atoms)
    return (atom.name for atom in atoms if atom.kind == "production")


def _best_in_each_case(cases: Cases, candidate_numbers: Ints, hits: Hits) -> tuple[Ints, Hits]:
    """Step 4: keeps one hit for each candidate and case, and sorts them by candidate and then by row.

    `candidate_numbers` has the shape (hits,), both as given and as returned.
    """
    misses_mends = ~cases.mends.allow(hits.rows, hits.starts, hits.stops) if cases.mends else None
    best = hits.narrowest(groups=candidate_numbers, is_last_resort=misses_mends)
    return candidate_numbers[best], hits.take(best)


def _join_by_candidate(chunks: Iterable[tuple[Ints, Hits]], bounds: Ints) -> Hits:
    """Copies the hits of every chunk into one `Hits`, where those of candidate n start at `bounds[n]`.

    A chunk is a result of `_best_in_each_case`, so its hits are already sorted by candidate.
    """
    hit_count = bounds[-1]
    starts, stops = np.empty((2, hit_count), np.int16)
    joined = Hits(np.empty(hit_count, np.int32), starts, stops)
    next_free = bounds[:-1].copy()  # (candidates,): the index for each candidate's next hit
    for candidate_numbers, hits in chunks:
        # The candidate numbers [0, 0, 0, 4, 4] have the ranks [0, 1, 2, 0, 1].
        ranks = arrays.places(arrays.firsts(candidate_numbers))
        destinations = next_free[candidate_numbers] + ranks
        joined.rows[destinations] = hits.rows
        joined.starts[destinations] = hits.starts
        joined.stops[destinations] = hits.stops
        next_free += np.bincount(candidate_numbers, minlength=len(next_free))
    return joined


@dataclass(frozen=True)
class _Side:
    """One atom of each candidate: either all the anchors of the shortlist, or all their partners."""

    table: AtomTable  # knows only these atoms
    atom_numbers: Ints  # (candidates,): each candidate's atom in the table, or _NO_ATOM
    layer_names: set[str]  # the layers in which these atoms stand

    def find(self, layers: dict[str, Layer]) -> Features:
        """Every occurrence of these atoms in a chunk."""
        return self.table.features({name: layers[name] for name in self.layer_names})

    def find_at(self, layers: dict[str, Layer], rows: Ints, places: Ints) -> Features:
        """At least the occurrences at these tokens. It is quicker than `find`, as it skips most words."""
        return self.table.features(
            {name: layers[name].only_at(rows, places) for name in self.layer_names}
        )


@dataclass(frozen=True)
class _Matcher:
    """The shortlist as arrays, ready to be matched against one chunk after another.

    The methods share these arguments:

        layers             the chunk's layers, by name
        lengths            (cases of the chunk,): in tokens
        anchors            (attempts,): the occurrence of the anchor, with its row in the chunk
        candidate_numbers  (attempts,): the candidate that is tried at that occurrence
    """

    anchors: _Side
    partners: _Side
    candidates_by_anchor: arrays.Index  # from an anchor's atom number to the candidates' numbers
    # (candidates,): how many tokens after the anchor the partner stands. It is negative if the partner
    # comes first, and 0 if there is no partner or it may stand anywhere.
    partner_offsets: Ints
    is_anywhere: Flags  # (candidates,): the partner may stand anywhere in the sentence

    def match(self, layers: dict[str, Layer], lengths: Ints) -> tuple[Ints, Hits]:
        """Steps 1 to 3: the candidate's number for each hit in a chunk, and the hits.

        A candidate may still have several hits in one case.
        """
        anchors, candidate_numbers = self._attempts(layers)
        is_hit = self._are_hits(anchors, candidate_numbers, layers, lengths)
        anchors, candidate_numbers = anchors.take(is_hit), candidate_numbers[is_hit]
        hits = self._spans(anchors, candidate_numbers, lengths)
        # 16 bits keep the scratch storage small, and limit a shortlist to 32,768 candidates.
        return candidate_numbers.astype(np.int16), hits

    def _attempts(self, layers: dict[str, Layer]) -> tuple[Features, Ints]:
        """Step 1: `anchors` and `candidate_numbers`. An anchor of three candidates gives three attempts."""
        occurrences = self.anchors.find(layers)
        matched, candidate_numbers = self.candidates_by_anchor.matches(occurrences.atoms)
        return occurrences.take(matched), candidate_numbers

    def _are_hits(
        self, anchors: Features, candidate_numbers: Ints, layers: dict[str, Layer], lengths: Ints
    ) -> Flags:
        """Step 2: which attempts have their partner, or need none. The shape is (attempts,)."""
        is_single = self.partners.atom_numbers[candidate_numbers] == _NO_ATOM
        is_anywhere = self.is_anywhere[candidate_numbers]
        # An anchor with no place, such as a rule without a span, has no neighbours.
        is_nearby = ~is_single & ~is_anywhere & (anchors.places != NOWHERE)
        is_hit: Flags = is_single.copy()
        if is_nearby.any():
            is_hit[is_nearby] = self._has_partner_nearby(
                anchors.take(is_nearby), candidate_numbers[is_nearby], layers, lengths
            )
        if is_anywhere.any():
            is_hit[is_anywhere] = self._has_partner_anywhere(
                anchors.take(is_anywhere), candidate_numbers[is_anywhere], layers
            )
        return is_hit

    def _has_partner_nearby(
        self, anchors: Features, candidate_numbers: Ints, layers: dict[str, Layer], lengths: Ints
    ) -> Flags:
        """For each attempt, whether the candidate's partner stands at its offset from the anchor."""
        wanted = replace(
            anchors,
            atoms=self.partners.atom_numbers[candidate_numbers],
            places=anchors.places + self.partner_offsets[candidate_numbers],
        )
        present = self.partners.find_at(layers, wanted.rows, wanted.places).placed()
        # A slot is one number for a case and a token, so a key says "this atom at this token of this case".
        wanted_keys = arrays.packed(wanted.atoms, wanted.slots(lengths))
        present_keys = arrays.packed(present.atoms, present.slots(lengths))
        return _is_among(wanted_keys, present_keys)

    def _has_partner_anywhere(
        self, anchors: Features, candidate_numbers: Ints, layers: dict[str, Layer]
    ) -> Flags:
        """For each attempt, whether the candidate's partner stands in the same case as the anchor."""
        present = self.partners.find(layers)
        wanted_keys = arrays.packed(self.partners.atom_numbers[candidate_numbers], anchors.rows)
        present_keys = arrays.packed(present.atoms, present.rows)
        return _is_among(wanted_keys, present_keys)

    def _spans(self, anchors: Features, candidate_numbers: Ints, lengths: Ints) -> Hits:
        """Step 3: the hit for each attempt that succeeded.

        A pair at a fixed distance spans both atoms and the tokens between them. Any other candidate has
        the span of its anchor, which is 0:0 if the anchor has no place.
        """
        partner_places = anchors.places + self.partner_offsets[candidate_numbers]
        first_places = np.minimum(anchors.places, partner_places)
        last_places = np.maximum(anchors.places, partner_places)
        # An edge stands just outside its sentence, so spans are cut to the sentence's tokens.
        starts = first_places.clip(0)
        pair_stops = np.minimum(last_places + 1, lengths[anchors.rows])
        anchor_stops = (anchors.places + anchors.widths) * (anchors.places != NOWHERE)
        spans_only_anchor = (self.partners.atom_numbers == _NO_ATOM) | self.is_anywhere
        stops = np.where(spans_only_anchor[candidate_numbers], anchor_stops, pair_stops)
        return Hits(anchors.rows, starts.astype(np.int16), stops.astype(np.int16))


def _is_among(wanted_keys: Ints, present_keys: Ints) -> Flags:
    """Like `np.isin`. The wanted keys are indexed, since an index is quickest where most look-ups miss."""
    _, found = arrays.Index(wanted_keys).matches(present_keys)
    is_among = np.zeros(len(wanted_keys), bool)
    is_among[found] = True
    return is_among


def _build_matcher(
    corpus: SentenceSource, cases: Cases, shortlist: Sequence[AtomPattern]
) -> _Matcher:
    partners_and_offsets = [_partner_and_offset(candidate) for candidate in shortlist]
    anchors = _build_side(corpus, [candidate.anchor for candidate in shortlist])
    partners = _build_side(corpus, [partner for partner, _ in partners_and_offsets])
    if "tokens" in anchors.layer_names:
        anchors.table.learn_all_tokens_if_quicker(int(cases.lengths.sum()))
    return _Matcher(
        anchors=anchors,
        partners=partners,
        candidates_by_anchor=arrays.Index(anchors.atom_numbers),
        partner_offsets=np.array([offset for _, offset in partners_and_offsets]),
        is_anywhere=np.array([candidate.distance == ANYWHERE for candidate in shortlist]),
    )


def _partner_and_offset(candidate: AtomPattern) -> tuple[Atom | None, int]:
    """The atom that is not the anchor, if there is one, and how many tokens after the anchor it stands."""
    distance = 0 if candidate.distance == ANYWHERE else candidate.distance
    if candidate.anchor is candidate.first:
        return candidate.second, distance
    return candidate.first, -distance


def _build_side(corpus: SentenceSource, atoms: Sequence[Atom | None]) -> _Side:
    """`atoms` has an entry for each candidate. It is None where a candidate has no partner."""
    table = AtomTable(corpus, only=((atom.kind, atom.name) for atom in atoms if atom))
    atom_numbers = [table.numbers[atom.kind, atom.name] if atom else _NO_ATOM for atom in atoms]
    return _Side(table, np.array(atom_numbers), {atom.layer for atom in atoms if atom})
