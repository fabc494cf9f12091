from math import log

import pytest

from tests.support.service import jsonl

MEASURES = {
    "balanced": lambda s: s["suspicion"] * log(s["occurrences"]),
    "certain": lambda s: s["suspicion"],
    "frequent": lambda s: s["suspicion"] * s["occurrences"],
}


@pytest.mark.parametrize("ranking", MEASURES)
@pytest.mark.parametrize(("ratio", "occurrences"), [(1.5, 5), (5, 60), (0.01, 2)])
def test_rankings_and_thresholds(mined, ranking, ratio, occurrences):
    team, run = mined
    relevant = [
        each
        for each in team.forms(run).values()
        if each["suspicion"] > ratio * run["global_suspicion"] and each["occurrences"] > occurrences
    ]
    expected = sorted(relevant, key=lambda each: (-MEASURES[ranking](each), each["form"]))
    query = {"ranking": ranking, "ratio_above": ratio, "occurrences_above": occurrences}
    found = team.all(f"/runs/{run['id']}/suspects", limit=3, **query)

    assert len(found) > 3
    assert [each["form"] for each in found] == [each["form"] for each in expected]
    assert [each["rank"] for each in found] == list(range(1, len(found) + 1))
    assert [each["score"] for each in found] == pytest.approx(list(map(MEASURES[ranking], found)))
    assert team.get(f"/runs/{run['id']}/suspect", form=found[2]["form"], **query)["rank"] == 3


def test_ties_break_by_text_and_search_keeps_ranks(team):
    run = team.mine(jsonl(failed=["Éb", "a%", "Z"] * 6, parsed=["x"] * 99))
    path = f"/runs/{run['id']}/suspects"
    assert [each["form"] for each in team.all(path)] == ["Z", "a%", "Éb"]
    assert [(each["form"], each["rank"]) for each in team.all(path, search="éB")] == [("Éb", 3)]
    assert [each["form"] for each in team.all(path, search="%")] == ["a%"]


def test_a_suspect_has_its_history_and_its_sentences(mined):
    team, run = mined
    path = f"/runs/{run['id']}/suspect"
    suspect = team.get(path, form="garden")
    assert [point["iteration"] for point in suspect["history"]] == list(range(1, 51))
    assert suspect["history"][-1]["suspicion"] == pytest.approx(suspect["suspicion"])

    sentences = team.all(f"{path}/sentences", form="garden", limit=7)
    assert len({each["position"] for each in sentences}) == suspect["main_sentences"] > 7
    assert {(each["verdict"], each["main_suspect"]) for each in sentences} == {("failed", "garden")}
    suspicions = [round(each["suspicion"], 9) for each in sentences]
    assert suspicions == sorted(suspicions, reverse=True)

    parsed = team.all(f"{path}/sentences", form="clean", parsed=True)
    assert {(each["verdict"], "clean" in each["tokens"]) for each in parsed} == {("parsed", True)}


@pytest.mark.parametrize("form", ["/", "..", "%", "?", "a/../b%2F", "'", "{x}", "\\", "NULL"])
def test_any_text_can_be_a_form(team, form):
    run = team.mine(jsonl(failed=[f"a {form}"], parsed=["a"]))
    (sentence,) = team.all(f"/runs/{run['id']}/suspect/sentences", form=form)
    assert sentence["main_suspect"] == form
    team.get(f"/runs/{run['id']}/suspect", 404, form=form + "x")


def test_sentences_are_searched_by_words_verdict_source_and_id(mined):
    team, run = mined
    path = f"/runs/{run['id']}/sentences"
    every = team.all(path)
    expected = [
        each["id"]
        for each in every
        if " the garden " in f" {' '.join(each['tokens']).lower()} "
        and (each["verdict"], each["source"]) == ("failed", "letters")
    ]
    found = team.all(path, search="THE garden", verdict="failed", source="letters", limit=9)
    assert [each["id"] for each in found] == expected != []
    assert team.all(path, search="s77") == [every[76]] == [team.get(f"{path}/77")]
    team.get(f"{path}/4001", 404)
