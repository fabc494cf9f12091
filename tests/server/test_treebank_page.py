from playwright.sync_api import expect

from tests.support import treebanks
from tests.support.service import eventually
from tests.support.treebanks import HEAD_FIRST, HEAD_LAST, dependencies


def test_a_removed_node_is_all_that_differs(page, team):
    flat = "(S (NP (DT the) (ADJP (RB very) (JJ old)) (NN owl)) (VB hoots))\n"
    nested = "(S (NP (NP (DT the) (ADJP (RB very) (JJ old)) (NN owl))) (VB sleeps))\n"
    page.goto(treebanks.upload(team, flat * 3 + nested))
    card = page.locator("[data-review]").last
    expect(card.locator("mark")).to_have_text("the very old owl")
    expect(card.locator("del")).to_have_text(["NP"])
    expect(card.locator("ins")).to_have_count(0)
    expect(card.locator("th")).to_have_text(["the", "very old", "owl"])
    above, below = (each.bounding_box() for each in card.get_by_role("cell", name="ADJP").all())
    assert above["x"] == below["x"]
    with page.expect_download() as download:
        page.get_by_role("link", name="Corrected text").click()
    assert download.value.path().read_text() == flat * 3 + nested


def test_arcs_are_drawn_and_reviewed_by_keyboard(page, team):
    text = dependencies(HEAD_LAST) * 9 + dependencies(HEAD_FIRST) * 3
    path = treebanks.upload(team, text.replace("Wall", "<b>Wall"))

    def decisions():
        return [each["decision"] for each in team.all(f"{path}/applications")]

    page.goto(path)
    page.get_by_role("link", name="Likely corrections").click()
    expect(page.locator("svg text.word")).to_have_text(["on", "<b>Wall", "Street", "live"])
    expect(page.locator("svg text.gone")).to_have_text(["case", "obl", "flat"])
    expect(page.locator("svg text.come")).to_have_text(["case", "compound", "obl"])
    page.keyboard.type("ajr")
    eventually(lambda: decisions() == ["accepted", "pending", "rejected"])

    page.goto(path)
    page.keyboard.type("nuna")
    eventually(lambda: decisions() == ["pending", "accepted", "rejected"])
    page.keyboard.type("pppa")
    eventually(lambda: decisions() == ["accepted", "accepted", "rejected"])
