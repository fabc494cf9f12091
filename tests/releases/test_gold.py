"""A trained parser's builds, against gold trees."""

import json

import pytest

from parsemine.client import Client
from tests.support import gold
from tests.support.builds import annotate, settle
from tests.support.findings import exported
from tests.support.gold import conllu, is_object_pronoun, with_fault, with_noise, word_ids
from tests.support.service import jsonl

GOLD = gold.treebank()
BROKEN = with_fault(GOLD, is_object_pronoun, relation="iobj")
PRONOUNS = word_ids(GOLD, is_object_pronoun)
KEY = '[gold_relation="obj" & gold_tag="PRON"]'


def build(team, day, parsed, trees=None, **params):
    moment = {"version": f"v{day}", "committed_at": f"2026-01-{day:02}T00:00:00Z"}
    return team.mine(files=gold.files(parsed, trees), iterations=2, **moment, **params)


def gate(team, run, **thresholds):
    return team.get(f"/runs/{run['id']}/gate", **thresholds)


def test_mine_gives_the_scores_the_words_of_each_finding_and_the_papers_ranking(team, tmp_path):
    for name, trees in {"gold": GOLD, "new": BROKEN, "old": GOLD}.items():
        (tmp_path / name).write_text(conllu(trees, bare=name != "gold"))
    command = ["mine", "new", "--gold", "gold", "-o", "json"]
    for more, label in ([], "get iobj"), (["--baseline", "old"], "now get iobj"):
        result = json.loads(team.cli(*command, *more, cwd=tmp_path).stdout)
        assert (result["accuracy"]["uas"], result["accuracy"]["las"]) == (
            1,
            pytest.approx(1 - len(PRONOUNS) / 1800),
        )
        (finding,) = result["findings"]
        assert (finding["label"], finding["word_ids"]) == (
            f"object pronouns (obj) {label}",
            PRONOUNS,
        )
        assert finding["sentence_ids"] == [name.partition("#")[0] for name in PRONOUNS]
        assert result["suspects"][0]["form"].startswith("pron")
    said = team.cli("check", "new", "--gold", "gold", cwd=tmp_path).stdout
    assert "UAS 100.00, LAS 9" in said
    assert (
        "pass --gold" in team.cli("mine", "old", "--parser", "other", cwd=tmp_path, code=1).stderr
    )


def test_a_fault_of_words_is_gated_followed_through_other_seeds_and_mended(team):
    build(team, 1, with_noise(GOLD, 1), GOLD)
    reseeded = build(team, 2, with_noise(GOLD, 2))
    verdict = gate(team, reseeded, max_findings=0)
    assert (verdict["status"], verdict["notice"]) == ("passed", None)
    assert gate(team, reseeded, max_newly_failing=0)["status"] == "failed"

    broken = build(team, 3, with_noise(BROKEN, 3))
    assert [gate(team, broken, max_findings=limit)["status"] for limit in (0, 1)] == [
        "failed",
        "passed",
    ]
    report = team.request(
        "GET", f"/runs/{broken['id']}/gate/report", 200, params={"max_findings": 0}
    ).text
    (fault,) = team.all(f"{team.parser()}/faults")
    assert f"`object pronouns (obj) now get iobj`: {fault['broke']} words" in report
    assert f"to {100 * broken['accuracy']['las']:.2f}." in report
    assert (fault["key"], fault["unit"], fault["state"]) == (KEY, "words", "open")

    still = build(team, 4, with_noise(BROKEN, 4))
    assert gate(team, still, max_findings=0)["faults"]["still_open"] == 1
    assert team.get(f"/runs/{still['id']}/findings")["in_faults"] == fault["broke"]
    marked = team.get(f"/faults/{fault['id']}/sentences")["items"][0]
    assert marked["tokens"][marked["start"]].startswith("pron")

    assert (
        len(gate(team, build(team, 5, with_noise(GOLD, 5)), max_findings=0)["faults"]["mended"])
        == 1
    )
    again = gate(team, build(team, 6, with_noise(BROKEN, 6)), max_findings=0)
    assert [own["id"] for own in again["faults"]["back"]] == [fault["id"]]
    trend = team.get(f"{team.parser()}/trend")["items"]
    assert (trend[2]["las"], trend[2]["uas"]) == (broken["accuracy"]["las"], 1)


def test_an_ignored_finding_about_words_does_not_stop_the_build(team):
    build(team, 1, with_noise(GOLD, 1), GOLD)
    run = build(team, 2, with_fault(with_noise(GOLD, 1), is_object_pronoun, relation="iobj"))
    annotate(team, KEY, state="ignored")
    verdict = gate(team, run, max_findings=0, max_newly_failing=0)
    assert (verdict["status"], {check["value"] for check in verdict["checks"][:2]}) == (
        "passed",
        {0},
    )


