"""From cases to the chosen candidates of each change, with the failures that belong to each."""

from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from parsemine.choices import Change
from parsemine_worker.jobs.process import release_memory
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings.candidates import Candidate
from parsemine_worker.mining.findings.cases import CONTROLS, IN_RUN, Failures
from parsemine_worker.mining.findings.model import Evidence, Model
from parsemine_worker.mining.findings.reading_ahead import reading_ahead
from parsemine_worker.mining.findings.sample import Sample
from parsemine_worker.mining.findings.screening import Screen
from parsemine_worker.mining.findings.search import Found, Hits, incidence

_MOST = 200
_RIVALS, _RUNNERS_UP = 12, 100
_ANCHORS = 250_000  # how often those of one change's spare candidates may occur in all
_FITTED = 400_000  # of more failures, every second or third and so on is enough to choose by
_AS_GOOD = 0.8  # of the chosen candidate's gain


@dataclass(frozen=True)
class Chosen:
    number: int  # in the shortlist
    candidate: Candidate
    hits: Hits
    strength: float
    is_minor: bool  # too weak to be a finding of its own
    alternatives: list[tuple[Candidate, Hits]]


def select(
    work: Workspace, sample: Sample, failures: dict[Change, Failures], named: set[str]
) -> tuple[dict[Change, list[Chosen]], Found | None]:
    """`named` are the keys that have annotations. They win among candidates that fit alike."""
    changes = [change for change, each in failures.items() if len(each.rows) > 1]
    if not changes or not sample.count(*IN_RUN):
        return {}, None
    with reading_ahead(work, sample.cases, sample.layers) as reader:
        screen, listed = Screen(work, sample), []
        for change in changes:
            listed += _shortlist(*screen.promising(change), sample.scale)
            listed += screen.promising_words(change, failures[change])
        if not (shortlist := list(dict.fromkeys(listed))):
            return {}, None
        release_memory()
        found, chosen = Found(work, sample.cases, shortlist, reader), {}
    for change in changes:
        hits, lengths = found.in_failures(change), failures[change].lengths
        step = len(lengths) // _FITTED + 1
        held = [each.rows[each.rows % step == 0] // step for each in hits]
        has = incidence(held, len(lengths[::step]))
        parsed, otherwise = (found.counts(each) / step for each in CONTROLS[change])
        evidence = screen.evidence(shortlist, has, parsed, otherwise, lengths[::step], 1 / step)
        chosen[change] = _choose(shortlist, hits, evidence, named)
    return chosen, found


def _shortlist(candidates: list[Candidate], evidence: Evidence, scale: float) -> list[Candidate]:
    """What the sample would choose, and the spares that exact counts might prefer."""
    model = Model(evidence)
    model.select(_MOST)
    shortlist = [candidates[number] for number in model.chosen]
    rivals = [_likeliest(model.rivals(number), candidates) for number in sorted(model.chosen)]
    spares = [each[place] for place in range(_RIVALS) for each in rivals if each[place:]]
    spares += model.extend(_MOST)
    gains = model.net_gains()
    best = np.argsort(-gains, kind="stable")[:_RUNNERS_UP]
    spares += best[gains[best] > -evidence.costs[best] / 2].tolist()
    # The thinner the sample, the more of its spares are there by chance.
    room = _ANCHORS / scale**0.5
    for spare in map(candidates.__getitem__, dict.fromkeys(spares)):
        if spare.anchor.occurrences <= room:
            shortlist.append(spare)
            room -= spare.anchor.occurrences
    return shortlist


def _likeliest(rivals: list[tuple[int, float]], candidates: list[Candidate]) -> list[int]:
    """By turns, those that fit best and the most telling of those that fit about as well."""
    close = (number for number, fit in rivals if fit > _AS_GOOD)
    telling = sorted(close, key=lambda number: candidates[number].obscurity)
    turns = zip_longest((number for number, _ in rivals[:_RIVALS]), telling[:_RIVALS])
    return list(dict.fromkeys(number for turn in turns for number in turn if number is not None))


def _choose(
    shortlist: list[Candidate], hits: list[Hits], evidence: Evidence, named: set[str]
) -> list[Chosen]:
    lone = np.diff(evidence.has.indptr) < 2
    model = Model(replace(evidence, costs=np.where(lone, np.inf, evidence.costs)))
    model.select(_MOST)
    minor, chosen = set(model.extend(_MOST)), {}
    for number, strength in model.strengths().items():
        if number in minor and not shortlist[number].is_on_surface:
            continue
        rivals = [each for each, fit in model.rivals(number) if fit > _AS_GOOD]
        # An ending that is nearly always one word is better said as that word.
        enough = 0.9 if any(atom.kind == "ending" for atom in shortlist[number].atoms) else 1
        equals = [
            each
            for each in rivals
            if evidence.parsed[each] <= evidence.parsed[number]
            and np.isin(hits[number].rows, hits[each].rows).mean() >= enough
            and each not in chosen
        ]
        best = min(
            [number, *equals], key=lambda n: (shortlist[n].key not in named, shortlist[n].obscurity)
        )
        # Against a small leak anything that covers the failures gains much, however often it parses.
        most = 1.5 * evidence.parsed[number] + len(evidence.failures_of(number)) / 3
        close = [each for each in (number, *rivals) if evidence.parsed[each] <= most]
        others = [(shortlist[each], hits[each]) for each in close if each != best]
        chosen[best] = Chosen(best, shortlist[best], hits[best], strength, number in minor, others)
    return list(chosen.values())


def attribute(groups: list[list[Chosen]], failures: int) -> list[list[tuple[Chosen, Hits]]]:
    """Each failure goes to the group of the strongest candidate that it has. A finding needs two.

    In its group it takes its place from the candidate with the most failures, of those that it has.
    """
    owners = np.full(failures, -1, np.int16)
    members = [(place, each) for place, group in enumerate(groups) for each in group]
    for place, each in sorted(members, key=lambda pair: (-pair[1].strength, pair[1].candidate.key)):
        if len(rows := each.hits.only(owners < 0).rows) > 1:
            owners[rows] = place
    found = []
    for place in np.unique(owners[owners >= 0]).tolist():
        unplaced, group = owners == place, []
        for each in sorted(groups[place], key=lambda each: (each.is_minor, -len(each.hits.rows))):
            own = each.hits.only(unplaced)
            unplaced[own.rows] = False
            if len(own.rows) or not each.is_minor:
                group.append((each, own))
        found.append(group)
    return found
