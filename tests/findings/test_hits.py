import numpy as np
import pytest

from parsemine_worker.explaining.findings.candidates.hits import Hits
from tests.support.choices import hits


@pytest.mark.parametrize(
    ("place", "overlaps", "encloses"),
    [
        ((3, 5), True, False),
        ((2, 5), True, True),
        ((3, 6), True, True),
        ((2, 6), True, True),
        ((4, 9), True, False),
        ((0, 4), True, False),
        ((5, 9), False, False),
        ((0, 3), False, False),
    ],
)
def test_places_overlap_or_lie_within_others(place, overlaps, encloses):
    ours, theirs = hits(range(4), 3, 5), hits(range(2, 9), *place)
    assert ours.share_within(theirs) == 0.5 * overlaps
    assert ours.share_enclosed_by(theirs) == 0.5 * encloses


def test_a_row_keeps_its_narrowest_hit_and_of_those_the_first():
    several = Hits(*np.array([[1, 0, 1, 1, 0], [0, 2, 6, 4, 5], [3, 9, 8, 6, 9]]))
    assert several.narrowest().tolist() == [4, 3]
    assert several.narrowest(np.array([0, 0, 0, 1, 1])).tolist() == [1, 2, 4, 3]
