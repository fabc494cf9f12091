"""Fits a chosen slice to its fault: it should hold the words with its commonest mistake, and few others.

The search tries only conditions with one value. So it reports a fault of two lemmas as one of the lemmas,
or as their whole word class. And if a fault is worst in some part of its words, the search reports only
that part. Shaping mends both, by adding conditions, dropping them, and giving them more values.
"""

import numpy as np

from parsemine import arrays
from parsemine.arrays import Flags, Ints
from parsemine_worker.explaining.slices.changes import (
    CONDITION_COST,
    LEAST_EVIDENCE,
    WordChanges,
    evidence,
    excess,
)
from parsemine_worker.explaining.slices.counting import Conditions, members
from parsemine_worker.explaining.slices.words import FEATURES, Words

# A relation makes the plainest label, so it is added as a condition if this share of the losses have it.
_ONE_RELATION = 0.95
# A group of words belongs to the fault if this share of its formerly right words now have the mistake.
_LEAST_SHARED_MISTAKE = 0.3
# A further condition may have this many values, and must keep this share of the words with the mistake.
_MOST_VALUES = 4
_MOSTLY_KEPT = 0.75
# A condition is dropped if that makes the slice grow by no more than this share.
_NEGLIGIBLE = 0.1
# The slice may grow by this larger share if the added words are mostly lost too.
_MINOR = 0.5


def shaped(words: Words, conditions: Conditions, changes: WordChanges) -> Conditions:
    is_lost, relations = members(words, conditions) & changes.is_lost, words.features["relation"]
    lost_relations = np.bincount(relations[is_lost])
    if lost_relations.max() >= _ONE_RELATION * lost_relations.sum():
        others = {
            name: values for name, values in conditions.items() if name != "universal_relation"
        }
        conditions = {"relation": [int(lost_relations.argmax())], **others}
    kinds = arrays.packed(relations, changes.mistakes)
    distinct, counts = np.unique(kinds[is_lost], return_counts=True)
    has_mistake = kinds == distinct[counts.argmax()]
    conditions = _widened(
        words, _narrowed(words, conditions, changes, has_mistake), changes, has_mistake
    )
    return {name: conditions[name] for name in FEATURES if name in conditions}


def _narrowed(
    words: Words, conditions: Conditions, changes: WordChanges, has_mistake: Flags
) -> Conditions:
    """Adds the condition that best separates the words with the mistake from words that are mostly right."""
    in_slice = changes.within(members(words, conditions))
    mistaken, were_right = (
        np.flatnonzero(in_slice.is_lost & has_mistake),
        np.flatnonzero(in_slice.was_right),
    )
    best, best_gain = conditions, 0.0
    for feature in (name for name in FEATURES if name not in conditions):
        column = words.features[feature]
        right = np.bincount(column[were_right])
        lost = np.bincount(column[mistaken], minlength=len(right))
        is_hit = (lost >= _LEAST_SHARED_MISTAKE * right) & (evidence(lost, 0) >= LEAST_EVIDENCE)
        values = np.flatnonzero(is_hit[1:]) + 1
        is_spared = ~np.isin(column, values)
        if len(values) > _MOST_VALUES or lost[values].sum() < _MOSTLY_KEPT * len(mistaken):
            continue
        if (in_slice.is_lost & is_spared).sum() < (in_slice.is_kept & is_spared).sum():
            rate = len(mistaken) / len(were_right)
            gain = excess(lost[values].sum(), right[values].sum(), rate) - CONDITION_COST * len(
                values
            )
            if gain > best_gain:
                best, best_gain = conditions | {feature: values.tolist()}, float(gain)
    return best


def _widened(
    words: Words, conditions: Conditions, changes: WordChanges, has_mistake: Flags
) -> Conditions:
    """Drops each condition, or gives it more values, if the words that this adds have the mistake too."""
    size = changes.is_counted[members(words, conditions)].sum()

    def sharing(added: WordChanges, groups: Ints) -> list[int]:
        lost, won, right = (
            np.bincount(groups[flags], minlength=groups.max() + 1)
            for flags in (added.is_lost & has_mistake, added.is_won & has_mistake, added.was_right)
        )
        is_shared = (lost >= _LEAST_SHARED_MISTAKE * right) & (
            evidence(lost, won) >= LEAST_EVIDENCE
        )
        return np.flatnonzero(is_shared).tolist()

    def is_little(added: WordChanges) -> bool:
        """Whether so few words are added that the simpler slice, without the condition, is the better one."""
        is_mostly_lost = added.is_lost.sum() > added.is_kept.sum() + added.is_won.sum()
        return bool(added.is_counted.sum() <= size * (_MINOR if is_mostly_lost else _NEGLIGIBLE))

    for feature in reversed(list(conditions)):
        others = {name: values for name, values in conditions.items() if name != feature}
        added = changes.within(members(words, others) & ~members(words, conditions))
        is_needless = feature != "relation" and is_little(added)
        if others and (is_needless or sharing(added, np.zeros(len(has_mistake), np.int8))):
            conditions = others
        else:
            more = filter(None, sharing(added, words.features[feature]))
            conditions = conditions | {feature: [*conditions[feature], *more]}
    return conditions
