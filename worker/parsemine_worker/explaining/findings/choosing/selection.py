"""Chooses the candidates of each change.

It makes a shortlist from the sample, counts the shortlist in all cases, and chooses again by those exact
counts.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from parsemine.arrays import Floats
from parsemine.choices import Change
from parsemine_worker.explaining.findings.candidates.atoms import Doubt
from parsemine_worker.explaining.findings.candidates.candidate import AtomPattern
from parsemine_worker.explaining.findings.candidates.hits import Hits, incidence
from parsemine_worker.explaining.findings.candidates.notation import read_key
from parsemine_worker.explaining.findings.candidates.pieces import names_in
from parsemine_worker.explaining.findings.candidates.search import SearchResult, search
from parsemine_worker.explaining.findings.choosing.census import Census, KindSize, take_census
from parsemine_worker.explaining.findings.choosing.conjunctions import count_conjunctions
from parsemine_worker.explaining.findings.choosing.costs import weigh
from parsemine_worker.explaining.findings.choosing.model import Evidence, Model
from parsemine_worker.explaining.findings.choosing.productions import count_pieces
from parsemine_worker.explaining.findings.choosing.screening import (
    promising_candidates,
    promising_words,
)
from parsemine_worker.explaining.findings.choosing.shortlist import (
    CLOSE_FIT,
    MOST_CHOSEN,
    make_shortlist,
)
from parsemine_worker.explaining.findings.inputs.cases import CONTROLS, IN_RUN, Failures
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.inputs.layers import stored_for
from parsemine_worker.explaining.findings.inputs.reading_ahead import reading_ahead
from parsemine_worker.explaining.findings.inputs.sample import Sample
from parsemine_worker.jobs.process import release_memory

# One failure shows no pattern.
FEWEST_FAILURES = 2
# With more failures than this, the model is fitted to every second failure, or every third, and so on.
_MOST_FITTED = 400_000
# A rival, such as a word, may be shown in place of an ending if it has this share of the ending's failures.
_WORD_FOR_ENDING = 0.9
# A production names the edit, so it is shown if it has this share of the best candidate's gain.
_PRODUCTION_FIT = 0.9
# It needs this higher share if the best candidate is a whole rule, which may be gone under several parents.
_PRODUCTION_FIT_FOR_RULE = 0.98
# The search looks for at most this many annotated keys.
_MOST_ANNOTATED = 500
# If the leak is small, any candidate that covers the failures gains much, however often it parses. So an
# alternative may have only this many controls for each control of the chosen candidate.
_ALTERNATIVE_CONTROLS_A_CONTROL = 1.5
# In addition, it may have one control for every so many failures of the chosen candidate.
_FAILURES_AN_ALTERNATIVE_CONTROL = 3


@dataclass(frozen=True)
class Chosen:
    number: int  # in the shortlist
    candidate: AtomPattern
    hits: Hits  # among the change's failures
    strength: float  # see `Model.strengths`
    is_minor: bool
    alternatives: list[tuple[AtomPattern, Hits]]  # the close rivals, the most telling first
    key: str


def select(
    corpus: SentenceSource,
    sample: Sample,
    all_failures: list[Failures],
    annotated_keys: Collection[str],
) -> tuple[dict[Change, list[Chosen]], SearchResult | None]:
    """The chosen candidates of each change, and the hits of the search.

    The hits are None if there was no shortlist to search for.
    """
    explicable = [failures for failures in all_failures if len(failures) >= FEWEST_FAILURES]
    if not explicable or not sample.count(*IN_RUN):
        return {}, None
    release_memory()
    with reading_ahead(corpus, sample.cases, stored_for(sample.layers)) as read_all:
        census, listed = take_census(corpus, sample), []
        release_memory()
        kind_sizes: dict[AtomPattern, KindSize] = {}
        for failures in explicable:
            extras = [count_pieces(sample, failures)] if "productions" in sample.layers else []
            if "rules" in sample.layers:
                extras.append(count_conjunctions(corpus, census, failures))
            kind_sizes |= {
                candidate: extra.kind_size for extra in extras for candidate in extra.candidates
            }
            listed += make_shortlist(
                *promising_candidates(corpus, census, failures, extras, kind_sizes), sample.scale
            )
            listed += promising_words(corpus, sample, failures)
        if not (shortlist := list(dict.fromkeys(listed))):
            return {}, None
        release_memory()
        wanted = list(dict.fromkeys([*shortlist, *_annotated(census, annotated_keys)]))
        searched = search(corpus, sample.cases, wanted, read_all)
    chosen, of_shortlist = {}, searched.first(len(shortlist))
    for failures in explicable:
        hits = of_shortlist.in_failures(failures.change)
        evidence = _exact_evidence(
            corpus, census, shortlist, of_shortlist, hits, failures, kind_sizes
        )
        chosen[failures.change] = choose(shortlist, hits, evidence)
    return chosen, searched


def _annotated(census: Census, keys: Collection[str]) -> list[AtomPattern]:
    """The candidates that annotated keys stand for, except those that the sample's failures lack."""
    in_failures = {atom: atom for atom in census.atoms.values()}
    candidates = []
    for candidate in filter(None, map(read_key, sorted(keys))):
        if all(
            atom in in_failures
            or (atom.kind not in census.atoms_by_kind and atom.layer in census.sample.layers)
            for atom in candidate.atoms
        ):
            first, *second = (in_failures.get(atom, atom) for atom in candidate.atoms)
            candidates.append(AtomPattern(first, next(iter(second), None), candidate.distance))
    return candidates[:_MOST_ANNOTATED]


