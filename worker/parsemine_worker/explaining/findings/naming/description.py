"""Describes a group of failures as a finding: its counts, its words, its sentences and its name."""

from typing import NamedTuple

import numpy as np

from parsemine.choices import Change
from parsemine.schemas.findings import Content, Pattern
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.candidates.notation import SEVERAL
from parsemine_worker.explaining.findings.candidates.search import SearchResult
from parsemine_worker.explaining.findings.choosing.selection import Chosen
from parsemine_worker.explaining.findings.errors.places import ErrorGroup
from parsemine_worker.explaining.findings.grouping.attribution import Group, owned_by
from parsemine_worker.explaining.findings.inputs.cases import (
    FAILURES,
    IN_BASELINE,
    IN_RUN,
    CaseRole,
    Cases,
    Failures,
)
from parsemine_worker.explaining.findings.inputs.corpus import SentenceSource
from parsemine_worker.explaining.findings.naming import labels
from parsemine_worker.explaining.findings.naming.finding import DraftFinding, verdict_counts
from parsemine_worker.explaining.findings.naming.places import read_places

# How much of each list a finding shows. These are limits of the page, not of the method.
_ALTERNATIVES = 5
_CONTRAST = 3


class Members(NamedTuple):
    """A group's candidates. Each list starts with the most telling."""

    all: list[Chosen]
    named: list[Chosen]  # those that are neither minor nor a special case of another
    counted: list[Chosen]  # the named, and any others needed to cover the group's failures


def members_of(group: Group, hits: Hits) -> Members:
    choices = sorted(
        (choice for choice, _ in group),
        key=lambda choice: (-hits.shared_with(choice.hits), choice.candidate.obscurity),
    )
    named = labels.worth_naming(choices)
    return Members(choices, named, _with_those_needed(named, choices, hits))


def describe(
    corpus: SentenceSource, searched: SearchResult, failures: Failures, groups: list[Group]
) -> list[DraftFinding]:
    all_hits = [_shortest_first(owned_by(group), failures) for group in groups]
    places = read_places(corpus, searched.cases, failures, all_hits)
    return [
        _finding(searched, failures, group, hits, place)
        for group, hits, place in zip(groups, all_hits, places, strict=True)
    ]


def _finding(
    searched: SearchResult, failures: Failures, group: Group, hits: Hits, place: labels.Surroundings
) -> DraftFinding:
    cases = searched.cases
    choices, named, counted = members_of(group, hits)
    candidates = [choice.candidate for choice in named]
    is_plain_word = len(group) == 1 and candidates[0].is_word
    label, detail = labels.label_and_detail(
        [choice.candidate for choice in counted],
        place,
        failures.change,
        is_comparison=cases.is_comparison,
    )
    having = searched.any_of([choice.number for choice in counted])
    content = Content(
        label=label,
        detail=detail,
        kind=labels.kind(candidates, place),
        explains=len(hits),
        **verdict_counts(cases.roles[having.rows], is_comparison=cases.is_comparison),
        words=[candidates[0].key] if is_plain_word else place.words,
        patterns=[choice.candidate.pattern(hits.shared_with(choice.hits)) for choice in choices],
        alternatives=_alternatives(named[0], choices, hits),
    )
    own_key = named[0].key if len(named) == 1 else named[0].key + SEVERAL
    is_word = labels.is_of_one_word(candidates, place) and not candidates[0].is_word
    keys = [place.sole_word, own_key] if is_word and place.sole_word else [own_key]
    failing = having.rows[
        np.isin(cases.roles[having.rows], [CaseRole.REGRESSION, CaseRole.FAILING])
    ]
    covered = np.setdiff1d(failing, failures.rows[hits.rows], assume_unique=True)
    return DraftFinding(keys, content, hits, _contrast(cases, having), place.main_word, covered)


def describe_errors(
    corpus: SentenceSource, cases: Cases, failures: Failures, group: ErrorGroup
) -> DraftFinding:
    candidate, hits = group.candidate, _shortest_first(group.hits, failures)
    words = read_places(corpus, cases, failures, [hits])[0].words
    label, detail = labels.label_and_detail(
        [candidate], labels.Surroundings(words), failures.change
    )
    if failures.change is not Change.REGRESSION:
        label = label.replace("the parser gives up", "the parser gave up", 1)
    roles = np.full(group.failed, FAILURES[failures.change])
    content = Content(
        label=label,
        detail=detail,
        kind=candidate.kind,
        explains=len(hits),
        **verdict_counts(roles, is_comparison=cases.is_comparison),
        words=words,
        patterns=[candidate.pattern(len(hits))],
        alternatives=[],
    )
    return DraftFinding([candidate.key], content, hits, [])


def _shortest_first(hits: Hits, failures: Failures) -> Hits:
    return hits.take(np.lexsort((hits.rows, failures.lengths[hits.rows])))


def _with_those_needed(named: list[Chosen], choices: list[Chosen], hits: Hits) -> list[Chosen]:
    """The named candidates, and as many others as it takes to cover all the hits.

    The label and the counts must cover every sentence that the finding explains.
    """
    counted = list(named)
    left = np.setdiff1d(hits.rows, np.concatenate([choice.hits.rows for choice in named]))
    for choice in choices:
        if np.isin(left, choice.hits.rows).any():
            counted.append(choice)
            left = np.setdiff1d(left, choice.hits.rows)
    return counted


def _alternatives(lead: Chosen, choices: list[Chosen], hits: Hits) -> list[Pattern]:
    """The lead candidate's alternatives.

    An alternative is skipped if it has the `spelling` of one of the finding's patterns, or of an earlier
    alternative.
    """
    spellings = {choice.candidate.spelling for choice in choices}
    alternatives: list[Pattern] = []
    for other, other_hits in lead.alternatives:
        if other.spelling not in spellings and len(alternatives) < _ALTERNATIVES:
            spellings.add(other.spelling)
            alternatives.append(other.pattern(hits.shared_with(other_hits)))
    return alternatives


def _contrast(cases: Cases, having: Hits) -> list[list[int]]:
    """The shortest controls that have the finding's patterns, in either build's parse."""
    controls = having.take(np.isin(cases.roles[having.rows], [*IN_RUN, *IN_BASELINE]))
    # A sentence can stand here twice, once for each parse.
    controls = controls.take(cases.lengths[controls.rows].argsort(kind="stable")[: 2 * _CONTRAST])
    places = np.column_stack([cases.positions(controls.rows), controls.starts, controls.stops])
    by_position = {place[0]: place for place in places.tolist()}
    return list(by_position.values())[:_CONTRAST]
