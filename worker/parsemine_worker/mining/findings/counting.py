"""Counts candidates in SQL: all of them in the sample, and then a shortlist in every case."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from parsemine.choices import Change
from parsemine.db.statements import Row
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings.candidates import Atom, Candidate
from parsemine_worker.mining.findings.cases import Cases
from parsemine_worker.mining.findings.model import Evidence, Floats, Ints

_PROMISING, _PROMISING_WORDS = 20_000, 600
_LEAST_RATE = 0.1
_COST = 3.5  # with 1, a fifth of all runs that fail by chance get a finding
_BANDS = np.array([5, 9, 14, 21, 31, 46, 71])  # where each band of lengths but the first starts
_CONTROLS = {
    Change.REGRESSION: ("in_run", "in_baseline"),
    Change.IMPROVEMENT: ("in_baseline", "in_run"),
}


@dataclass(frozen=True)
class Failures:
    """All of a change's, in the order of their ids."""

    ids: Ints
    lengths: Ints
    sentences: Ints  # their ids in the team's store
    messages: dict[int, str]  # by id


@dataclass(frozen=True)
class Hits:
    """The failures that have a candidate, as indexes into `Failures`, and its place in each."""

    rows: Ints
    starts: Ints
    stops: Ints

    def only(self, wanted: NDArray[np.bool_]) -> "Hits":
        kept = wanted[self.rows]
        return Hits(self.rows[kept], self.starts[kept], self.stops[kept])

    def share_within(self, other: "Hits") -> float:
        """The share of these places that overlap the other's in the same failure."""
        _, ours, theirs = np.intersect1d(self.rows, other.rows, return_indices=True)
        overlap = (self.starts[ours] < other.stops[theirs]) & (
            other.starts[theirs] < self.stops[ours]
        )
        return float(overlap.sum() / len(self.rows))


def failures(work: Workspace, cases: Cases, change: Change) -> Failures:
    shards = work.each("mining/findings/list_failures", cases.teams, change=change.value)
    ids, lengths, sentences = (_joined(shards, name) for name in ("ids", "lengths", "sentences"))
    said = (zip(each["message_ids"], each["messages"], strict=True) for each in shards)
    order = ids.argsort()
    return Failures(ids[order], lengths[order], sentences[order], dict(chain.from_iterable(said)))


def _joined(rows: Iterable[Row], column: str) -> Ints:
    return np.fromiter(chain.from_iterable(row[column] or () for row in rows), np.int64)


