import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from tests.support.service import require

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@contextmanager
def chromium():
    program = require(shutil.which("chromium") or shutil.which("chromium-browser"), "chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET)
        yield browser
        browser.close()


class Dialogs:
    """Answers a page's questions as `agree` says, in place of any earlier `Dialogs` of that page."""

    def __init__(self, page, *, agree=True):
        self.agree, self.asked, self._page = agree, [], page
        page.answer_dialog = self._answer

    def _answer(self, dialog):
        self.asked.append(dialog.message)
        dialog.accept() if self.agree else dialog.dismiss()

    def wait(self):
        for _ in range(200):
            if self.asked:
                return
            self._page.wait_for_timeout(50)
        raise AssertionError("the page asked nothing")


@contextmanager
def delayed(page, address):
    """The first request to such an address is not sent until the block ends."""
    held = []
    page.route(address, lambda route: held.append(route), times=1)
    yield
    for _ in range(200):
        if not held:
            page.wait_for_timeout(50)
    (route,) = held
    route.continue_()


def drop(page, name, content, zone=".drop"):
    transfer = page.evaluate_handle(
        "([name, text]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t }",
        [name, content.decode()],
    )
    page.dispatch_event(zone, "drop", {"dataTransfer": transfer})
    expect(page.locator(zone)).to_contain_text(name)


def downloaded(page, link):
    """The name and the content of the file that a link gives."""
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return download.value.suggested_filename, download.value.path().read_bytes()
