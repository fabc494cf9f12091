import pytest
from playwright.sync_api import expect

from tests.support.browser import Dialogs, chromium

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, team):
    """Signed in through a link. A script error, a breach of the policy or an alert fails the test."""
    context = browser.new_context(base_url=team.service.url)
    opened, faults = context.new_page(), []
    opened.on("pageerror", lambda error: faults.append(error))
    opened.on(
        "console", lambda entry: "Content Security" in entry.text and faults.append(entry.text)
    )
    Dialogs(opened)
    opened.on(
        "dialog",
        lambda d: (d.type == "alert" and faults.append(d.message), opened.answer_dialog(d)),
    )
    opened.on(
        "request",
        lambda r: r.url.startswith((team.service.url, "data:", "file:")) or faults.append(r.url),
    )
    opened.goto(f"/sign-in#token={team.token}")
    expect(opened.locator("h1")).to_have_text("Parsers")
    yield opened
    context.close()
    assert faults == []
