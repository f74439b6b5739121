"""The configuration and commissioning pages in Chromium, on the example substation."""

import re
import zipfile

import pytest
from playwright.sync_api import expect

from support.console import step

CONFIGURATION = "/administration/configuration"
TIME_LEFT = re.compile(r"\d+ min \d\d s left")
MARKUP = "<b>bold</b>"


@pytest.fixture
def unit(make_unit):
    return make_unit(site="substation").start()


def test_an_edit_is_checked_applied_confirmed_and_undone(api, console):
    original = api.get("config")["text"]
    desk = console("administrator").open(CONFIGURATION)
    editor = desk.page.get_by_label("Site file")
    review, trial = desk.page.locator("#review"), desk.page.locator("#trial")
    history = desk.page.locator("#history tbody tr")

    faulty = original.replace("source.input.pin = 21", 'source.input.pin = "x"')
    editor.fill(faulty)
    desk.press("Check")
    line = faulty.splitlines().index('source.input.pin = "x"') + 1
    desk.press(f"Line {line}")
    selection = editor.evaluate("it => it.value.slice(it.selectionStart, it.selectionEnd)")
    assert selection == 'source.input.pin = "x"'

    with desk.page.expect_event("dialog") as warning:
        desk.page.once("dialog", lambda asked: asked.dismiss())
        desk.page.get_by_role("link", name="Overview").click(no_wait_after=True)
    assert warning.value.type == "beforeunload"
    expect(editor).to_have_value(faulty)

    changed = original.replace('name = "commissioning"', 'name = "tests"')
    editor.fill(changed)
    desk.press("Check")
    expect(review.locator("ins")).to_have_text('+name = "tests"')
    desk.press("Apply…")
    desk.dialog.get_by_label("Note").fill(MARKUP)
    desk.submit("Apply")
    expect(trial).to_contain_text(TIME_LEFT)
    expect(desk.open(CONFIGURATION).page.locator("#trial")).to_contain_text(TIME_LEFT)
    desk.press("Confirm")
    expect(history.first).to_contain_text(re.compile(f"{MARKUP}admin · .*Confirmed"))
    assert (api.get("config")["text"], api.get("config")["trial"]) == (changed, None)

    desk.press("Go back to version 1")
    expect(review.locator("del")).to_have_text('-name = "tests"')
    desk.press("Apply…")
    expect(desk.dialog).to_be_visible()
    desk.submit("Apply")
    expect(trial).to_be_visible()
    assert api.get("config")["text"] == original
    desk.press("Roll back")
    expect(history.first).to_contain_text("Rolled back")
    expect(editor).to_have_value(changed)
    expect(desk.page.locator("#link")).to_have_text("Live")


def test_files_go_out_and_come_back_without_losing_edits(api, console):
    original = api.get("config")["text"]
    desk = console("administrator").open("/commissioning/documents")
    workbook = desk.download(desk.page.get_by_role("link", name="Point list"))
    assert "xl/workbook.xml" in zipfile.ZipFile(workbook).namelist()
    paper = api.get("documents")[0]
    saved = desk.download(desk.page.get_by_role("link", name=paper["title"], exact=True))
    assert saved.read_bytes().decode() == api.call("GET", f"documents/{paper['file']}").text

    editor = desk.open(CONFIGURATION).page.get_by_label("Site file")
    backup = desk.download(desk.button("Back up"))
    editor.fill(f"# Mine\n{original}")
    desk.upload("Import a point list…", workbook)
    expect(desk.dialog).to_contain_text("They will be lost")
    desk.submit("Cancel")

    theirs = f"# Theirs\n{original}"
    api.post("config/apply", {"text": theirs, "base": 1, "note": "x", "confirm_within_s": 300})
    api.post("config/confirm")
    expect(desk.button("Keep my text and compare")).to_be_visible()
    expect(desk.button("Apply…")).to_be_disabled()
    assert desk.download(desk.button("Download")).read_text() == f"# Mine\n{original}"

    desk.upload("Import a point list…", workbook)
    expect(desk.dialog).to_be_visible()
    desk.submit("Discard edits")
    expect(editor).to_have_value(theirs)
    expect(desk.page.locator("#review")).to_contain_text("Changes from the point listNone")
    desk.upload("Restore…", backup)
    expect(desk.dialog).to_be_visible()
    desk.submit("Restore")
    expect(desk.page.locator("#trial")).to_contain_text(TIME_LEFT)
    expect(editor).to_have_value(original)


def test_the_test_mode_shows_on_another_console_and_a_verdict_reaches_the_report(api, console):
    other = console("operator").open("/commissioning/laboratory")
    expect(other.page.locator("main")).to_contain_text("for administrators")
    banner = other.open("/").page.locator("#test-mode")
    expect(banner).to_be_hidden()

    desk = console("administrator").open("/commissioning/laboratory")
    desk.press("Start the test mode…")
    desk.submit("Start the test mode")
    expect(banner).to_contain_text("started by admin")
    expect(banner).to_contain_text(TIME_LEFT)
    expect(other.page.locator("#verdict")).to_contain_text("The test mode is on")
    desk.page.get_by_label("Search").fill("line1.current")
    desk.press("Force…")
    desk.dialog.get_by_role("spinbutton").fill("321")
    desk.submit("Force")
    other.open("/measurements")
    expect(other.page.get_by_role("row").filter(has_text="Forced")).to_contain_text("321")

    expect(other.open("/states").row("Forced")).to_contain_text("LEA Nord")

    other.open("/commissioning").page.get_by_label("Search").fill("line1.current")
    row = other.page.locator("tbody tr")
    expect(row).to_contain_text(re.compile("321.*Forced.*321"))
    other.press("Fail")
    other.dialog.get_by_label("Value that the centre received").fill("32.1 A")
    other.dialog.get_by_label("Note").fill(MARKUP)
    other.submit("Fail")
    expect(other.page.locator("#progress")).to_have_text(re.compile(r"Tested: 1 of \d+Failed: 1"))
    with other.page.expect_popup() as report:
        other.page.get_by_role("link", name="Report").click()
    recorded = report.value.get_by_role("row").filter(has_text="32.1 A").first
    for words in ["line1.current", "321", MARKUP, "olga"]:
        expect(recorded).to_contain_text(words)

    desk.press("Release")
    expect(row).not_to_contain_text("Forced")
    desk.press("End the test mode")
    expect(banner).to_be_hidden()
    assert desk.errors == other.errors == []


def test_the_checklist_polls_the_rows_in_sight_and_follows_other_testers(api, console):
    rows = api.get("checklist")["rows"]
    page = console("operator").open("/commissioning").page
    with page.expect_response(re.compile(r"/api/checklist\?rows=")) as polled:
        pass
    assert len(polled.value.json()["rows"]) == 50 < len(rows)

    last_point = [row["item"] for row in rows if ": " not in row["item"]][-1]
    page.get_by_role("searchbox").fill(last_point)
    expect(page.locator(".found .reading").first).to_contain_text("[")
    api.expect("PUT", f"checklist/items/{step(last_point)}", {"passed": False, "note": "crossed"})
    expect(page.locator(".found")).to_contain_text("crossed")
