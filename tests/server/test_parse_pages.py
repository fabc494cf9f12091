"""Arcs against gold trees, and two builds' parses side by side, in a browser."""

from playwright.sync_api import expect

from tests.support import findings, gold
from tests.support.findings import renamed, upload

AWKWARD = '<img src=x onerror="alert(1)">'


def test_gold_trees_are_uploaded_on_the_page_and_a_finding_draws_both_arcs(page, team, tmp_path):
    trees = gold.treebank(100)
    broken = gold.with_fault(trees, gold.is_object_pronoun, relation="<b>iobj")
    (tmp_path / "gold.conllu").write_text(gold.conllu(trees))
    for version, parsed in ("1", trees), ("2", broken):
        (tmp_path / "parsed.conllu").write_text(gold.conllu(parsed, bare=True))
        page.goto("/upload?parser=p")
        page.locator(".drop input").set_input_files(tmp_path / "parsed.conllu")
        if version == "1":
            page.get_by_label("Gold trees").set_input_files(tmp_path / "gold.conllu")
        page.get_by_label("Corpus", exact=True).fill("c")
        page.get_by_label("Version").fill(version)
        page.get_by_role("button", name="Upload and mine").click()
        expect(page.locator("#gate")).to_contain_text("LAS")
    expect(page.locator("#gate")).to_contain_text("UAS went from 100.00 to 100.00")
    page.get_by_role("link", name="object pronouns (obj) now get <b>iobj").click()
    drawing = page.locator("#detail .trees").first
    expect(drawing.locator("text.come")).to_have_text("obj")
    expect(drawing.locator("text.gone")).to_have_text("<b>iobj")
    page.get_by_role("link", name="Follow this fault").click()
    expect(page.get_by_text("Words that still go wrong")).to_be_visible()
    expect(page.locator(".trees text.gone").first).to_have_text("<b>iobj")
    page.goto(team.parser())
    expect(page.locator("figcaption").nth(1)).to_have_text("LAS")


def test_a_changed_analysis_shows_both_trees_and_overgeneration_has_its_tab(page, team):
    records = findings.corpus(200)
    tests = [
        {"id": f"*{n}", "tokens": ["x", f"w{n}"], "status": "failed", "grammatical": False}
        for n in range(20)
    ]
    leaking = [
        own | {"status": "parsed", "rules": [{"name": "loose", "start": 0, "end": 2}]}
        for own in tests
    ]
    upload(team, 1, records + tests)
    run, _ = upload(team, 2, renamed(records[:50], "adjunct", AWKWARD) + records[50:] + leaking)
    page.goto(run)
    expect(page.locator("#gate")).to_contain_text("Of 20 ungrammatical sentences, 20 newly parse")
    page.get_by_role("link", name=f"adjunct became {AWKWARD}").click()
    row = page.locator(".outlines tr:has(del)").first
    expect(row.locator("td:first-child del")).to_have_text("adjunct")
    expect(row.locator("td:last-child ins")).to_have_text(AWKWARD)
    page.get_by_role("link", name="What overgenerates").click()
    expect(page.locator("#detail h2")).to_contain_text("loose")
    expect(page.locator("#detail .sentences .badge").first).to_have_text("overgenerated")
    page.get_by_role("link", name="Changes", exact=True).click()
    page.get_by_role("link", name="Changed analyses").click()
    expect(page.locator(".outlines ins").first).to_have_text(AWKWARD)
