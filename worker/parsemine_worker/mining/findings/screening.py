"""Counts every candidate in the sample, and names those that are worth a look."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import prod

import numpy as np
from scipy import sparse

from parsemine import arrays
from parsemine.arrays import Floats, Ints
from parsemine.choices import Change
from parsemine.corpus.columns import ranges
from parsemine_worker.corpus import sentences
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings import instances
from parsemine_worker.mining.findings.candidates import Atom, Candidate
from parsemine_worker.mining.findings.cases import CONTROLS, FAILURES, IN_RUN, Failures, Role
from parsemine_worker.mining.findings.features import Features
from parsemine_worker.mining.findings.model import Evidence
from parsemine_worker.mining.findings.sample import Sample

_PROMISING, _PROMISING_WORDS, _FREQUENT_WORDS = 20_000, 600, 30_000
_LEAST_RATE = 0.1
_CROWDED = 30  # rules in a case
_COST = 3.5  # with 1, a fifth of all runs that fail by chance get a finding
_BANDS = np.array([5, 9, 14, 21, 31, 46, 71])  # where each band of lengths but the first starts


class Screen:
    """Counts when it is made. Only what the sample's failures have twice is a candidate."""

    def __init__(self, work: Workspace, sample: Sample) -> None:
        self._work, self._sample, self._cases = work, sample, sample.cases
        failed, parsed = self._features()
        listing = sample.lengths, sample.meanings, self._hashes
        keys, rows = map(np.concatenate, zip(*instances.listed(failed, *listing), strict=True))
        groups, first = arrays.grouped(keys)
        repeated = np.flatnonzero(np.bincount(groups, minlength=len(first)) > 1)
        self._keys = keys[first[repeated]]
        shape = len(first), len(sample.rows)
        self._has = sparse.csr_array((np.ones(len(rows)), (groups, rows)), shape)[repeated]
        counts, index = np.zeros((len(repeated), len(Role))), arrays.Index(self._keys)

        def match(listed: tuple[Ints, Ints]) -> Ints:
            places, found = index.matches(listed[0])
            return found * len(Role) + sample.roles[listed[1][places]]

        for cells in work.map(match, instances.listed(parsed, *listing)):
            np.add.at(counts.reshape(-1), cells, 1.0)
        self._by_role = counts

    def _features(self) -> tuple[Features, Features]:
        """Of the failures and of the controls, for the atoms that occur twice in the failures."""
        sample, meanings = self._sample, self._sample.meanings
        every, names = meanings.features(sample.layers), list(meanings.numbers)
        is_failure = np.isin(sample.roles, list(FAILURES.values()))
        failed = every.take(is_failure[every.rows])
        rules = sample.layers.get("rules")
        is_crowded = rules.words.lengths > _CROWDED if rules else np.zeros(len(is_failure), bool)
        counts = np.bincount(failed.atoms, minlength=len(names))
        hashed = np.flatnonzero(counts > (0 if is_crowded.any() else 1))
        self._hashes = np.zeros(len(names), np.int64)
        self._hashes[hashed] = meanings.hashes(hashed)
        failed = instances.thinned(failed, is_crowded, meanings, self._hashes)
        counts = np.bincount(failed.atoms, minlength=len(names))
        parsed = every.take(~is_failure[every.rows] & (counts > 1)[every.atoms])
        parsed = instances.thinned(parsed, is_crowded, meanings, self._hashes)

        totals = sample.scale * (counts + np.bincount(parsed.atoms, minlength=len(names)))
        repeated = np.flatnonzero(counts > 1).tolist()
        self._atoms = {each: Atom(*names[each], float(totals[each])) for each in repeated}
        self._known = Counter(kind for kind, _ in names)
        self._known["message"] = 2
        self._density: dict[str, float] = {
            kind: counts[meanings.of_kind(kind)].sum() / max(sample.lengths[is_failure].sum(), 1)
            for kind in self._known
        }
        return failed.take((counts > 1)[failed.atoms]), parsed

    def promising(self, change: Change) -> tuple[list[Candidate], Evidence]:
        """The candidates that fail far more than the rest, with the controls weighed to the failures."""
        cases, sample = self._cases, self._sample
        own = np.flatnonzero(sample.roles == FAILURES[change])
        share = len(own) / cases.count(FAILURES[change])
        weight = share * cases.count(*IN_RUN) / sample.count(*IN_RUN)
        parsed, otherwise = (
            self._by_role[:, each].sum(axis=1) * weight for each in CONTROLS[change]
        )
        has = self._has[:, own]
        failed = has.sum(axis=1)
        a, b, distances = instances.decoded(self._keys, len(self._hashes))
        order = self._hashes[a] ^ np.where(b < 0, 0, self._hashes[b] << distances + 1)
        rate = self._rate(change)
        best = _best(failed * (failed > 1), parsed, rate, max(rate, _LEAST_RATE), order, _PROMISING)
        best = best[order[best].argsort(kind="stable")]
        parts = zip(a[best].tolist(), b[best].tolist(), distances[best].tolist(), strict=True)
        candidates = [Candidate(self._atoms[x], self._atoms.get(y), far) for x, y, far in parts]
        counted = has[best].sign(), parsed[best], otherwise[best]
        return candidates, self.evidence(candidates, *counted, sample.lengths[own], share)

    def promising_words(self, change: Change, failures: Failures) -> list[Candidate]:
        """The words that stand out when all of a change's failures are counted, not only the sample's."""
        work, cases, sample = self._work, self._cases, self._sample
        if sample.count(FAILURES[change]) == len(failures.rows):
            return []
        counts = np.zeros(1, np.int64)
        ids = (cases.sentences[failures.rows[rows]] for rows in sentences.chunks(failures.lengths))
        for found in work.map(lambda some: sentences.read(work, cases.team, some, "tokens"), ids):
            counts = arrays.added(counts, found["tokens"].values, 1)
        words = np.argsort(-counts, kind="stable")[:_FREQUENT_WORDS]
        controls = sample.layers["tokens"].words.only(np.isin(sample.roles, IN_RUN)).values
        sampled = np.bincount(controls, minlength=len(counts))[words]
        parsed = (sampled + 0.1) * cases.count(*IN_RUN) / sample.count(*IN_RUN)
        rate, failed = self._rate(change), counts[words].astype(float)
        # Failures are longer, so every common word stands a little above the rate of sentences.
        best = _best(failed, parsed, rate, rate + (1 - rate) / 4, words, _PROMISING_WORDS)
        values = {"team": cases.team, **ranges(words[best])}
        (spelled,) = work.read("mining/findings/spell", values, screened=False)
        texts = dict(zip(spelled["ids"], spelled["texts"], strict=True))
        return [Candidate(Atom("word", texts[words[n]], failed[n] + parsed[n])) for n in best]

    def evidence(
        self,
        candidates: Sequence[Candidate],
        has: sparse.csr_array,
        parsed: Floats,
        otherwise: Floats,
        lengths: Ints,
        share: float,
    ) -> Evidence:
        """`share`: how much of the corpus these failures and controls make up."""
        sampled = self._sample.lengths[np.isin(self._sample.roles, IN_RUN)]
        controls = np.bincount(_BANDS.searchsorted(sampled, "right"), minlength=len(_BANDS) + 1)
        return Evidence(
            has=has,
            parsed=parsed,
            parsed_otherwise=otherwise,
            costs=self._costs(candidates, np.diff(has.indptr) + parsed, share),
            is_vague=np.array([each.is_vague for each in candidates], bool),
            bands=_BANDS.searchsorted(lengths, "right").astype(np.int8),
            controls=controls * share * self._cases.count(*IN_RUN) / len(sampled),
        )

    def _rate(self, change: Change) -> float:
        return self._cases.count(FAILURES[change]) / self._cases.count(FAILURES[change], *IN_RUN)

    def _costs(self, candidates: Sequence[Candidate], sentences: Floats, share: float) -> Floats:
        """The log of how many such candidates chance could have chosen from, and a margin.

        There are no more of them than their atoms can form. And if their kind occurs T times, at
        most T/m of them stand in m sentences.
        """
        sample = self._sample
        tokens = sample.lengths[sample.roles != Role.OLD].sum()

        @cache
        def of_kinds(*kinds: str) -> tuple[float, float]:
            return prod(map(self._known.__getitem__, kinds)), prod(
                map(self._density.__getitem__, kinds)
            )

        possible, density = (
            np.array([of_kinds(*each.kinds) for each in candidates]).reshape(-1, 2).T
        )
        rivals = np.minimum(possible, tokens * density / np.maximum(sentences, 1))
        costs: Floats = _COST + np.log(np.maximum(sample.scale * share * rivals, 20))
        return costs


def _best(failed: Floats, parsed: Floats, rate: float, least: float, ties: Ints, most: int) -> Ints:
    """Of those that fail more often than `least`, the ones that gain most from a rate other than `rate`."""
    rows = np.flatnonzero(failed / np.maximum(failed + parsed, 1e-300) > least)
    failed, parsed = failed[rows], parsed[rows]
    both = failed + parsed
    promise = failed * np.log(failed / both / rate) + parsed * np.log(
        (parsed + 1e-9) / both / (1 - rate)
    )
    return rows[np.lexsort((ties[rows], -promise))[:most]]
