"""`parsemine verify`, from the command to the lists, the exports and the pages."""

import csv
import io
import shutil

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium
from tests.support.projects import NOUNS, VERBS, WORDS, lines, toy
from tests.support.service import eventually

ADVERBS = ["today", "here", "(often)", "(now)"]
PARSED = [f"the {noun} {verb} {adverb}" for noun in NOUNS for verb in VERBS for adverb in ADVERBS]
GNUS = [f"the gnu {verb} {adverb}" for verb in VERBS for adverb in ADVERBS[:2]]
CORPUS = [*PARSED, "applause", *GNUS, *["(applause)"] * 20]


def project(folder, team):
    clone = toy(folder, team, CORPUS)
    clone.save({"words.txt": lines([*WORDS, *ADVERBS, "applause"])})
    return clone


@pytest.fixture(scope="module")
def tried(service, tmp_path_factory):
    team = service.team()
    clone = project(tmp_path_factory.mktemp("verify"), team)
    before = clone.state()
    answer = clone.verify()
    assert clone.state() == before
    return team, clone, answer, f"/runs/{answer['run']['id']}"


def by(name, items):
    return {item[name]: item for item in items}


def test_a_gap_is_confirmed_and_an_innocent_suspect_is_cleared(tried):
    _, clone, answer, _ = tried
    gap, suspects = by("key", answer["findings"])["gnu"], by("form", answer["suspects"])
    assert (gap["trial"]["confirmed"], gap["trial"]["gain"]) == (True, len(GNUS))
    assert gap["label"] == "the word “gnu”: parses once “gnu” is removed"
    innocent = suspects["applause"]["trial"]
    assert (innocent["confirmed"], innocent["points_elsewhere"]) == (False, True)
    assert [(pair["fails"], pair["parses"]) for pair in innocent["pairs"]] == [
        ("(applause)", "applause")
    ]
    assert len(clone.calls()) <= len(CORPUS) + sum(answer["calls"].values())


def test_a_second_run_calls_no_parser_and_stores_no_second_run(tried):
    team, clone, answer, _ = tried
    clone.calls()
    said = clone.cli("verify").stdout
    assert "“applause”: not the cause; parses once the brackets “(” and “)” are removed" in said
    assert "fails:  ⟦(⟧applause⟦)⟧" in said and "would gain about 12 sentences" in said
    assert clone.calls() == []
    assert [run["id"] for run in team.all(f"/teams/{team.name}/runs")] == [answer["run"]["id"]]


def test_lists_and_exports_filter_by_the_outcome_and_keep_the_ranking(tried):
    team, _, answer, run = tried
    everything = team.all(f"{run}/suspects")
    for confirmed in True, False:
        wanted = [item for item in everything if item["trial"]["confirmed"] is confirmed]
        assert wanted and team.all(f"{run}/suspects", confirmed=confirmed) == wanted
    assert "gnu" in by("key", team.get(f"{run}/findings", confirmed=True)["items"])
    assert "gnu" not in by("key", team.get(f"{run}/findings", confirmed=False)["items"])
    for command, name in ("findings", "key"), ("suspects", "form"):
        listing = command, "list", answer["run"]["id"], "--confirmed"
        rows = by(name, csv.DictReader(io.StringIO(team.cli(*listing, "-o", "csv").stdout)))
        assert rows["gnu"]["trial.gain"] == "12" and "applause" not in rows
        assert "confirmed, gains 12" in team.cli(*listing).stdout
    assert "⟦gnu⟧" in team.cli("suspects", "show", answer["run"]["id"], "gnu").stdout


def test_the_pages_show_the_pairs_and_filter(tried):
    team, _, _, run = tried
    with chromium() as browser:
        page = browser.new_page(extra_http_headers={"Authorization": f"Bearer {team.token}"})
        page.goto(f"{team.service.url}{run}/findings")
        page.get_by_text("Show only what the parser confirms").click()
        page.get_by_role("link", name="the word “gnu”").first.click()
        expect(page.locator(".trial del").first).to_have_text("gnu")
        page.goto(f"{team.service.url}{run}/suspects?form=applause")
        expect(page.locator(".trial")).to_contain_text("Not the cause")
        page.get_by_label("Only what the parser confirms").evaluate(
            "box => {box.checked = true; box.form.submit()}"
        )
        expect(page.locator(".badge", has_text="parser confirms").first).to_be_visible()


def test_a_small_budget_is_kept_and_says_what_is_left(team, tmp_path):
    clone = project(tmp_path, team)
    assert "at least 250" in clone.cli("verify", "--calls", 249, code=2).stderr
    assert "raise --calls" in clone.cli("verify", "--calls", 250).stderr
    assert len(set(CORPUS)) < len(set(clone.calls())) <= len(set(CORPUS)) + 250


def test_a_smaller_budget_leaves_the_fuller_run_as_it_is(team, tmp_path):
    clone = project(tmp_path, team)
    full, brief = clone.verify(), clone.verify("--top", 1, "--calls", 600)
    assert full["run"]["id"] != brief["run"]["id"]
    assert all(
        finding["trial"] for finding in team.get(f"/runs/{full['run']['id']}/findings")["items"]
    )


def test_with_no_git_no_service_and_no_failure(tmp_path):
    clone = toy(tmp_path)
    shutil.rmtree(clone.path / ".git")
    del clone.env["TMPDIR"]  # the embedded PostgreSQL may run as another user
    said = clone.cli("verify").stdout
    assert "36 parsed, 0 failed" in said and "Findings: 0 tried" in said


def test_its_run_is_no_baseline_and_retention_drops_its_pairs(team, tmp_path):
    clone = project(tmp_path, team)
    run = clone.verify()["run"]
    for number in range(2):
        clone.save({"notes.txt": str(number)})
        assert clone.test()["run"]["baseline"]["run"] != run["id"]
    team.cli("parsers", "set", "toy", "--keep-runs", 1)
    eventually(lambda: team.get(f"/runs/{run['id']}")["pruned_at"])
    trial = by("key", team.get(f"/runs/{run['id']}/findings")["items"])["gnu"]["trial"]
    assert (trial["confirmed"], trial["pairs"]) == (True, [])
