"""The search for a smallest failing subset, on sets of numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsemine.experiments.search import minimize

ITEMS = range(24)


def searched(items, outcome, **options):
    """What it finds, and the subsets that it tried."""
    tried = []
    found = minimize(list(items), lambda subset: tried.append(subset) or outcome(subset), **options)
    assert len(tried) == len(set(tried))
    return found, tried


@given(st.sets(st.sampled_from(ITEMS), min_size=1, max_size=4), st.permutations(ITEMS))
def test_items_that_fail_only_together_are_all_found_and_no_others(guilty, order):
    found, _ = searched(order, guilty.issubset)
    assert found == [item for item in order if item in guilty]


@given(st.lists(st.frozensets(st.sampled_from(ITEMS), min_size=1, max_size=3), min_size=1))
def test_of_several_causes_it_finds_one_that_has_nothing_to_spare(causes):
    def fails(subset):
        return any(cause <= subset for cause in causes)

    found = set(searched(ITEMS, fails)[0])
    assert fails(found) and not any(fails(found - {item}) for item in found)


@pytest.mark.parametrize(("guilty", "most_tries"), [(0, 1), (1, 2), (399, 20)])
def test_the_better_the_guess_the_fewer_the_tries(guilty, most_tries):
    found, tried = searched(range(400), lambda subset: guilty in subset)
    assert found == [guilty] and len(tried) <= most_tries


@given(st.permutations(range(8)))
def test_a_subset_that_cannot_be_tried_is_not_innocent(order):
    """Item 3 fails, and needs item 5. Items 0 and 1 are harmless, and need each other."""

    def outcome(subset):
        is_broken = (3 in subset and 5 not in subset) or (0 in subset) != (1 in subset)
        return None if is_broken else 3 in subset

    assert set(searched(order, outcome)[0]) == {3, 5}


def test_items_that_need_each_other_are_tried_together():
    def outcome(subset):
        return None if 0 in subset and 30 not in subset else 0 in subset

    def needs(subset):
        return subset | {30} if 0 in subset else subset

    found, tried = searched(range(40), outcome, needs=needs)
    assert found == [0, 30] and len(tried) < len(searched(range(40), outcome)[1]) / 2


def test_out_of_tries_it_gives_the_smallest_subset_that_it_saw_fail():
    found, tried = searched(range(100), lambda subset: 5 in subset, most_tries=5)
    assert (found, len(tried)) == (list(range(8)), 5)


def test_an_item_that_fails_only_through_what_it_needs_is_left_out():
    """Item 0 deletes a definition, and so needs the deletions of its eight uses. Two of those fail."""
    uses = frozenset(range(1, 9))

    def outcome(subset):
        return None if 0 in subset and not uses <= subset else {2, 5} <= subset

    found, _ = searched(range(12), outcome, needs=lambda some: some | uses if 0 in some else some)
    assert found == [2, 5]
