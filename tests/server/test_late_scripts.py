"""A page shows before its modules have come. What a quick hand does meanwhile must count."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support import treebanks
from tests.support.service import eventually, jsonl
from tests.support.treebanks import HEAD_FIRST, HEAD_LAST, dependencies


@contextmanager
def before_its_modules(page, path):
    held = []
    page.route("**/static/pages.js", lambda route: held.append(route), times=1)
    page.goto(path, wait_until="commit")
    expect(page.locator("main")).to_be_visible()
    yield
    (route,) = held
    route.continue_()
    page.wait_for_load_state()


def test_early_keys_decide_in_their_order(page, team):
    path = treebanks.upload(team, dependencies(HEAD_LAST) * 9 + dependencies(HEAD_FIRST) * 3)
    with before_its_modules(page, f"{path}?view=applications"):
        page.keyboard.type("ajr")
    wanted = ["accepted", "pending", "rejected"]
    eventually(lambda: [each["decision"] for each in team.all(f"{path}/applications")] == wanted)


def test_an_early_annotation_is_saved_once_and_early_words_are_no_commands(page, team):
    run = team.mine(jsonl(["x a", "x b", "y c"] * 6, ["a b c"] * 30))
    address = f"/runs/{run['id']}/suspects?ratio_above=0&occurrences_above=0&form=x"
    saves = []
    page.on("request", lambda request: request.method == "PUT" and saves.append(request.url))
    with before_its_modules(page, address):
        page.get_by_label("Annotation").fill("no entry")
        page.get_by_role("button", name="Save", exact=True).dblclick()
    expect(page.get_by_text("Last edited by")).to_be_visible()
    assert team.get(f"{team.parser()}/annotation", form="x")["text"] == "no entry"
    assert len(saves) == 1

    with before_its_modules(page, address):
        page.keyboard.type("ajx")
    expect(page.get_by_label("Annotation")).to_be_focused()
    expect(page.get_by_label("Annotation")).to_have_value("no entryjx")
    expect(page.locator("#ranking [aria-current] bdi")).to_have_text("x")
    expect(page.locator("#bulk")).to_be_hidden()


def test_an_early_choice_of_a_file_and_an_early_sign_out(page):
    file = {"name": "early.jsonl", "mimeType": "text/plain", "buffer": jsonl(["a"])}
    with before_its_modules(page, "/upload"):
        page.locator(".drop input").set_input_files(file)
    expect(page.locator(".drop")).to_have_text("early.jsonl")

    with before_its_modules(page, "/"):
        page.get_by_role("button", name="Sign out").click()
    expect(page.locator("h1")).to_have_text("Sign in")
