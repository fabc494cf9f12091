"""What a user wrote or decided on a page is not lost, and goes nowhere else."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import french, gold, lexicons, treebanks
from tests.support.browser import Dialogs, delayed, downloaded, drop
from tests.support.builds import annotate, build
from tests.support.service import jsonl


@pytest.fixture
def suspects(page, team):
    """The page shows apple, which cloud and drum follow. Gives its heading."""
    page.goto(f"/runs/{build(team, 1, 'apple', 'cloud', 'drum')['id']}/suspects")
    return page.locator("h2.suspect bdi")


def notes(team):
    return {note["form"]: note["text"] for note in team.all(f"{team.parser()}/annotations")}


def test_a_note_that_is_typed_before_its_suspect_has_loaded_goes_to_that_suspect(
    page, team, suspects
):
    with delayed(page, "**/suspects?*"):
        page.keyboard.type("ja")
        page.keyboard.type("jk, a fix/x")
        page.keyboard.press("Control+Enter")
        expect(suspects).to_have_text("apple")
    expect(page.get_by_text("Last edited by")).to_be_visible()
    assert notes(team) == {"cloud": "jk, a fix/x"}
    expect(page.locator("#bulk")).to_be_hidden()


def test_two_early_notes_go_each_to_its_own_suspect(page, team, suspects):
    with delayed(page, "**/suspects?*"):
        for note in "first", "second":
            page.keyboard.type(f"ja{note}")
            page.keyboard.press("Control+Enter")
            page.keyboard.press("Escape")
    expect(suspects).to_have_text("drum")
    expect(page.get_by_text("Last edited by")).to_be_visible()
    assert notes(team) == {"cloud": "first", "drum": "second"}


def test_a_filter_that_would_drop_a_note_asks_and_is_not_shown_as_applied(page, suspects):
    page.get_by_role("button", name="Write a note").click()
    expect(page.locator("#annotation textarea")).to_be_focused()
    page.keyboard.type("mine")
    Dialogs(page, agree=False)
    page.get_by_label("Ranking").select_option("frequent")
    expect(page.get_by_label("Ranking")).to_have_value("balanced")
    expect(page.locator("#annotation textarea")).to_have_value("mine")


def test_back_asks_before_it_drops_a_note(page, suspects):
    page.keyboard.press("j")
    expect(suspects).to_have_text("cloud")
    page.locator("#annotation textarea").fill("mine")
    dialogs = Dialogs(page, agree=False)
    page.evaluate("history.back()")
    dialogs.wait()
    page.wait_for_url("**form=cloud*")
    expect(page.locator("#annotation textarea")).to_have_value("mine")
    dialogs.agree = True
    page.evaluate("history.back()")
    expect(suspects).to_have_text("apple")
    expect(page.locator("#annotation textarea")).to_have_value("")


def test_what_is_typed_while_a_note_is_saved_stays(page, team, suspects):
    box = page.locator("#annotation textarea")
    box.fill("one")
    with delayed(page, "**/annotation?*"):
        box.press("Control+Enter")
        page.keyboard.type(", two")
    expect(page.get_by_text("Last edited by")).to_be_visible()
    expect(box).to_have_value("one, two")
    box.press("Control+Enter")
    expect(page.locator("#detail details tr")).to_have_count(2)
    assert notes(team) == {"apple": "one, two"}


def test_a_conflict_shows_and_keeps_the_colleagues_cause_and_link(page, team, suspects):
    annotate(team, "apple", text="theirs", cause="lexicon", link="https://example.org/7")
    page.locator("#annotation textarea").fill("mine")
    page.get_by_role("button", name="Save").click()
    for said in "theirs", "lexicon", "https://example.org/7":
        expect(page.locator("#annotation output")).to_contain_text(said)
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#detail details tr")).to_have_count(2)
    note = team.get(f"{team.parser()}/annotation", form="apple")
    assert (note["text"], note["cause"], note["link"]) == (
        "mine",
        "lexicon",
        "https://example.org/7",
    )


def test_a_decision_is_on_the_entry_and_outlives_its_run(page, team):
    def export():
        return team.request("GET", f"{team.parser('toy')}/proposals/export", 200).text

    def decide(run, button, decision):
        page.goto(f"{run}/repairs")
        page.get_by_role("button", name=button).click()
        expect(page.locator("main table .badge")).to_have_text(decision)

    first, second = (
        f"/runs/{team.get('/repairs/' + lexicons.learn(team)['repair'])['run']}" for _ in range(2)
    )
    decide(first, "Accept", "accepted")
    decide(second, "Reject", "rejected")
    assert export() == ""

    page.goto(f"{second}/suspects?form=duck")
    page.locator("#annotation textarea").fill("a verb too")
    page.get_by_role("button", name="Accept").first.click()
    expect(page.locator(".badge.accepted").first).to_be_visible()
    expect(page.locator("#annotation textarea")).to_have_value("a verb too")

    for run in {first, second}:
        page.goto(run)
        page.get_by_role("button", name="Delete").click()
        page.wait_for_url("**/parsers/toy")
    assert downloaded(page, "The accepted entries") == ("lexicon-entries.tsv", b"duck\tv\n")
    assert [entry["decision"] for entry in lexicons.learn(team)["entries"]] == ["accepted"]
    team.delete(team.parser("toy"))


def test_the_first_lexicon_for_agreement_replaces_none_unasked(page, team):
    lexicon = f"{team.parser('french')}/lexicon"
    team.put(lexicon, content=b"cat\tn\n")
    page.goto("/texts")
    drop(page, "lefff.mlex", french.LEXICON)
    dialogs = Dialogs(page, agree=False)
    page.get_by_role("button", name="Upload").click()
    expect(page.locator("main output")).to_contain_text("has a lexicon already")
    assert team.get(lexicon)["entries"] == 1
    dialogs.agree = True
    page.get_by_role("button", name="Upload").click()
    expect(page.get_by_role("button", name="Check")).to_be_visible()


def test_answers_change_only_their_own_text_and_are_shown(page, team):
    older, newer = (french.check(team, french.CALCUL * copies) for copies in (1, 12))
    page.goto(older)
    before = downloaded(page, "Corrected text")
    for number in range(2, 13):
        team.put(f"{newer}/errors/{number}/answer", json={"candidate": 0})
    assert team.all(f"{newer}/sentences")[0]["errors"][0]["status"] == "corrected"
    assert downloaded(page, "Corrected text") == before

    page.get_by_role("button", name="Singular").click()
    expect(page.locator(".choice", has_text="the answer")).to_contain_text("le calcul")
    page.get_by_role("button", name="It is right").click()
    expect(page.locator(".choice", has_text="the answer")).to_contain_text("It is right")


def test_two_clicks_act_once(page, team):
    path = treebanks.upload(team, treebanks.COMMA)
    page.goto(path)
    box = page.get_by_role("button", name="Accept").first.bounding_box()
    for _ in range(2):
        with page.expect_response(lambda response: response.url.split("?")[0].endswith(path)):
            page.mouse.click(box["x"] + 10, box["y"] + 10)
        page.wait_for_timeout(200)
    assert team.get(f"{path}/rules/1")["decision"] == "accepted"

    page.goto("/tokens")
    page.get_by_label("Held by").fill("Ann")
    page.get_by_role("button", name="Create a token").dblclick()
    expect(page.get_by_role("cell", name="Ann", exact=True)).to_be_visible()
    page.get_by_role("button", name="Create a token").click()
    page.wait_for_timeout(300)
    expect(page.locator("output").first).to_contain_text("pm_read_")
    assert [token["name"] for token in team.all(f"/teams/{team.name}/tokens")].count("Ann") == 1


def test_a_file_that_is_dropped_on_gold_trees_is_the_gold_trees(page):
    trees = gold.treebank(10)
    page.goto("/upload?parser=p")
    drop(page, "parsed.conllu", gold.conllu(trees, bare=True).encode())
    drop(page, "gold.conllu", gold.conllu(trees).encode(), "label:has([name=gold])")
    expect(page.locator(".drop")).to_have_text("parsed.conllu")
    page.get_by_label("Corpus", exact=True).fill("c")
    page.get_by_label("Version").fill("1")
    page.get_by_role("button", name="Upload and mine").click()
    expect(page.locator("#gate")).to_contain_text("LAS")


def test_a_treebanks_files_are_joined_by_a_blank_line(page, team):
    text = treebanks.STREETS
    files = [("file", ("a.conllu", text.rstrip())), ("file", ("b.conllu", "\ufeff" + text))]
    path = f"/treebanks/{team.post(f'/teams/{team.name}/treebanks', 202, files=files)['id']}"
    team.wait(path)
    page.goto(path)
    assert downloaded(page, "Corrected text") == ("a-corrected.conllu", (text * 2).encode())


@pytest.mark.slow
def test_a_text_keeps_its_line_ends_and_its_name(page, team):
    team.put(f"{team.parser('fr')}/lexicon", content=french.LEXICON)
    text = b"Les pommes sont vertes.\r\n\r\nLa pomme est verte.\r\n"
    page.goto("/texts")
    drop(page, "lettre à Zoé.txt", text)
    page.get_by_role("button", name="Check").click()
    expect(page.get_by_text("No agreement error")).to_be_visible(timeout=90_000)
    assert downloaded(page, "Corrected text") == ("lettre à Zoé-corrected.txt", text)


def test_ignoring_a_suspect_keeps_the_place_in_the_list_and_the_ticks(page, suspects):
    def ignore(form):
        page.locator("#annotation [name=state]").select_option("ignored")
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_label(f"Tick {form}")).to_have_count(0)
        expect(suspects).to_have_text(form)

    page.get_by_label("Tick drum").check()
    page.get_by_label("Tick cloud").check()
    page.keyboard.press("j")
    expect(suspects).to_have_text("cloud")
    ignore("cloud")
    expect(page.get_by_label("Tick drum")).to_be_checked()
    expect(page.locator("#bulk b")).to_have_text("1 ticked")
    page.keyboard.press("j")
    expect(suspects).to_have_text("drum")

    page.goto(page.url.partition("?")[0])
    ignore("apple")
    page.keyboard.press("j")
    expect(suspects).to_have_text("drum")


def test_deciding_pending_corrections_skips_none(page, team):
    text = treebanks.dependencies(treebanks.HEAD_LAST) * 12
    path = treebanks.upload(team, text + treebanks.dependencies(treebanks.HEAD_FIRST) * 4)
    page.goto(f"{path}?view=applications&decision=pending")
    page.keyboard.type("ajra")
    expect(page.locator("#ranking li")).to_have_count(1)
    decisions = [application["decision"] for application in team.all(f"{path}/applications")]
    assert decisions == ["accepted", "pending", "rejected", "accepted"]


def test_a_refusal_names_the_field_in_plain_words(page, team, suspects):
    page.locator("#annotation [name=link]").fill("ftp://example.org")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#annotation output")).to_have_text(
        re.compile("^“Link”: must be a web address")
    )
    assert team.put(f"{team.parser()}/annotations", 422, json={})["detail"] == "forms: is missing"


def test_a_file_that_was_mended_after_a_refusal_can_be_sent(page, tmp_path):
    def send():
        page.get_by_role("button", name="Upload and mine").click()

    (results := tmp_path / "results.jsonl").write_bytes(jsonl(["a"]) + b'{"text": "b"}\n')
    page.goto("/upload?parser=p")
    page.locator(".drop input").set_input_files(results)
    page.get_by_label("Corpus", exact=True).fill("c")
    page.get_by_label("Version").fill("1")
    page.get_by_label("Parser", exact=True).fill("a/b")
    send()
    expect(page.locator("main output")).to_have_text("“Parser”: must be a name, with no slash")
    page.get_by_label("Parser", exact=True).fill("p ")
    send()
    expect(page.locator("main output")).to_contain_text("there is no verdict")
    results.write_bytes(jsonl(["a", "b"]))
    send()
    expect(page.locator("main output")).to_contain_text(
        "results.jsonl has changed since you chose it"
    )
    assert (
        page.locator(".drop input").input_value() == ""
    )  # so the same file counts as a new choice
    page.locator(".drop input").set_input_files(results)
    send()
    page.wait_for_url("**/runs/*")