class Counter:
    """Counts everything in the sample when it is made."""

    def __init__(self, work: Workspace, cases: Cases) -> None:
        self._work, self._cases = work, cases
        layers = " ".join(cases.layers)
        work.run("mining/findings/meanings", cases.teams, layers=layers, wanted=False)
        work.tidy("ANALYZE", "meanings")
        work.each("mining/findings/list_features", layers=layers, side="failed")
        work.run("mining/findings/name_atoms")
        work.tidy("ANALYZE", "atoms")
        work.each("mining/findings/list_features", layers=layers, side="parsed")
        work.analyze("parsed_features")
        work.each("mining/findings/list_instances")
        work.each("mining/findings/count_failed")
        work.analyze("failing")
        work.each("mining/findings/count_parsed")
        self._atoms = _atoms(work.each("mining/findings/count_atoms"), cases.scale)
        self._kinds = {row["kind"]: row for row in work.run("mining/findings/survey_atoms")}
        self._tallies: dict[int, list[Row]] = defaultdict(list)

    def promising(self, change: Change) -> tuple[list[Candidate], Evidence]:
        """The sample's candidates that are worth a look, with its controls weighed to its failures."""
        cases, work = self._cases, self._work
        share = cases.sampled_failures[change] / cases.failures[change]
        weight = share * cases.controls / cases.sampled_controls.total()
        values = self._screen(change, weight, _PROMISING // work.shards)
        rows = work.each("mining/findings/promising", values, change=change.value)
        rows.sort(key=lambda row: row["key"])
        candidates = [self._candidate(row) for row in rows]
        sampled = work.run("mining/findings/list_sampled", change=change.value)
        ids, lengths = (np.array([row[name] for row in sampled]) for name in ("id", "length"))
        parsed, otherwise = (np.array([r[n] for r in rows]) for n in ("parsed", "parsed_otherwise"))
        held = [ids.searchsorted(np.array(row["ids"])) for row in rows]
        return candidates, self._evidence(candidates, held, parsed, otherwise, lengths, share)

    def promising_words(self, change: Change) -> list[Candidate]:
        """Words that too few of the sample's failures may have."""
        cases, work = self._cases, self._work
        if cases.sampled_failures[change] == cases.failures[change]:
            return []
        work.each("mining/findings/count_failed_words", cases.teams, change=change.value)
        weight = cases.controls / cases.sampled_controls.total()
        values = self._screen(change, weight, _PROMISING_WORDS) | cases.teams
        # Failures are longer, so every common word stands a little above the rate of sentences.
        values["least_rate"] = values["rate"] + (1 - values["rate"]) / 4
        return [
            Candidate(Atom("word", row["name"], row["atom"], row["failed"] + row["parsed"]))
            for row in work.run("mining/findings/promising_words", values, change=change.value)
        ]

    def find(self, shortlist: Sequence[Candidate]) -> None:
        """Find these candidates in every case. From here on each goes by its index in the list."""
        work, teams = self._work, self._cases.teams
        anchors = [each.anchor for each in shortlist]
        partners = [each.b if each.anchor is each.a else each.a for each in shortlist]
        values = {
            "anchors": [atom.id for atom in anchors],
            "partners": [atom and atom.id for atom in partners],
            "layers": [atom and atom.layer for atom in partners],
            "shifts": [c.distance if c.anchor is c.a else -c.distance for c in shortlist],
        }
        work.run("mining/findings/shortlist", values)
        work.tidy("ANALYZE", "wanted")
        many, layers = self._cases.are_many, _layers([*anchors, *partners])
        work.each("mining/findings/meanings", teams, layers=layers, wanted=True, many=many)
        work.analyze("wanted_meanings")
        shape: dict[str, Any] = {"layers": _layers(anchors), "partners": _layers(partners)}
        shape |= {"many": many, "parses": "rules" in layers or "types" in layers}
        for step in "anchors", "hits":
            work.each(f"mining/findings/find_{step}", teams, **shape)
            work.analyze(step)
        for row in work.each("mining/findings/tally"):
            self._tallies[row["number"]].append(row)

    def found(
        self, shortlist: Sequence[Candidate], change: Change, failed: Failures
    ) -> tuple[list[Hits], Evidence]:
        tallies = [self._tallies[number] for number in range(len(shortlist))]
        hits = [
            Hits(
                failed.ids.searchsorted(_joined(rows, f"{change}_ids")),
                _joined(rows, f"{change}_starts"),
                _joined(rows, f"{change}_stops"),
            )
            for rows in tallies
        ]
        parsed, otherwise = (
            np.array([sum(row[column] for row in rows) for rows in tallies], float)
            for column in _CONTROLS[change]
        )
        held = [each.rows for each in hits]
        return hits, self._evidence(shortlist, held, parsed, otherwise, failed.lengths, 1)

    def _screen(self, change: Change, weight: float, limit: int) -> dict[str, float]:
        failed = self._cases.failures[change]
        rate = failed / (failed + self._cases.controls)
        return {"rate": rate, "least_rate": _LEAST_RATE, "weight": weight, "limit": limit}

    def _candidate(self, row: Row) -> Candidate:
        return Candidate(self._atoms[row["a"]], self._atoms.get(row["b"]), row["distance"])

    def _evidence(
        self,
        candidates: Sequence[Candidate],
        held: list[Ints],
        parsed: Floats,
        otherwise: Floats,
        lengths: Ints,
        share: float,
    ) -> Evidence:
        """`share`: how much of the corpus these failures and controls make up."""
        ends = np.cumsum([0, *map(len, held)])
        columns = np.concatenate([np.zeros(0, np.int64), *held])
        has = sparse.csr_array((np.ones(len(columns)), columns, ends), (len(held), len(lengths)))
        has.sum_duplicates()
        has.data[:] = 1
        sampled = self._cases.sampled_controls
        bands = _BANDS.searchsorted(list(sampled), "right")
        controls = np.bincount(bands, list(sampled.values()), len(_BANDS) + 1)
        return Evidence(
            has=has,
            parsed=parsed,
            parsed_otherwise=otherwise,
            costs=self._costs(candidates, np.diff(has.indptr) + parsed, share),
            is_vague=np.array([each.is_vague for each in candidates], bool),
            bands=_BANDS.searchsorted(lengths, "right"),
            controls=controls * share * self._cases.controls / sampled.total(),
        )

    def _costs(self, candidates: Sequence[Candidate], sentences: Floats, share: float) -> Floats:
        """The log of how many such candidates chance could have chosen from, and a margin.

        There are no more of them than their atoms can form. And if their kind occurs T times, at
        most T/m of them stand in m sentences.
        """
        tokens, scale = self._cases.sampled_tokens, self._cases.scale * share
        kinds = [[self._kinds[atom.kind] for atom in each.atoms] for each in candidates]
        possible = np.array([prod(kind["atoms"] for kind in each) for each in kinds], float)
        occurring = [tokens * prod(kind["density"] for kind in each) for each in kinds]
        rivals = scale * np.minimum(possible, np.array(occurring) / np.maximum(sentences, 1))
        costs: Floats = _COST + np.log(np.maximum(rivals, 20))
        return costs


def _atoms(rows: list[Row], scale: float) -> dict[int, Atom]:
    occurrences = {row["key"]: row["failed"] for row in rows}
    for row in rows:
        occurrences[row["key"]] += row["parsed"]
    return {
        r["key"]: Atom(r["kind"], r["name"], r["key"], scale * occurrences[r["key"]]) for r in rows
    }


def _layers(atoms: Iterable[Atom | None]) -> str:
    return " ".join(sorted({atom.layer for atom in atoms if atom}))
