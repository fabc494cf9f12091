"""What is new, since when, what is back, and annotating many at once."""

import json

from tests.support.builds import annotate, build, compared


def standing(items, name="form"):
    return {each[name]: (each["is_new"], each["first_seen"]["version"]) for each in items}


def test_what_is_new_and_the_build_in_which_it_first_appeared(team):
    first = build(team, 1, "apple", "drum")
    build(team, 2, "apple")
    build(team, 3, "apple", "cloud", branch="side")
    comparison = compared(team, run := build(team, 4, "apple", "cloud", "drum"))
    path = f"/runs/{run['id']}"
    expected = {"apple": (False, "v1"), "cloud": (True, "v4"), "drum": (True, "v1")}
    assert standing(team.all(f"{path}/suspects")) == expected
    assert standing(team.all(f"{path}/findings"), "key") == {"apple": (False, "v1")}
    del expected["apple"]
    assert standing(team.all(f"{path}/suspects", new=True)) == expected
    assert standing(team.all(f"/comparisons/{comparison['id']}/findings"), "key") == {
        **dict.fromkeys(expected, (True, "v4"))
    }
    assert standing(team.all(f"/comparisons/{comparison['id']}/forms")) == expected
    assert standing(team.all(f"/runs/{first['id']}/suspects"))["apple"] == (None, "v1")


def test_a_branch_has_the_history_before_it_and_says_what_is_back(team):
    broken = build(team, 1, "cloud")
    annotate(team, "cloud", state="fixed")
    build(team, 2)
    build(team, 3, branch="side")
    build(team, 4)
    run = build(team, 5, "cloud", branch="side")
    for kind in "suspects", "findings":
        (now,), (then,) = (team.all(f"/runs/{each['id']}/{kind}") for each in (run, broken))
        assert (now["state"], now["is_back"], then["is_back"]) == ("fixed", True, False)
    trend = team.get(f"{team.parser()}/trend/forms", form="cloud", leading_to=run["id"])
    assert [each["version"] for each in trend["items"]] == ["v1", "v2", "v3", "v4", "v5"]
    trend = team.get(f"{team.parser()}/trend", leading_to=broken["id"])
    assert [each["version"] for each in trend["items"]] == ["v1"]
    for each, word in (run, "back"), (broken, "fixed since"):
        page = team.http.get(f"{team.service.url}/runs/{each['id']}/suspects").text
        assert f">{word}</span>" in page and "Suspicion by build" in page


def test_many_are_annotated_at_once_and_a_form_that_no_run_has_warns(team):
    build(team, 1, "apple", "cloud")
    assert annotate(team, "apple", text="kept")["warnings"] == []
    change = "--parser", "p", "--state", "ignored"
    warned = team.cli("annotations", "set", "apple", "cloud", "Cluod", *change).stderr
    assert warned.count("warning") == 1 and '"Cluod"' in warned
    found = team.all(f"{team.parser()}/annotations", state="ignored")
    assert {each["form"]: each["text"] for each in found} == {
        "apple": "kept",
        "cloud": "",
        "Cluod": "",
    }
    both = {"forms": ["drum", "apple"], "state": "regressed"}
    team.put(f"{team.parser()}/annotations", 422, json=both)
    imported = team.post(f"{team.parser()}/annotations/import", content=b"form\nfern\nFren\n")
    assert ["Fren" in each["message"] for each in imported["warnings"]] == [True]


def test_lists_of_runs_and_trends_say_what_they_are_about(team):
    build(team, 1, "apple", "drum", corpus="other")
    build(team, 2, "apple", "drum")
    compared(team, run := build(team, 3, "cloud", target_branch="main", branch="side"))
    (listed,) = team.all(f"/teams/{team.name}/runs", on_base=False)
    assert listed["id"] == run["id"]
    assert (listed["baseline"]["newly_failing"], listed["baseline"]["coverage_change"]) == (
        8,
        1 / 8,
    )
    assert len(team.all(f"{team.parser()}/runs", on_base=True)) == 2
    trend = team.get(f"{team.parser()}/trend")
    assert (trend["corpus"], trend["corpora"]) == ("c", ["c", "other"])
    assert "corpus: c; for other" in team.cli("trends", "coverage", "--parser", "p").stderr
    said = team.cli("gate", "latest", "--max-coverage-drop", 0, "-o", "json")
    assert "coverage gain: 12.50 points" in said.stderr
    assert json.loads(said.stdout)["checks"][0]["value"] == -12.5
