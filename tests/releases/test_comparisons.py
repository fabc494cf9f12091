import csv
import json
import random

import pytest

from tests.support.builds import WORDS, build, compared, records
from tests.support.service import data, jsonl


def outcome(team, old, new):
    build(team, 1, body=jsonl(records=old))
    comparison = compared(team, build(team, 2, body=jsonl(records=new)))
    path = f"/comparisons/{comparison['id']}/forms"
    broke, fixed = (team.all(path, change=change) for change in ("regression", "improvement"))
    return comparison["summary"], broke, fixed


def renumbered(rows):
    random.Random(1).shuffle(rows)
    return [{**row, "id": f"s{number}"} for number, row in enumerate(rows)]


def retokenized(rows):
    return [{**row, "text": row["text"].replace(" .", ".")} for row in rows]


def lowered(rows):
    return renumbered([{**row, "text": f"`` {row['text'].lower()} -RRB-"} for row in rows])


def rewritten(rows):
    return [{**row, "text": row["text"].replace("She", "PRON")} for row in rows]


@pytest.mark.parametrize("edit", [list, renumbered, retokenized, lowered, rewritten])
def test_what_a_build_broke_and_fixed(team, edit):
    old, new = records("apple", "harp"), edit(records("cloud", "harp"))
    summary, broke, fixed = outcome(team, old, new)
    assert (summary["shared"], summary["newly_failing"], summary["newly_parsing"]) == (64, 8, 8)
    assert [form["form"].strip(".") for form in broke] == ["cloud"]
    assert (fixed[0]["form"], fixed[0]["main_sentences"]) == ("apple", 8)
    assert broke[0]["score"] == pytest.approx(8, abs=0.01)


def test_a_corpus_that_gained_and_lost_sentences_shows_no_false_change(team):
    old = records("apple") + records("apple")[:3]
    new = renumbered(records("apple", "zebra", words=[*WORDS[:-1], "zebra"]))
    summary, broke, _ = outcome(team, old, new)
    assert (summary["added"], summary["removed"], summary["newly_failing"]) == (8, 11, 0)
    assert (summary["shared_coverage_change"], broke) == (0, [])
    assert summary["coverage_change"] < 0


def test_runs_that_share_little_are_ranked_by_the_change_in_suspicion(team):
    new = records("cloud", "zebra", words=[*WORDS, "zebra"])
    new = [{"text": f"Then they {row['text'][4:]}", "parsed": row["parsed"]} for row in new]
    summary, broke, fixed = outcome(team, records("apple"), new)
    assert (summary["method"], summary["shared"]) == ("suspicion-change", 0)
    assert [[form["form"] for form in forms] for forms in (broke, fixed)] == [["cloud"], ["apple"]]


def test_changed_sentences_name_their_main_suspect(team):
    build(team, 1)
    path = f"/comparisons/{compared(team, build(team, 2, 'cloud', 'drum'))['id']}/sentences"
    found = team.all(path, form="drum", limit=3)
    assert [each["id"] for each in found] == [f"s{n}" for n in range(24, 32)]
    assert {(each["baseline_verdict"], each["verdict"]) for each in found} == {("parsed", "failed")}


def baseline(team, run):
    return team.get(f"/runs/{run['id']}")["baseline"]


def test_the_baseline_is_the_preceding_run_on_the_base_branch(team):
    first = build(team, 1, branch="main")
    assert first["baseline"]["rule"] == "none"
    build(team, 2, branch="topic")
    build(team, 3, corpus="other")
    chosen = build(team, 4, branch="topic")["baseline"]
    assert (chosen["run"], chosen["rule"]) == (first["id"], "preceding")
    assert "v1 is the preceding run" in chosen["reason"]

    team.put(team.parser(), json={"base_branch": "topic"})
    assert "v4" in build(team, 5, branch="main")["baseline"]["reason"]


def test_a_late_build_takes_its_place_by_commit_time(team):
    first, third = build(team, 1), build(team, 3)
    second = build(team, 2)
    assert (second["baseline"]["run"], baseline(team, third)["run"]) == (first["id"], second["id"])
    team.delete(f"/runs/{second['id']}")
    assert baseline(team, third) == third["baseline"]


def test_a_rerun_of_a_commit_is_not_compared_with_itself(team):
    first = build(team, 1, commit="a")
    build(team, 2, "cloud", commit="b")
    assert build(team, 2, "cloud", commit="b")["baseline"]["run"] == first["id"]


def test_a_pinned_or_named_baseline(team, outsider):
    first, second = build(team, 1), build(team, 2)
    team.request("PUT", f"/runs/{first['id']}/pin", 204)
    chosen = build(team, 3)["baseline"]
    assert (chosen["run"], chosen["rule"]) == (first["id"], "pinned")
    assert build(team, 4, baseline=second["id"])["baseline"]["rule"] == "given"
    assert build(team, 5, baseline="none")["baseline"]["comparison"] is None
    team.delete(f"/runs/{first['id']}/pin")
    assert build(team, 6)["baseline"]["rule"] == "preceding"
    outsider.upload(jsonl(["a"]), expect=404, baseline=first["id"])


def test_a_shared_parser_can_be_read_and_compared_with_but_not_changed(team, outsider):
    theirs, ours = build(team, 1, "apple"), build(outsider, 1, "cloud")
    grant = f"{team.parser()}/readers/{outsider.name}"
    team.request("PUT", grant, 204)
    assert len(outsider.all(f"/teams/{outsider.name}/parsers")) == 2
    made = outsider.post(f"/runs/{ours['id']}/comparisons", 202, json={"baseline": theirs["id"]})
    assert outsider.wait(f"/comparisons/{made['id']}")["summary"]["newly_failing"] == 8
    outsider.delete(f"/runs/{theirs['id']}", 403)
    outsider.put(f"{team.parser()}/annotation", 403, params={"form": "a"})
    team.get(f"/comparisons/{made['id']}", 404)

    team.delete(grant)
    outsider.get(f"/runs/{theirs['id']}", 404)
    outsider.get(f"/comparisons/{made['id']}", 404)


@pytest.mark.slow
def test_planted_faults_are_found(team):
    old, new = (data(f"link-grammar/build-{number}.jsonl.gz") for number in (1, 2))
    found = json.loads(team.cli("mine", new, "--baseline", old, "--top", 0, "-o", "json").stdout)
    with data("link-grammar/faults.tsv").open() as file:
        rows = csv.DictReader(file, delimiter="\t")
        faults = {row["word"] for row in rows if int(row["sentences_broken"]) >= 5}
    ranks = [each["rank"] for each in found["regressions"] if each["form"] in faults]
    precision = sum(hits / rank for hits, rank in enumerate(ranks, 1)) / len(faults)
    print(f"average precision {precision:.3f}")

    assert (found["comparison"]["newly_failing"], found["comparison"]["newly_parsing"]) == (1374, 9)
    assert precision >= 0.9


def test_two_releases_of_the_erg(team):
    old, new = (data(f"tsdb/erg-cb-{year}") for year in (2023, 2025))
    found = json.loads(team.cli("mine", new, "--baseline", old, "-o", "json").stdout)
    assert [each["id"] for each in found["newly_parsing_sentences"]] == ["4610", "6760", "8530"]
    assert [each["id"] for each in found["newly_failing_sentences"]] == ["1140", "6320", "8000"]
