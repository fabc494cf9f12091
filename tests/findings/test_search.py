"""The census and the search against a plain loop over the records."""

import random
from collections import Counter

import numpy as np
import pytest

from parsemine_worker.corpus import chunks
from parsemine_worker.explaining.findings.candidates.atoms import atoms_of
from parsemine_worker.explaining.findings.candidates.search import search
from parsemine_worker.explaining.findings.choosing.census import take_census
from parsemine_worker.explaining.findings.inputs import sample as sampling
from parsemine_worker.explaining.findings.inputs.cases import CaseRole
from parsemine_worker.explaining.findings.inputs.reading_ahead import reading_ahead
from tests.support.choices import candidate
from tests.support.memory_corpus import load


def random_records(seed, size=40):
    rng = random.Random(seed)

    def rule(length):
        start = rng.randrange(length)
        place = (
            {"start": start, "end": rng.randint(start + 1, length)} if rng.random() < 0.9 else {}
        )
        return {"name": rng.choice(["np_a", "np_b", "vp"]), **place}

    return [
        {
            "tokens": rng.choices(["a", "A", "cat", "hat", "cats", "."], k=length),
            "tags": rng.choices("NV", k=length),
            "lemmas": rng.choices(["x", "y"], k=length),
            "types": rng.choices(["t", "u"], k=length),
            "rules": [rule(length) for _ in range(rng.randint(1, 3))],
            "status": rng.choice(["parsed", "failed"]),
        }
        for length in rng.choices(range(1, 6), k=size)
    ]


def spans(record, atom):
    """Where the atom stands. A rule with no place has (0, 0), unless its start or end is asked for."""
    if atom.kind == "edge":
        return [
            (-1, 0) if atom.name == "start" else (len(record["tokens"]), len(record["tokens"]) + 1)
        ]
    places = []
    for place, word in enumerate(record[atom.layer]):
        text = word["name"] if atom.layer == "rules" else word
        if (atom.kind, atom.name) not in atoms_of(atom.layer, text, text.casefold()):
            continue
        if atom.layer != "rules":
            places.append((place, place + 1))
        elif "_" not in atom.kind:
            places.append((word.get("start", 0), word.get("end", 0)))
        elif "start" in word:
            first = word["start"] if atom.kind.endswith("start") else word["end"] - 1
            places.append((first, first + 1))
    return places


def occurrences(record, wanted):
    if not wanted.is_pair:
        return spans(record, wanted.first)
    return [
        (max(start, 0), min(stop, len(record["tokens"])))
        for start, _ in spans(record, wanted.first)
        for later, stop in spans(record, wanted.second)
        if later == start + wanted.distance
    ]


def census_of(records):
    corpus, cases = load(records)
    census = take_census(corpus, sampling.draw(corpus, cases))
    return corpus, cases, census, census.candidates(np.arange(len(census.codes)))


@pytest.mark.parametrize("seed", range(2))
def test_the_census_counts_what_a_loop_counts(seed):
    records = random_records(seed)
    _, cases, census, candidates = census_of(records)
    assert len({listed.kinds for listed in candidates}) > 35
    assert len(
        {(frozenset(listed.atoms), *listed.kinds) for listed in candidates if not listed.distance}
    ) == sum(not listed.distance for listed in candidates)
    in_failures, is_failure = census.in_failures.toarray(), cases.roles == CaseRole.REGRESSION
    for number, listed in enumerate(candidates):
        times = np.array([len(occurrences(record, listed)) for record in records])
        times = times if listed.is_pair else np.sign(times)
        assert in_failures[number].tolist() == (times * is_failure).tolist(), listed
        assert census.in_controls[number, CaseRole.CONTROL] == times[~is_failure].sum(), listed


@pytest.mark.parametrize(("seed", "chunk_tokens", "size"), [(0, 200_000, 20), (1, 30, 60)])
def test_the_search_finds_the_narrowest_place_that_a_loop_finds(
    seed, chunk_tokens, size, monkeypatch
):
    monkeypatch.setattr(chunks, "_TOKENS", chunk_tokens)
    records = random_records(seed, size)
    corpus, cases, census, candidates = census_of(records)
    with reading_ahead(corpus, cases, census.sample.layers) as read_all:
        searched = search(corpus, cases, candidates, read_all)
    for listed, hits in zip(candidates, searched.by_candidate(), strict=True):
        expected = [
            (row, *min(places, key=lambda place: (place[1] - place[0], place[0])))
            for row, record in enumerate(records)
            if (places := occurrences(record, listed))
        ]
        assert list(zip(hits.rows, hits.starts, hits.stops, strict=True)) == expected, listed


def test_a_token_of_a_deep_tree_keeps_a_bounded_number_of_pairs():
    spine = [{"name": f"r{number}", "start": 0, "end": 1} for number in range(100)]
    record = {"tokens": ["a"], "rules": spine}
    *_, candidates = census_of(
        [record | {"status": status} for status in ("failed", "failed", "parsed")]
    )
    kinds = Counter(listed.kinds for listed in candidates)
    assert (kinds["rule",], kinds["rule_start", "any_case"]) == (100, 16)


def test_words_that_are_not_the_tokens_stand_at_their_own_tokens():
    record = {"tokens": ["va", "du", "sud"], "word_starts": [0, 1, 1, 2], "status": "failed"}
    record |= {"lemmas": ["aller", "de", "le", "sud"], "tags": ["V", "P", "D", "N"]}
    corpus, cases = load(
        [{"tokens": ["le"], "lemmas": ["le"], "tags": ["D"], "status": "failed"}, record]
    )
    wanted = [
        candidate("lemma=le"),
        candidate("lemma=sud"),
        candidate("tag=P", "tag=N"),
        candidate("tag=D"),
    ]
    with reading_ahead(corpus, cases, ["lemmas", "tags"]) as read_all:
        searched = search(corpus, cases, wanted, read_all)
    places = [
        list(zip(hits.rows, hits.starts, hits.stops, strict=True))
        for hits in searched.by_candidate()
    ]
    assert places == [[(0, 0, 1), (1, 1, 2)], [(1, 2, 3)], [(1, 1, 3)], [(0, 0, 1)]]


def test_the_sample_is_bounded_and_keeps_both_parses_of_a_sentence(monkeypatch):
    monkeypatch.setattr(sampling, "_FAILURE_CASES", 7)
    monkeypatch.setattr(sampling, "_CONTROL_TOKENS", 50)
    before = [{"tokens": ["a", "b"], "status": "parsed", "types": ["t", "t"]}] * 300
    after = [before[0] | {"status": "failed"}, before[0] | {"types": ["u", "u"]}] * 150
    sample = sampling.draw(*load(after, before))
    assert Counter(sample.roles.tolist()) == {
        CaseRole.REGRESSION: 7,
        CaseRole.NEW: 12,
        CaseRole.OLD: 12,
    }
    assert sample.scale == 300 / 19
    monkeypatch.setattr(sampling, "_HASHED_AT_A_TIME", 16)
    assert sampling.draw(*load(after, before)).rows.tolist() == sample.rows.tolist()
