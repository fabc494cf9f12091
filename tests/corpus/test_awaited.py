"""Which parts an open run lacks, as far as their names tell."""

import pytest

from parsemine.corpus.awaited import in_words


@pytest.mark.parametrize(
    ("arrived", "expected", "ending"),
    [
        (["1", "2", "4"], 4, 'lacks 1 of its 4 parts: "3"'),
        (["0", "2"], 4, ': "1", "3"'),
        (["shard-01.jsonl", "shard-03.jsonl"], 3, ': "shard-02.jsonl"'),
        (["1", "2"], 3, ': "3" (or "0" for the last, if they count from 0)'),
        (["east", "west"], 3, 'lacks 1 of its 3 parts; it has "east", "west"'),
        (["7"], 2, '; it has "7"'),
        (["0"], 99, '"10" and 88 more'),
        ([], 2, "it has no part yet"),
        (["1"], None, 'until `parsemine runs seal` ends it; it has "1"'),
    ],
)
def test_the_missing_parts_are_named_where_the_others_are_numbered(arrived, expected, ending):
    assert in_words(arrived, expected).endswith(ending)
