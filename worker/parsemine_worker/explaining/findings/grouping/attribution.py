"""Gives each failure to one group of candidates."""

from typing import NamedTuple

import numpy as np

from parsemine.arrays import Flags
from parsemine_worker.explaining.findings.candidates.hits import Hits
from parsemine_worker.explaining.findings.choosing.selection import FEWEST_FAILURES, Chosen

_NOBODY = -1


class Member(NamedTuple):
    choice: Chosen
    owned: Hits  # the group's failures that take their place from this candidate


Group = list[Member]


def owned_by(group: Group) -> Hits:
    return Hits.joined([member.owned for member in group])


def attribute(groups: list[list[Chosen]], failure_count: int) -> list[Group]:
    """Each failure goes to the group of the strongest candidate that it has.

    A candidate that would get only one failure leaves that failure to the next strongest candidate.
    A group that gets no failures is dropped.
    """
    owners = np.full(failure_count, _NOBODY, np.int16)
    claims = [(choice, owner) for owner, group in enumerate(groups) for choice in group]
    claims.sort(key=lambda claim: (-claim[0].strength, claim[0].candidate.key))
    for choice, owner in claims:
        unclaimed = choice.hits.only(owners == _NOBODY)
        if len(unclaimed) >= FEWEST_FAILURES:
            owners[unclaimed.rows] = owner
    owning = np.unique(owners[owners != _NOBODY]).tolist()
    return [placed(groups[owner], owners == owner) for owner in owning]


def placed(choices: list[Chosen], is_unplaced: Flags) -> Group:
    """Makes a group, in which each failure that `is_unplaced` marks takes its place from one candidate.

    Of the candidates that the failure has, that is the one with the most failures; minor candidates come
    last. The failures that get a place are cleared in `is_unplaced`.
    """
    group = []
    for choice in sorted(choices, key=lambda choice: (choice.is_minor, -len(choice.hits))):
        owned = choice.hits.only(is_unplaced)
        is_unplaced[owned.rows] = False
        if len(owned) or not choice.is_minor:
            group.append(Member(choice, owned))
    return group
