"""From a red build to its reason, triage, and charts, in a browser."""

import re
from itertools import pairwise

import pytest
from playwright.sync_api import expect

from parsemine.server.web import charts
from tests.support import findings, french
from tests.support.builds import annotate, build, compared
from tests.support.service import jsonl


def test_two_clicks_lead_from_a_failed_gates_summary_to_the_finding(page, team, tmp_path):
    records = findings.corpus()
    broken = findings.failing(records, lambda each: findings.uses(each, "passive_short"))
    upload = "upload - --parser p --corpus c --early --max-newly-failing 0 --markdown summary.md"
    for version, code, body in (1, 0, records), (2, 3, broken):
        arguments = [*upload.split(), "--version", version]
        team.cli(*arguments, stdin=jsonl(records=body), cwd=tmp_path, code=code)
    run, finding = re.findall(r"\]\((http\S+)\)", (tmp_path / "summary.md").read_text())[:2]

    def require_reason():
        expect(page.locator("#detail h2")).to_contain_text("the rule passive_short")
        expect(page.locator("#detail mark").first).to_be_in_viewport()

    page.goto(run)
    expect(page.locator("#gate")).to_contain_text("stopped")
    link = page.get_by_role("link", name="the rule passive_short")
    expect(link).to_be_in_viewport()
    link.click()
    require_reason()
    page.goto(finding)
    require_reason()


def test_a_suspect_says_why_first_and_a_context_filters_its_sentences(page, team):
    failed = [f"{'so ' * n}the duck swims" for n in range(6)] + ["a duck"] * 2
    parsed = ["we duck"] * 4 + ["so the a swims"] * 60
    page.goto(f"/runs/{team.mine(jsonl(failed, parsed))['id']}/suspects?form=duck")
    context = page.locator("#why").get_by_role("link", name=re.compile(r"the _ 6 of 6 fail"))
    expect(context).to_be_in_viewport()
    lines = page.locator(".concordance").first.locator("li")
    expect(lines).to_have_count(8)
    boxes = [each.bounding_box() for each in lines.locator("div:nth-child(2)").all()]
    assert len({round(box["x"] + box["width"] / 2) for box in boxes}) == 1
    context.click()
    expect(lines).to_have_count(6)
    page.get_by_role("link", name="Clear the filter").click()
    expect(lines).to_have_count(8)

    page.goto(page.url.replace("suspects?form=duck", "sentences?search=duck"))
    expect(page.locator(".figures")).to_contain_text("66.7%")
    expect(page.locator("mark")).to_have_text(["duck"] * 12)


def test_triage_from_the_changes_page(page, team):
    build(team, 1)
    run = build(team, 2, "apple", "cloud", "drum")
    page.goto(f"/comparisons/{compared(team, run)['id']}")
    expect(page.locator("#bulk")).to_be_hidden()
    page.get_by_role("link", name="Rank the words").click()
    page.wait_for_url("**by=word")
    page.locator(".findings").get_by_label("Tick apple").check()
    page.locator("#ranking").get_by_label("Tick drum").check()
    page.get_by_label("Mark as").select_option("ignored")
    page.get_by_role("button", name="Annotate all").click()
    expect(page.locator("#ranking .form")).to_have_text(["cloud"])
    expect(page.locator(".findings .badge")).to_have_text(["new"])
    page.get_by_role("link", name="Show what is ignored").click()
    expect(page.locator("#ranking .form")).to_have_count(3)
    page.goto(f"/runs/{run['id']}/suspects")
    (cloud,) = team.all(f"/runs/{run['id']}/suspects", state="open")
    expect(page.locator("#ranking .n")).to_have_text([f"{cloud['score']:.3f}"])

    annotate(team, "Cluod", state="confirmed")
    page.goto(f"{team.parser()}/annotations")
    page.get_by_role("row", name=re.compile("no run has it")).get_by_role("button").click()
    expect(page.get_by_role("cell", name=re.compile("Cluod"))).to_have_count(0)
    assert len(team.all(f"{team.parser()}/annotations")) == 2


def test_charts_lists_and_choices_of_runs(page, team):
    runs = [
        build(team, day, *["cloud"] * (day == 2), version=f"{day}a" * 20, baseline="none")
        for day in range(1, 5)
    ]
    build(team, 5, corpus="other", baseline="none")
    build(team, 6, branch="side", target_branch="main")
    page.goto("/")
    expect(page.locator(".runs").first).not_to_contain_text("side")
    expect(page.locator(".runs").last).to_contain_text("side → main")

    page.goto(team.parser())
    expect(page.get_by_role("heading", name=re.compile("Builds on"))).to_have_count(2)
    chart = page.get_by_role("group", name="Coverage").last
    ticks = [each.bounding_box() for each in chart.locator(".tick").all()]
    assert len(ticks) == 4 and all(a["x"] + a["width"] < b["x"] for a, b in pairwise(ticks))
    chart.locator(".spot").nth(1).hover()
    expect(chart.locator(".spot text").locator("visible=true")).to_have_text("2a2a2a2: 87.5%")
    chart.locator(".spot").nth(1).click()
    page.wait_for_url(f"**/runs/{runs[1]['id']}")

    page.goto("/across")
    for place, run in enumerate(runs[:2], 1):
        with page.expect_navigation():
            page.get_by_label(f"Run {place}").select_option(run["id"])
    expect(page.get_by_role("cell", name="cloud")).to_be_visible()


@pytest.mark.parametrize("builds", [1, 4, 300])
@pytest.mark.parametrize(
    "label", ["v{}", "nightly-2026-01-01-build-{}", "文法の第{}版です文法の版"]
)
def test_an_axis_has_room_for_its_labels(builds, label):
    drawn = charts.chart({"": [charts.Point(n, 0.5, label.format(n)) for n in range(builds)]})
    halves = [(x, sum(5.5 if c > "あ" else 3.2 for c in text)) for x, text in drawn.x_ticks]
    edges = [0, *(edge for x, half in halves for edge in (x - half, x + half)), charts.WIDTH]
    assert edges == sorted(edges) and len(halves) >= min(builds, 2)
    assert len(drawn.spots) == builds


def test_pages_offer_only_what_can_work(team):
    def text(path):
        return team.http.get(team.service.url + path).text

    assert "link-grammar" not in text(f"/runs/{build(team, 1)['id']}/repairs")
    team.put(f"{team.parser()}/lexicon", content=b"form\ttype\ncat\tn\n")
    assert "<textarea" not in text("/texts") and "First, a morphological lexicon" in text("/texts")
    team.put(f"{team.parser('fr')}/lexicon", content=french.LEXICON)
    assert re.findall(r'<option value="(p|fr)"', text("/texts")) == ["fr"]
