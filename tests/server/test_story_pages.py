"""From the dashboard to the changed line, and the report that needs no server, in a browser."""

import os
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.findings import failing
from tests.support.service import PARSEMINE, ROOT, environment, jsonl
from tests.support.stories import PASSIVE, RECORDS, is_passive

LINE = "| passive <script>alert(2)</script>"


@pytest.fixture
def team(story):
    return story.team


def test_from_two_releases_to_a_fault_a_parse_and_the_line(page, team, story):
    page.goto(team.parser())
    expect(page.locator("figcaption").first).to_contain_text("Failing sentences by fault")
    expect(page.locator(".by-fault path.stop")).to_have_count(2)
    expect(page.locator(".by-fault rect")).to_have_count(4)
    expect(page.locator(".mended li")).to_contain_text([PASSIVE])
    page.locator("select[name=earlier]").select_option(label="1")
    expect(page.locator(".passing li")).to_contain_text([PASSIVE])
    page.locator("select[name=later]").select_option(label="2")
    page.locator(".broke").get_by_role("link", name=PASSIVE).click()
    expect(page.locator(".subject")).to_have_text("Drop <b>the passive</b>")
    expect(page.locator(".edits del")).to_have_text(LINE)
    page.locator(".sentences a.whole").first.click()
    expect(page.locator("#parse h2")).to_have_text("Its last good parse in 1")
    expect(page.locator("#parse text.gone")).to_have_text(PASSIVE)
    expect(page.locator("#builds")).to_contain_text("no <parse>")
    line = f"https://github.example.org/lab/g/blob/{story.runs['1']['commit']}/my%20rules.cfg#L3"
    expect(page.get_by_role("link", name="my rules.cfg, line 3")).to_have_attribute("href", line)


def test_a_changed_sentence_shows_its_finding_and_the_words_are_one_click_away(page, story):
    page.goto(f"/comparisons/{story.runs['2']['baseline']['comparison']}")
    expect(page.locator("#detail li").first).to_contain_text(PASSIVE)
    expect(page.locator("main")).not_to_contain_text("blamed on")
    page.get_by_role("link", name="Rank the words").click()
    expect(page.locator("#detail li").first).to_contain_text("blamed on")
    page.get_by_role("link", name=PASSIVE).first.click()
    assert page.locator("#annotation").bounding_box()["y"] < 300
    page.goto(f"/runs/{story.runs['4']['id']}")
    expect(page.locator("section:has(h2:text('What was fixed'))")).to_contain_text(PASSIVE)


def test_a_phone_shows_what_newly_fails(page, team):
    page.set_viewport_size({"width": 400, "height": 800})
    for path in "/", team.parser():
        page.goto(path)
        box = page.get_by_role("columnheader", name="Newly failing").first.bounding_box()
        assert box["x"] + box["width"] <= 400
        assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_a_report_has_findings_sentences_parses_and_lines_as_text(page, team, tmp_path):
    html, markdown = tmp_path / "out" / "report.html", tmp_path / "summary.md"
    team.cli("compare", "2", "--html", html, "--markdown", markdown)
    assert markdown.read_text().startswith("### parsemine: `p` `2` against `1`")
    assert f"```diff\n- {LINE}\n```" in markdown.read_text()
    assert team.service.url not in html.read_text() and 'href="/' not in html.read_text()
    page.goto(html.as_uri())
    expect(page.locator("summary")).to_contain_text([PASSIVE])
    expect(page.locator(".sentences li")).to_have_count(20)
    expect(page.locator("svg text.gone")).to_have_text([PASSIVE] * 3)
    expect(page.locator(".edits del")).to_have_text(LINE)
    assert page.locator("script, img, link").count() == 0


def test_the_recipe_with_no_service_stops_a_build_and_leaves_its_reports(page, tmp_path):
    (tmp_path / "old.jsonl").write_bytes(jsonl(records=RECORDS))
    (tmp_path / "new.jsonl").write_bytes(jsonl(records=failing(RECORDS, is_passive)))
    recipe = ["sh", ROOT / "deploy" / "ci" / "no-service.sh", "new.jsonl", "old.jsonl"]
    env = environment() | {"PATH": f"{Path(PARSEMINE).parent}:{os.environ['PATH']}"}
    assert subprocess.run(recipe, cwd=tmp_path, env=env, check=False).returncode == 3
    summary = (tmp_path / "summary.md").read_text()
    assert "stopped" in summary and "http" not in summary
    assert "<failure" in (tmp_path / "gate.xml").read_text()
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator("h1 .badge")).to_have_text("stopped")
    expect(page.locator("svg text.gone").first).to_have_text(PASSIVE)
