"""The pages and the HTML report lead with a proven line, in a browser."""

from playwright.sync_api import expect

from tests.support.code import two_builds
from tests.support.proofs import PROOF, broken_build


def test_the_run_the_comparison_and_the_report_start_with_the_line(page, team, tmp_path):
    run, comparison = broken_build(team, PROOF)
    team.cli("compare", "2", "--html", tmp_path / "report.html")
    for address in (tmp_path / "report.html").as_uri(), comparison, run:
        page.goto(address)
        first = page.locator("main section.card").first
        expect(first.locator("h2")).to_have_text("g.cfg:7 broke 2 sentences")
        expect(first).to_contain_text("proven by the parser; commit two, Drop <b>pronouns</b>")
        expect(first.locator("del")).to_have_text("np -> pron")
        expect(first.locator("ul li")).to_have_text(["she runs", "he sleeps"])
        expect(page.locator(".lead ins")).to_contain_text("<script>alert(1)</script>")
    first.get_by_role("link", name="the edit to np").click()
    expect(page.get_by_role("heading", name="The cause, proven by the parser")).to_be_visible()


def test_code_has_numbered_lines_a_fixed_font_and_only_the_tree_around_its_error(
    page, team, tmp_path
):
    run, comparison = two_builds(team)
    team.cli("compare", "2", "--html", tmp_path / "report.html")
    for address in (tmp_path / "report.html").as_uri(), f"{run}/sentences/1":
        page.goto(address)
        code = page.locator(".code").first
        expect(code.locator(".place")).to_have_text("a.c:14")
        expect(code.locator("mark")).to_have_text("arg40")
        expect(code.locator(".number")).to_have_text(["12", "13", "14", "15", "16"])
        assert "monospace" in code.evaluate("element => getComputedStyle(element).fontFamily")
        tree = page.locator(".parse svg")
        expect(tree).to_contain_text("item")
        expect(tree).not_to_contain_text("early")
        assert tree.bounding_box()["width"] < 600
    page.set_viewport_size({"width": 400, "height": 800})
    for address in run, comparison, f"{run}/sentences":
        page.goto(address)
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
    expect(page.locator(".code").nth(2)).to_contain_text("f(<b>x</b>, ```);")
    page.goto(run)
    expect(page.locator("main")).to_contain_text("Files that parse")