def _exact_evidence(
    corpus: SentenceSource,
    census: Census,
    shortlist: list[AtomPattern],
    searched: SearchResult,
    hits: list[Hits],
    failures: Failures,
    kind_sizes: Mapping[AtomPattern, KindSize],
) -> Evidence:
    step = len(failures) // _MOST_FITTED + 1
    rows = failures.rows[::step]
    fitted_rows = [
        candidate_hits.rows[candidate_hits.rows % step == 0] // step for candidate_hits in hits
    ]
    parsed, parsed_otherwise = (
        searched.counts(roles) / step for roles in CONTROLS[failures.change]
    )
    return weigh(
        corpus,
        census,
        shortlist,
        incidence(fitted_rows, len(rows)),
        parsed=parsed,
        parsed_otherwise=parsed_otherwise,
        failure_rows=rows,
        share=1 / step,
        kind_sizes=kind_sizes,
    )


def choose(shortlist: list[AtomPattern], hits: list[Hits], evidence: Evidence) -> list[Chosen]:
    """Lets the model choose from the shortlist. `hits` has an entry for each candidate.

    Where a rival fits as well as a chosen candidate and tells the reader more, the rival takes its place.
    """
    failure_counts, parsed = evidence.failure_counts(), evidence.parsed
    costs = np.where(failure_counts < FEWEST_FAILURES, np.inf, evidence.costs)
    model = Model(replace(evidence, costs=costs))
    model.select(MOST_CHOSEN)
    minor = set(model.add_minor(MOST_CHOSEN))

    def is_as_good(rival: int, fit: float, number: int) -> bool:
        kinds = shortlist[number].kinds
        if parsed[rival] > parsed[number]:
            return False
        if shortlist[rival].is_production:
            return fit >= (_PRODUCTION_FIT_FOR_RULE if kinds == ("rule",) else _PRODUCTION_FIT)
        covered = hits[number].shared_with(hits[rival]) / len(hits[number])
        return covered >= (_WORD_FOR_ENDING if "ending" in kinds else 1)

    chosen: dict[int, Chosen] = {}
    for number, strength in model.strengths().items():
        if number in minor and not shortlist[number].is_on_surface:
            continue
        fits = {number: 1.0} | {
            rival: fit for rival, fit in model.rivals(number) if fit > CLOSE_FIT
        }
        close = sorted(fits, key=lambda rival: shortlist[rival].preference(fits[rival]))
        equals = [
            rival
            for rival in close
            if rival not in chosen and is_as_good(rival, fits[rival], number)
        ]
        best = _enclosing_rule(equals, shortlist, hits, parsed)
        most_controls = (
            _ALTERNATIVE_CONTROLS_A_CONTROL * parsed[number]
            + failure_counts[number] / _FAILURES_AN_ALTERNATIVE_CONTROL
        )
        others = [other for other in close if other != best and parsed[other] <= most_controls]
        chosen[best] = Chosen(
            number=best,
            candidate=shortlist[best],
            hits=hits[best],
            strength=strength,
            is_minor=number in minor,
            alternatives=[(shortlist[other], hits[other]) for other in others],
            key=_key(shortlist[best], [shortlist[equal] for equal in equals]),
        )
    return list(chosen.values())


def _enclosing_rule(
    equals: list[int], shortlist: list[AtomPattern], hits: list[Hits], parsed: Floats
) -> int:
    """Which of these equally good candidates to show. It is the first, with one exception.

    The first may be a production whose parent and children are all still in use, and which lies inside a
    rule that is gone. The parent then took those children only because that enclosing rule asked for them,
    so the enclosing rule is shown.
    """
    first = equals[0]
    if shortlist[first].is_production and shortlist[first].first.doubt is Doubt.NONE:
        for other in equals:
            is_gone = shortlist[other].kinds == ("rule",) and not parsed[other]
            if is_gone and hits[first].share_enclosed_by(hits[other]) >= _PRODUCTION_FIT:
                return other
    return first


def _key(shown: AtomPattern, equals: list[AtomPattern]) -> str:
    """The key of the shown candidate.

    If that is a production, and its parent or a child fits equally well as a rule alone, then the rule's
    key is used, since it changes less from build to build.
    """
    if not shown.is_production:
        return shown.key
    parent, children = names_in(shown.first.name)
    rules = (other for other in equals if other.kinds == ("rule",))
    return next((rule for rule in rules if rule.first.name in (parent, *children)), shown).key
