"""From cases to the chosen candidates of each change, with the failures that belong to each."""

from dataclasses import dataclass, replace

import numpy as np

from parsemine.choices import Change
from parsemine_worker.jobs.workspace import Workspace
from parsemine_worker.mining.findings.candidates import Candidate
from parsemine_worker.mining.findings.cases import Cases
from parsemine_worker.mining.findings.counting import Counter, Failures, Hits
from parsemine_worker.mining.findings.model import Evidence, Model

_MOST = 200
_RIVALS, _RUNNERS_UP = 12, 100
_ANCHORS = 400_000  # how often those of one change's spare candidates may occur in all
_AS_GOOD = 0.8  # of the chosen candidate's gain


@dataclass(frozen=True)
class Chosen:
    number: int  # in the shortlist
    candidate: Candidate
    hits: Hits  # of the failures that belong to it
    alternatives: list[tuple[Candidate, Hits]]


def select(
    work: Workspace, cases: Cases, failures: dict[Change, Failures], named: set[str]
) -> dict[Change, list[Chosen]]:
    """`named` are the keys that have annotations. They win among candidates that fit alike."""
    changes = [change for change in failures if cases.failures[change] > 1 and cases.controls]
    if not changes:
        return {}
    counter = Counter(work, cases)
    shortlist = list(dict.fromkeys(c for change in changes for c in _shortlist(counter, change)))
    if not shortlist:
        return {}
    counter.find(shortlist)
    return {
        change: _choose(shortlist, *counter.found(shortlist, change, failures[change]), named)
        for change in changes
    }


def _shortlist(counter: Counter, change: Change) -> list[Candidate]:
    """What the sample would choose, and the spares that exact counts might prefer."""
    candidates, evidence = counter.promising(change)
    model = Model(evidence)
    model.select(_MOST)
    rivals = [model.rivals(number, _RIVALS) for number in sorted(model.chosen)]
    spares = [each[place][0] for place in range(_RIVALS) for each in rivals if each[place:]]
    gains = model.net_gains()
    best = np.argsort(-gains, kind="stable")[:_RUNNERS_UP]
    spares += best[gains[best] > -evidence.costs[best] / 2].tolist()
    shortlist, room = [candidates[number] for number in model.chosen], float(_ANCHORS)
    for spare in map(candidates.__getitem__, spares):
        if spare.b is None:
            shortlist.append(spare)
        elif spare.anchor.occurrences <= room:
            shortlist.append(spare)
            room -= spare.anchor.occurrences
    return shortlist + counter.promising_words(change)


def _choose(
    shortlist: list[Candidate], hits: list[Hits], evidence: Evidence, named: set[str]
) -> list[Chosen]:
    lone = np.diff(evidence.has.indptr) < 2
    model = Model(replace(evidence, costs=np.where(lone, np.inf, evidence.costs)))
    model.select(_MOST)
    free, chosen = np.ones(len(evidence.bands), bool), []
    strengths = model.strengths()
    for number in sorted(strengths, key=lambda each: (-strengths[each], each)):
        rivals = [(each, fit) for each, fit in model.rivals(number, 2 * _RIVALS) if fit > _AS_GOOD]
        rows = evidence.failures_of(number)
        equals = [
            each
            for each, _ in rivals
            if evidence.parsed[each] <= evidence.parsed[number]
            and np.isin(rows, evidence.failures_of(each)).all()
        ]
        best = min(
            [number, *equals], key=lambda n: (shortlist[n].key not in named, shortlist[n].obscurity)
        )
        others = [each for each in (number, *(each for each, _ in rivals)) if each != best]
        own = hits[best].only(free)
        if len(own.rows) > 1:
            free[own.rows] = False
            chosen.append(
                Chosen(best, shortlist[best], own, [(shortlist[n], hits[n]) for n in others])
            )
    return chosen
