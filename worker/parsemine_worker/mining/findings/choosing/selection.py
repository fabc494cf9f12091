"""From a sample to the chosen candidates of each change, by way of a shortlist and exact counts."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from parsemine.choices import Change
from parsemine_worker.jobs.process import release_memory
from parsemine_worker.mining.findings.candidates.candidate import Candidate
from parsemine_worker.mining.findings.candidates.hits import Hits, incidence
from parsemine_worker.mining.findings.candidates.search import SearchResult, search
from parsemine_worker.mining.findings.choosing.census import Census, take_census
from parsemine_worker.mining.findings.choosing.costs import weigh
from parsemine_worker.mining.findings.choosing.model import Evidence, Model
from parsemine_worker.mining.findings.choosing.screening import (
    promising_candidates,
    promising_words,
)
from parsemine_worker.mining.findings.choosing.shortlist import (
    CLOSE_FIT,
    MOST_CHOSEN,
    make_shortlist,
)
from parsemine_worker.mining.findings.inputs.cases import CONTROLS, IN_RUN, Failures
from parsemine_worker.mining.findings.inputs.corpus import Corpus
from parsemine_worker.mining.findings.inputs.reading_ahead import reading_ahead
from parsemine_worker.mining.findings.inputs.sample import Sample

# One failure shows no pattern.
FEWEST_FAILURES = 2
# Of more failures than this, every second, or every third and so on, is enough to choose by.
_MOST_FITTED = 400_000
# An ending is better said as a word that stands in this share of its failures.
_WORD_FOR_ENDING = 0.9
# Against a small leak, anything that covers the failures gains much, however often it parses. So an
# alternative may have only this many controls for each control of the chosen candidate,
_ALTERNATIVE_CONTROLS_A_CONTROL = 1.5
# and one more for this many of its failures.
_FAILURES_AN_ALTERNATIVE_CONTROL = 3


@dataclass(frozen=True)
class Chosen:
    number: int  # in the shortlist
    candidate: Candidate
    hits: Hits  # among the change's failures
    strength: float  # see `Model.strengths`
    is_minor: bool
    alternatives: list[tuple[Candidate, Hits]]  # rivals that fit about as well


def select(
    corpus: Corpus, sample: Sample, all_failures: list[Failures], annotated_keys: Collection[str]
) -> tuple[dict[Change, list[Chosen]], SearchResult | None]:
    """The chosen candidates, and where the shortlist stands in the cases, if there is one."""
    explicable = [failures for failures in all_failures if len(failures) >= FEWEST_FAILURES]
    if not explicable or not sample.count(*IN_RUN):
        return {}, None
    with reading_ahead(corpus, sample.cases, sample.layers) as read_all:
        census, listed = take_census(corpus, sample), []
        for failures in explicable:
            listed += make_shortlist(*promising_candidates(census, failures), sample.scale)
            listed += promising_words(corpus, sample, failures)
        if not (shortlist := list(dict.fromkeys(listed))):
            return {}, None
        release_memory()
        searched = search(corpus, sample.cases, shortlist, read_all)
    chosen = {}
    for failures in explicable:
        hits = searched.in_failures(failures.change)
        evidence = _exact_evidence(census, shortlist, searched, hits, failures)
        chosen[failures.change] = choose(shortlist, hits, evidence, annotated_keys)
    return chosen, searched


def _exact_evidence(
    census: Census,
    shortlist: list[Candidate],
    searched: SearchResult,
    hits: list[Hits],
    failures: Failures,
) -> Evidence:
    step = len(failures) // _MOST_FITTED + 1
    lengths = failures.lengths[::step]
    fitted_rows = [own.rows[own.rows % step == 0] // step for own in hits]
    parsed, parsed_otherwise = (
        searched.counts(roles) / step for roles in CONTROLS[failures.change]
    )
    return weigh(
        census,
        shortlist,
        incidence(fitted_rows, len(lengths)),
        parsed=parsed,
        parsed_otherwise=parsed_otherwise,
        failure_lengths=lengths,
        share=1 / step,
    )


def choose(
    shortlist: list[Candidate],
    hits: list[Hits],
    evidence: Evidence,
    annotated_keys: Collection[str],
) -> list[Chosen]:
    """What the model chooses, each in the most telling form that fits as well.

    `hits` has an entry for each candidate. Among equals, one whose key has an annotation wins.
    """
    failure_counts, parsed = evidence.failure_counts(), evidence.parsed
    costs = np.where(failure_counts < FEWEST_FAILURES, np.inf, evidence.costs)
    model = Model(replace(evidence, costs=costs))
    model.select(MOST_CHOSEN)
    minor = set(model.add_minor(MOST_CHOSEN))

    def is_as_good(rival: int, number: int) -> bool:
        needed = _WORD_FOR_ENDING if "ending" in shortlist[number].kinds else 1
        covered = hits[number].shared_with(hits[rival]) / len(hits[number])
        return bool(parsed[rival] <= parsed[number]) and covered >= needed

    def preference(number: int) -> tuple[object, ...]:
        return shortlist[number].key not in annotated_keys, shortlist[number].obscurity

    chosen: dict[int, Chosen] = {}
    for number, strength in model.strengths().items():
        if number in minor and not shortlist[number].is_on_surface:
            continue
        rivals = [rival for rival, fit in model.rivals(number) if fit > CLOSE_FIT]
        equals = [rival for rival in rivals if rival not in chosen and is_as_good(rival, number)]
        best = min([number, *equals], key=preference)
        most_controls = (
            _ALTERNATIVE_CONTROLS_A_CONTROL * parsed[number]
            + failure_counts[number] / _FAILURES_AN_ALTERNATIVE_CONTROL
        )
        alternatives = [
            (shortlist[other], hits[other])
            for other in (number, *rivals)
            if other != best and parsed[other] <= most_controls
        ]
        is_minor = number in minor
        chosen[best] = Chosen(best, shortlist[best], hits[best], strength, is_minor, alternatives)
    return list(chosen.values())
