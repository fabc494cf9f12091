"""Splits a group whose label would hide most of its members.

Only the findings of a run alone are split. A comparison's findings become faults, and one edit of a grammar
should stay one fault.
"""

import numpy as np

from parsemine_worker.explaining.findings.choosing.selection import FEWEST_FAILURES, Chosen
from parsemine_worker.explaining.findings.grouping.attribution import Group, owned_by, placed
from parsemine_worker.explaining.findings.naming import labels
from parsemine_worker.explaining.findings.naming.description import members_of


def split(group: Group, failure_count: int) -> list[Group]:
    """Splits a group into parts. The first part keeps as many members as its label can stand for.

    A label stands for its members if it names most of them, and those explain most of the failures. The
    other members are split again in the same way.
    """
    hits = owned_by(group)
    if len(hits) < FEWEST_FAILURES or all(choice.is_minor for choice, _ in group):
        return []
    counted = members_of(group, hits).counted

    def explained_by(choices: list[Chosen]) -> int:
        return int(
            np.isin(hits.rows, np.concatenate([choice.hits.rows for choice in choices])).sum()
        )

    def is_told(members: list[Chosen]) -> bool:
        shown = labels.count_shown([choice.candidate for choice in members])
        return 2 * shown > len(members) and 2 * explained_by(members[:shown]) > explained_by(
            members
        )

    kept = next((count for count in range(len(counted), 1, -1) if is_told(counted[:count])), 1)
    if kept == len(counted):
        return [group]
    surplus = {choice.number for choice in counted[kept:]}
    is_unplaced = np.zeros(failure_count, bool)
    is_unplaced[hits.rows] = True
    parts = [
        placed(
            [choice for choice, _ in group if (choice.number in surplus) == is_second], is_unplaced
        )
        for is_second in (False, True)
    ]
    return [smaller for part in parts if part for smaller in split(part, failure_count)]
