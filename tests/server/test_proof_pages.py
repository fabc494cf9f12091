"""The pages and the HTML report lead with a proven line, in a browser."""

from playwright.sync_api import expect

from tests.support.proofs import PROOF, broken_build


def test_the_run_the_comparison_and_the_report_start_with_the_line(page, team, tmp_path):
    run, comparison = broken_build(team, PROOF)
    team.cli("compare", "2", "--html", tmp_path / "report.html")
    for address in (tmp_path / "report.html").as_uri(), comparison, run:
        page.goto(address)
        first = page.locator("main section.card").first
        expect(first.locator("h2")).to_have_text("g.cfg:7 broke 2 sentences")
        expect(first).to_contain_text("proven by the parser; commit two Drop <b>pronouns</b>")
        expect(first.locator("del")).to_have_text("np -> pron")
        expect(first.locator("ul li")).to_have_text(["she runs", "he sleeps"])
        expect(page.locator(".lead ins")).to_contain_text("<script>alert(1)</script>")
    first.get_by_role("link", name="the edit to np").click()
    expect(page.get_by_role("heading", name="The cause, proven by the parser")).to_be_visible()