def test_stored_gold_gives_the_same_sentences_and_a_wrong_file_stores_nothing(team):
    split = [gold.word("de", 2, "case") | {"token": "du", "size": 2}, gold.word("le", 0, "root")]
    trees = [*GOLD[:20], split]
    first, count = build(team, 1, trees, trees), team.stored("sentences")
    second = build(team, 2, trees)
    assert (second["accuracy"], team.stored("sentences")) == (first["accuracy"], count)
    assert team.get(f"/runs/{second['id']}/sentences/21/parse")["words"][1] == {
        **{"id": 2, "form": "le", "token": 0, "tag": None},
        **{"gold_head": 0, "gold_relation": "root", "head": 0, "relation": "root"},
    }
    problem = team.upload(files=gold.files(trees[1:]), expect=422, version="3")
    assert 'the gold of version v2 (sentence "s0") has' in problem["detail"]
    assert "send them as the part `gold`" in problem["detail"]
    assert len(team.all(f"{team.parser()}/runs")) == 2
    team.upload(files=gold.files(trees), expect=422, corpus="another")
    assert team.upload(jsonl(parsed=["a b"]), version="4")["accuracy"] is None


def test_a_fault_follows_its_words_when_the_gold_is_corrected(team):
    build(team, 1, GOLD, GOLD)
    build(team, 2, BROKEN)
    retagged = with_fault(GOLD, lambda own: own["tag"] == "ADJ", tag="VERB")
    build(team, 3, BROKEN, retagged)
    (fault,) = team.all(f"{team.parser()}/faults")
    assert (fault["failing"], fault["untried"]) == (len(PRONOUNS), 0)
    build(team, 4, GOLD)
    assert team.get(f"/faults/{fault['id']}")["state"] == "closed"


def test_parts_take_the_gold_of_their_namesakes(team):
    for version, parsed, trees in (1, GOLD, GOLD), (2, BROKEN, None):
        run = team.post(
            f"{team.parser()}/open-runs",
            201,
            json={"corpus": "c", "version": str(version), "parts": 2},
        )
        for name, half in ("b", slice(100, None)), ("a", slice(100)):
            team.put(
                f"/runs/{run['id']}/parts/{name}",
                files=gold.files(parsed[half], trees and trees[half]),
            )
        accuracy = team.wait(f"/runs/{run['id']}")["accuracy"]
    assert (accuracy["gold_words"], accuracy["right_arcs"]) == (1800, 1800 - len(PRONOUNS))


def test_an_export_uploads_to_the_same_findings_even_against_another_teams_baseline(
    team, outsider, tmp_path
):
    (tmp_path / "gold").write_text(conllu(GOLD))
    (tmp_path / "parsed").write_text(conllu(BROKEN, bare=True))
    with Client(team.service.url, team.token) as client:
        run = client.upload(
            tmp_path / "parsed", gold=tmp_path / "gold", parser="p", corpus="c", version="1"
        )
        export = b"".join(client.export_run(client.wait(run).id))
    baseline = build(team, 2, GOLD)
    team.cli("parsers", "share", "p", outsider.name)
    copy = outsider.mine(export, baseline=baseline["id"], iterations=2)
    assert copy["accuracy"]["las"] == run.accuracy.las
    assert [
        own["word_ids"]
        for own in exported(outsider, f"/comparisons/{copy['baseline']['comparison']}")
    ] == [PRONOUNS]


def test_deleting_a_build_frees_none_of_what_the_others_need(team):
    first = build(team, 1, GOLD, GOLD)
    second = build(team, 2, BROKEN)
    team.delete(f"/runs/{first['id']}")
    settle(team)
    words = team.get(f"/runs/{second['id']}/sentences/{int(PRONOUNS[0][1:-2]) + 1}/parse")["words"]
    assert (words[5]["gold_relation"], words[5]["relation"]) == ("obj", "iobj")
    assert build(team, 3, GOLD)["accuracy"]["las"] == 1
    team.get(f"/runs/{second['id']}/sentences/301/parse", 404)


def test_a_drop_in_accuracy_has_a_threshold_and_a_changed_gold_file_is_said(team):
    first = build(team, 1, GOLD, GOLD)
    worse = build(team, 2, BROKEN)
    drop = 100 * (first["accuracy"]["las"] - worse["accuracy"]["las"])
    said = team.cli("gate", worse["id"], "--max-accuracy-drop", 1, code=3).stderr
    assert f"accuracy drop: {drop:.2f} points (limit 1): FAILED" in said
    answer = gate(team, worse, max_accuracy_drop=drop + 0.01)
    assert (answer["status"], answer["notice"]) == ("passed", None)

    corrected = build(team, 3, BROKEN[1:], BROKEN[1:], allow_missing=True)
    said = team.cli("gate", corrected["id"], "--max-accuracy-drop", 0).stderr
    changed = len(word_ids(GOLD[1:], is_object_pronoun))
    assert f"The gold file has changed (sentences: {changed} changed, 1 removed)" in said
    assert "gold file has changed" in gate(team, corrected, max_findings=0)["notice"]


def test_without_gold_trees_a_drop_in_accuracy_is_not_checked(team):
    _, run = (team.mine(jsonl(["a"], ["b"])) for _ in range(2))
    assert "--max-accuracy-drop checked nothing" in gate(team, run, max_accuracy_drop=0)["notice"]
