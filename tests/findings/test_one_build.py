"""A run's own findings: places from the parser, sub-corpora, labels and examples."""

import random
from dataclasses import replace

import numpy as np
import pytest

from parsemine.choices import Change
from parsemine_worker.explaining.findings.grouping import same_mends
from parsemine_worker.explaining.findings.grouping.attribution import attribute, owned_by
from parsemine_worker.explaining.findings.grouping.contexts import gather_contexts
from parsemine_worker.explaining.findings.inputs.mends import Mends
from parsemine_worker.explaining.findings.inputs.sample import draw
from parsemine_worker.explaining.findings.naming.labels import count_shown
from parsemine_worker.explaining.findings.naming.splitting import split
from tests.support.choices import chosen
from tests.support.memory_corpus import explained, load

WORDS = [
    first + second
    for first in "bcdfghjklmnpqrstvw"
    for second in ("ala", "eme", "ino", "opu", "uti")
]


def sentences(count, seed=0, length=6):
    rng = random.Random(seed)
    return [
        {"id": f"{seed}-{n}", "tokens": rng.sample(WORDS, length), "status": "parsed"}
        for n in range(count)
    ]


def failing_at(record, word, place=2, **more):
    tokens = [*record["tokens"][:place], word, *record["tokens"][place + 1 :]]
    return record | {"tokens": tokens, "status": "failed", **more}


def test_a_cause_may_lie_only_at_a_mend_if_its_failure_has_one():
    mends = Mends.of(np.array([0, 0, 0, 2]), np.array([1, 1, 3, 9]), np.array([4, 4, 4]))
    rows, starts = np.array([0, 0, 0, 1, 2]), np.array([0, 1, 2, 0, 0])
    assert mends.allow(rows, starts, starts + 1).tolist() == [False, True, False, True, True]
    assert mends.reach(np.arange(3), np.array([4, 4, 4])).tolist() == [0.5, 1, 1]


def test_places_tell_the_cause_from_a_word_that_always_comes_with_it():
    def run(mend):
        broken = [
            failing_at(failing_at(row, "xy", 1), "zz", 4, mends=[mend]) for row in sentences(12, 1)
        ]
        return explained(sentences(400) + broken)

    assert [set(run(mend).findings[0].marked) for mend in (1, 4)] == [{"xy"}, {"zz"}]
    assert "places" in run(1).evidence


def test_places_find_a_word_that_seldom_fails():
    rng = random.Random(0)
    usual = [failing_at(row, "zz", rng.randrange(6), status="parsed") for row in sentences(300, 1)]
    by_chance = [
        row | {"status": "failed", "mends": [rng.randrange(6)]} for row in sentences(300, 2)
    ]
    broken = [failing_at(row, "zz", at := rng.randrange(6), mends=[at]) for row in sentences(70, 3)]
    records = sentences(600) + usual + by_chance + broken
    assert explained([record | {"mends": []} for record in records]).keys == []
    assert explained(records).keys[0] == "zz"


def test_a_harder_sub_corpus_is_not_blamed_on_the_tags_that_only_it_has():
    rng = random.Random(0)

    def tagged(row, tags, share):
        return row | {
            "tags": rng.choices(tags, k=6),
            "status": "failed" if rng.random() < share else "parsed",
        }

    easy = [tagged(row, ["n", "v"], 0.05) for row in sentences(1500)]
    hard = [tagged(row, ["ADV", "ADJ"], 0.6) for row in sentences(600, 1)]
    assert "tag" in explained(easy + hard).keys[0]
    assert (
        explained(
            [row | {"source": 1} for row in easy] + [row | {"source": 2} for row in hard]
        ).keys
        == []
    )
    untagged = [{name: row[name] for name in ("id", "tokens", "status")} for row in easy[:500]]
    assert explained(untagged + hard + easy[500:510]).keys == []


def test_like_words_that_are_mended_between_like_neighbours_are_joined():
    frames = {
        "so _ you": ["are", "does", "is"],
        "went _ town": ["of", "to", "up"],
        "a _ one": ["big", "red", "old"],
    }
    texts = [frame.replace("_", word) for frame, words in frames.items() for word in words]
    broken = [
        {"tokens": text.split(), "status": "failed", "mends": [1]}
        for text in texts
        for _ in range(3)
    ]
    tags = {word: frame for frame, words in frames.items() for word in words}
    corpus, cases = load(
        [
            row | {"tags": [tags.get(word, word) for word in row["tokens"]]}
            for row in broken + sentences(50)
        ]
    )
    sample = draw(corpus, cases)
    groups = [
        [chosen(f"word={text.split()[1]}", rows=range(3 * n, 3 * n + 3), at=1)]
        for n, text in enumerate(texts)
    ]
    joined = same_mends.join(
        groups, cases.failures(Change.REGRESSION), sample, lambda: gather_contexts(corpus, sample)
    )
    assert [[choice.key for choice in group] for group in joined] == list(frames.values())


@pytest.mark.parametrize(("count", "parts"), [(3, 1), (14, 2), (40, 6)])
def test_a_group_is_split_until_each_label_names_most_of_its_members(count, parts):
    words = [
        replace(chosen(f"word=longword{n:02}", rows=range(3 * n, 3 * n + 3)), number=n)
        for n in range(count)
    ]
    groups = split(*attribute([words], 3 * count), 3 * count)
    assert len(groups) == parts
    assert sorted(row for group in groups for row in owned_by(group).rows) == list(range(3 * count))
    for group in groups:
        assert 2 * count_shown([choice.candidate for choice, _ in group]) > len(group)


def test_examples_are_of_ordinary_length_and_differ():
    lone = [{"id": f"lone{n}", "tokens": ["zz"], "status": "failed"} for n in range(9)]
    first, *others = (failing_at(row, "zz") for row in sentences(3, 1, length=8))
    twin = failing_at(first, "zz") | {"id": "twin", "tokens": [*first["tokens"][:-1], "qq"]}
    long = [failing_at(row, "zz") for row in sentences(5, 2, length=40)]
    (finding,) = explained(sentences(300) + lone + [first, twin, *others] + long).findings
    assert finding.examples == [row["id"] for row in (first, *others)]
