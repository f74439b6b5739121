"""The console in Chromium, as an operator uses it."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import expect, sync_playwright

from support.console import ACCOUNTS, PASSWORD, url
from support.waiting import DEADLINE_S

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
COLUMNS = ["date", "time", "equipment", "signal", "state", "priority", "cause"]
PAGES = [
    "/",
    "/alarms",
    "/events",
    "/states",
    "/archive",
    "/files",
    "/measurements",
    "/arming",
    "/commands",
    "/commissioning",
    "/commissioning/documents",
    "/commissioning/laboratory",
    "/administration",
    "/administration/lists",
    "/administration/access",
    "/administration/configuration",
    "/password",
]

expect.set_options(timeout=DEADLINE_S * 1000)


@contextmanager
def chromium():
    path = shutil.which("chromium")
    assert path, "chromium is not on PATH: `make test` installs it"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


class Console:
    """One workstation. `errors` gathers what its scripts throw and what the browser logs."""

    def __init__(self, browser, unit):
        # The browser's zone is not the site's, so that a time in the wrong one shows.
        self.context = browser.new_context(
            base_url=url(unit),
            viewport={"width": 1366, "height": 768},
            locale="en-GB",
            timezone_id="Pacific/Auckland",
        )
        self.page = self.context.new_page()
        self.errors = []
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", lambda it: it.type == "error" and self.errors.append(it.text))
        self.rows = self.page.locator("#grid tbody tr")
        self.selected = self.page.locator("#grid tr[aria-selected=true]")
        self.dialog = self.page.get_by_role("dialog")
        self.notice = self.page.locator("#notice")
        self.status = self.page.locator("footer")

    def close(self):
        self.context.close()

    def submit_login(self, name, password, workstation=""):
        self.page.goto("/login")
        self.page.get_by_label("Name").fill(name)
        self.page.get_by_label("Password").fill(password)
        self.page.get_by_label("Workstation").fill(workstation)
        self.press("Log in")

    def log_in(self, role, workstation=""):
        self.submit_login(ACCOUNTS[role], PASSWORD, workstation)
        expect(self.page.locator("#link")).to_have_text("Live")
        return self

    def open(self, path):
        self.page.goto(path)
        expect(self.page.locator("#summary")).not_to_be_empty()
        return self

    def button(self, name):
        """The button of that name in the open dialog, or else in the page."""
        scope = self.dialog if self.dialog.count() else self.page
        return scope.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def submit(self, name):
        self.press(name)
        expect(self.dialog).to_have_count(0)

    def upload(self, name, path):
        """Presses a button that asks for a file, and gives it one."""
        with self.page.expect_file_chooser() as chooser:
            self.press(name)
        chooser.value.set_files(path)

    def download(self, control):
        with self.page.expect_download() as download:
            control.click()
        return download.value.path()

    def row(self, text):
        return self.rows.filter(has_text=text)

    def column(self, name, rows=None):
        return (rows or self.rows).locator(f"td:nth-child({COLUMNS.index(name) + 2})")

    def click(self, target, **options):
        """Moves the pointer as a hand does, which holds the rows still, and clicks."""
        target.hover(position={"x": 3, "y": 3})
        target.click(**options)
