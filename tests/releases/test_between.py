"""What changed between two releases comes from their verdicts, whatever each was compared with."""

import re

import pytest

from tests.support import gold
from tests.support.builds import WORDS, build, records, settle
from tests.support.findings import corpus, failing, ids, upload, uses
from tests.support.gold import is_object_pronoun, with_fault, with_noise
from tests.support.service import jsonl


def between(team, earlier, later, **series):
    """The two lists, each by key with its size. Their totals must be those of the comparison."""
    settle(team)
    answer = team.get(
        f"{team.parser()}/trend/between", earlier=earlier["id"], later=later["id"], **series
    )
    lists = [{item["key"]: item["size"] for item in answer[name]} for name in ("broke", "mended")]
    made = team.request(
        "POST", f"/runs/{later['id']}/comparisons", json={"baseline": earlier["id"]}
    )
    summary = team.wait(f"/comparisons/{made.json()['id']}")["summary"]
    names = "newly_failing", "newly_parsing"
    names = ("newly_wrong_words", "newly_right_words") if summary["accuracy"] else names
    assert [sum(sizes.values()) for sizes in lists] == [summary[name] for name in names]
    assert [answer[name] for name in names] == [summary[name] for name in names]
    return lists


def test_on_a_branch(team):
    build(team, 1)
    first, same, repaired = (
        build(team, day, *broken, branch="topic")
        for day, broken in enumerate([["cloud", "drum"], ["cloud", "drum"], ["drum"]], 2)
    )
    assert between(team, first, same, branch="topic") == [{}, {}]
    assert between(team, same, repaired, branch="topic") == [{}, {"cloud": 8}]


def test_a_branch_against_the_build_that_it_started_from(team):
    start, branch, later = (
        build(team, 1, "cloud"),
        build(team, 2, "drum", branch="topic"),
        build(team, 3),
    )
    assert between(team, start, branch) == [{"drum": 8}, {"cloud": 8}]
    refused = team.get(
        f"{team.parser()}/trend/between", 404, earlier=branch["id"], later=later["id"]
    )
    assert "parsemine compare" in refused["detail"]


def test_two_releases_with_no_sentence_in_common(team):
    build(team, 1)
    build(
        team,
        2,
        body=jsonl(records=[{"text": "quite another corpus", "status": "parsed"}]),
        allow_missing=True,
    )
    assert "no sentence in common" in team.cli("faults", "between", "--parser", "p").stdout


def test_a_fault_that_grows_or_shrinks(team):
    rows = corpus()
    passives = ids(rows, lambda row: uses(row, "passive_short"))
    runs = [
        team.get(
            upload(team, day, failing(rows, lambda row, some=passives[:count]: row["id"] in some))[
                0
            ]
        )
        for day, count in enumerate([0, 70, 110, 40], 1)
    ]
    key = '[rule="passive_short"]'
    assert between(team, *runs[1:3]) == [{key: 40}, {}]
    assert between(team, *runs[2:]) == [{}, {key: 70}]
    assert between(team, runs[1], runs[3]) == [{}, {key: 30}]


def test_a_build_in_which_everything_fails_and_a_rest_with_no_name(team):
    rows = records()
    first = build(team, 1, body=jsonl(records=[rows[0] | {"parsed": False}, *rows[1:]]))
    second, third = build(team, 2), build(team, 3, *WORDS)
    assert between(team, second, third) == [{'[build="crashed"]': 64}, {}]
    assert between(team, first, second) == [{}, {"": 1}]
    said = team.cli("faults", "between", "v1", "v2", "--parser", "p").stdout
    assert "0 newly failing; 1 newly parsing" in said
    assert re.search("no fault or finding +1 sentence", said)
    html = team.http.get(f"{team.service.url}{team.parser()}").text
    assert "64 newly failing" in html and "a build that crashed" in html


def test_a_pinned_baseline_does_not_repeat_a_repair(team):
    team.request("PUT", f"/runs/{(first := build(team, 1, 'cloud'))['id']}/pin", 204)
    repaired, same, last = (build(team, day) for day in (2, 3, 4))
    assert between(team, repaired, same) == [{}, {}]
    (mended,) = team.get(f"{team.parser()}/trend/between", earlier=first["id"], later=last["id"])[
        "mended"
    ]
    assert (mended["key"], mended["size"], mended["build"]["version"]) == ("cloud", 8, "v2")


def test_a_run_with_no_comparison_changes_nothing(team):
    build(team, 1)
    broken, bare, last = (
        build(team, 2, "cloud"),
        build(team, 3, "cloud", baseline="none"),
        build(team, 4, "cloud"),
    )
    assert between(team, broken, bare) == between(team, bare, last) == [{}, {}]
    assert [point["open_faults"] for point in team.get(f"{team.parser()}/trend")["items"]] == [
        0,
        1,
        1,
        1,
    ]


def test_a_deleted_run_invents_nothing(team):
    runs = [build(team, day, *broken) for day, broken in enumerate([[], ["cloud"], [], []], 1)]
    team.delete(f"/runs/{runs[2]['id']}")
    assert between(team, runs[1], runs[3]) == [{}, {"cloud": 8}]
    assert between(team, runs[0], runs[3]) == [{}, {}]


def test_after_retention_it_says_what_it_cannot_know(team):
    runs = [
        build(team, day, *broken)
        for day, broken in enumerate([[], ["cloud"], ["cloud"], ["drum"], []], 1)
    ]
    team.put(team.parser(), json={"keep_runs": 1})
    settle(team)

    def answer(first, last):
        found = team.get(
            f"{team.parser()}/trend/between", earlier=runs[first]["id"], later=runs[last]["id"]
        )
        lists = [[item["key"] for item in found[name]] for name in ("broke", "mended")]
        return *lists, found["newly_failing"], bool(found["notice"])

    assert answer(1, 2) == ([], [], None, True)
    assert answer(1, 3) == (["drum"], ["cloud"], None, True)
    assert answer(3, 4) == ([], ["drum"], 0, False)


def test_ungrammatical_sentences_are_counted_apart(team):
    def with_tests(status):
        tests = [{"text": f"the {n} the", "status": status, "grammatical": False} for n in range(9)]
        return jsonl(records=records() + tests)

    for day, status in enumerate(["failed", "parsed", "failed"], 1):
        build(team, day, body=with_tests(status))
    answer = team.get(f"{team.parser()}/trend/between")
    (mended,) = answer["mended"]
    assert (mended["change"], mended["size"], answer["newly_rejected"]) == ("overgeneration", 9, 9)


@pytest.mark.parametrize("is_broken", [False, True])
def test_between_two_seeds_only_a_real_fault_has_a_name(team, is_broken):
    trees = gold.treebank()
    broken = with_fault(trees, is_object_pronoun, relation="iobj")
    models = [trees, trees if is_broken else broken, broken, broken]
    runs = [
        team.mine(files=gold.files(with_noise(model, seed), trees), version=seed, iterations=2)
        for seed, model in enumerate(models)
    ]
    for _ in range(2):  # the second time, the two have been compared
        broke, mended = between(team, runs[1], runs[3])
        assert ([*broke], [*mended]) == (
            [*['[gold_relation="obj" & gold_tag="PRON"]'] * is_broken, ""],
            [""],
        )
