"""The console's pages in Chromium, on the example substation."""

import csv
import json
import re
import signal
from contextlib import closing
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from support import asdus, plan
from support.browser import PAGES, Console
from support.console import PASSWORD, staff
from support.unit import ROOT
from support.waiting import wait_for

MARKUP = "<img src=x onerror=alert(1)><b>bold</b>"
ZONE = "Europe/Bucharest"
MARKUP_PIN, DIESEL_PIN = 26, 31
EDITS = {
    "[alarms]\n": f'[alarms]\ntime_zone = "{ZONE}"\n',
    'standard = "auxiliary.defect_redresor", variables.nr = 1': (
        f'signal = "{MARKUP}", priority = "major"'
    ),
}


@pytest.fixture
def unit(make_unit):
    return make_unit(EDITS, site="substation").start()


def test_a11_an_alarm_arrives_live_and_only_the_stacks_holder_acknowledges(unit, api, console):
    desk = console("operator", "north desk").open("/alarms")
    other = console("administrator").open("/alarms")
    unit.set_input(DIESEL_PIN, True)
    for each in (desk, other):
        expect(each.row("diesel")).to_have_attribute("data-phase", "new")
        expect(each.page.locator("#summary")).to_contain_text("1 to acknowledge")

    [alarm] = [row for row in api.get("alarms")["rows"] if row["point"] == "spare_contact"]
    local = datetime.fromisoformat(alarm["time"]).astimezone(ZoneInfo(ZONE))
    expect(desk.column("date", desk.row("diesel"))).to_have_text(f"{local:%d/%m/%Y}")
    expect(desk.column("time", desk.row("diesel"))).to_contain_text(f"{local:%H-%M-%S.%f}"[:-3])

    desk.press("Take the stack")
    expect(other.page.locator("#holder")).to_have_text("Held by olga at north desk.")
    other.click(other.row("diesel"))
    other.press("Acknowledge")
    expect(other.notice).to_have_text("Take the stack before you acknowledge.")
    expect(desk.row("diesel")).to_have_attribute("data-phase", "new")

    desk.click(desk.row("diesel"), button="right")
    desk.page.get_by_role("menuitem", name="Acknowledge").click()
    for each in (desk, other):
        expect(each.row("diesel")).to_have_attribute("data-phase", "acknowledged")

    unit.set_input(DIESEL_PIN, False)
    expect(desk.row("diesel")).to_have_attribute("data-phase", "cleared")
    desk.page.locator("#grid").press("Control+a")
    desk.page.keyboard.press("Enter")
    expect(other.row("diesel")).to_have_count(0)
    desk.press("Give up the stack")
    expect(other.page.locator("#holder")).to_have_text("Nobody holds this stack.")


def test_a11_rows_are_selected_with_shift_ctrl_and_keys_and_columns_resize(api, console):
    desk = console("viewer").open("/states")
    cells = desk.column("signal")
    desk.click(cells.nth(1))
    desk.click(cells.nth(4), modifiers=["Shift"])
    expect(desk.selected).to_have_count(4)
    desk.click(cells.nth(7), modifiers=["Control"])
    expect(desk.status).to_contain_text("Row 8 · Selected: 5")
    desk.page.keyboard.press("Shift+ArrowDown")
    expect(desk.selected).to_have_count(2)
    desk.press("Select all")
    expect(desk.status).to_contain_text(f"Selected: {api.get('states')['total']}")
    desk.press("Select none")
    expect(desk.selected).to_have_count(0)

    heading = desk.page.get_by_role("columnheader", name="Signal")
    before = heading.bounding_box()
    heading.locator(".grip").hover()
    desk.page.mouse.down()
    desk.page.mouse.move(before["x"] + 200, before["y"])
    desk.page.mouse.up()
    assert heading.bounding_box()["width"] == pytest.approx(200, abs=8)


def test_a11_rows_stay_in_place_while_the_menu_is_open(unit, console):
    desk = console("operator").open("/alarms")
    unit.set_input(DIESEL_PIN, True)
    desk.click(desk.row("diesel"), button="right")
    unit.set_input(MARKUP_PIN, True)
    expect(desk.page.locator("#held")).to_be_visible()
    expect(desk.row(MARKUP)).to_have_count(0)
    desk.page.keyboard.press("Escape")
    expect(desk.rows.first).to_contain_text(MARKUP)
    expect(desk.selected).to_contain_text("diesel")


def test_a11_a_view_is_filtered_sorted_saved_exported_and_reported(console):
    desk = console("viewer", "north desk").open("/states")
    desk.click(desk.column("signal", desk.row("Pozitie I")).first)
    desk.press("Filter by selection")
    expect(desk.column("signal")).to_have_text(["Pozitie I"] * 7)

    desk.press("Filter…")
    for line, value in [(1, r"\LEA"), (2, "Sud")]:
        desk.dialog.get_by_label("Column").nth(line).select_option("equipment")
        desk.dialog.get_by_label("Value").nth(line).fill(value)
    desk.dialog.get_by_label("NOT").nth(2).check()
    desk.submit("Apply")
    places = [r"Valea Mica\110kV\LEA Nord\I", r"Valea Mica\20kV\LEA Moara\I"]
    for order, arrow in [(places, "↑"), (places[::-1], "↓"), (places, "")]:
        desk.press("Equipment")
        expect(desk.page.locator("#view")).to_have_text(re.compile(f"{arrow or 'Sud.'}$"))
        expect(desk.column("equipment")).to_have_text(order)

    desk.press("Sort…")
    for line, column in enumerate(["priority", "signal", "equipment"]):
        desk.dialog.get_by_label("Column").nth(line).select_option(column)
    desk.dialog.get_by_label("Order").nth(2).select_option("down")
    desk.submit("Apply")
    desk.press("Save filter…")
    desk.dialog.get_by_label("Name").fill("Lines / breakers")
    desk.submit("Save")
    desk.press("Reset view")
    expect(desk.status).to_contain_text("No filter")

    desk.open("/states").press("Saved filters…")
    expect(desk.dialog).to_be_visible()
    desk.submit("Lines / breakers")
    expect(desk.column("equipment")).to_have_text(places[::-1])
    with desk.page.expect_download() as download:
        desk.press("Export CSV")
    _, *exported = csv.reader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [row[2] for row in exported] == places[::-1]

    desk.press("Report…")
    desk.dialog.get_by_label("Title").fill("Night shift")
    desk.press("Preview")
    sheet = desk.page.locator(".sheet")
    expect(sheet).to_contain_text(re.compile("Night shift.*by victor at north desk"))
    expect(sheet.locator("td:nth-child(3)")).to_have_text(places[::-1])
    desk.page.emulate_media(media="print")
    expect(sheet).to_be_visible()
    expect(desk.page.locator("#grid")).to_be_hidden()
    assert desk.errors == []


def test_a5_a_major_named_like_html_stays_text_blinks_and_sounds_as_set(unit, console):
    desk = console("administrator")
    desk.page.add_init_script(
        """window.tones = [];
        const start = OscillatorNode.prototype.start;
        OscillatorNode.prototype.start = function () {
          tones.push(this.frequency.value);
          start.call(this);
        };"""
    )
    unit.set_input(MARKUP_PIN, True)
    row = desk.open("/alarms").row(MARKUP)
    expect(desk.column("signal", row)).to_have_text(MARKUP)
    expect(desk.page.locator("main img, main b")).to_have_count(0)

    def shows(text, background):
        script = """(row, wanted) => new Promise((resolve) => setInterval(() => {
          const { color, backgroundColor } = getComputedStyle(row);
          if (`${color} on ${backgroundColor}` === wanted) resolve(true);
        }, 20) && setTimeout(resolve, 20000, false))"""
        return row.evaluate(script, f"rgb{text} on rgb{background}")

    red, black, blue = (255, 59, 48), (0, 0, 0), (0, 0, 255)
    assert shows(red, black) and shows(black, red)

    desk.open("/administration/lists")
    desk.page.get_by_label("Major, new: Background").fill("#0000ff")
    desk.page.get_by_label("Major, new: Tone").fill("440")
    desk.button("Save").first.click()
    wait_for(lambda: 440 in desk.page.evaluate("tones"), "the new tone, away from the list")
    expect(desk.page.locator("#sound")).to_be_hidden()
    desk.open("/alarms")
    assert shows(red, blue)
    assert desk.errors == []


def test_a_relay_moves_only_when_an_operator_selects_and_confirms(unit, console):
    viewer = console("viewer").open("/commands")
    expect(viewer.button("Select OFF").first).to_be_disabled()
    expect(viewer.open("/alarms").button("Take the stack")).to_be_disabled()
    expect(viewer.open("/administration").page.locator("main")).to_contain_text("administrators")

    desk = console("operator").open("/commands")
    for line, answer in [(0, "Cancel"), (1, "Confirm")]:
        desk.button("Select OFF").nth(line).click()
        expect(desk.dialog).to_contain_text("The selection lapses in")
        assert unit.closings() == {}
        desk.submit(answer)
    wait_for(lambda: unit.closings() == {3: 1}, "the second line's opening relay")


def test_a9_the_administrator_sets_limits_and_makes_an_account(api, console):
    desk = console("administrator").open("/administration")
    desk.page.get_by_label("Search").fill("line1.current")
    desk.press("Edit")
    desk.dialog.get_by_label("High warning").fill("500")
    desk.press("Save")
    expect(desk.dialog.get_by_role("alert")).to_contain_text("Refused")
    desk.dialog.get_by_label("High alarm").fill("600")
    desk.dialog.get_by_label("Blocked").check()
    desk.submit("Save")
    [point] = api.get("points", name="line1.current")
    assert (point["limits"]["high_alarm"], point["blocked"]) == (600, True)

    desk.open("/administration/access").press("New account")
    desk.dialog.get_by_label("Name").fill("nina")
    desk.press("Save")
    one_time = desk.page.locator("code").inner_text()

    newcomer = console()
    newcomer.submit_login("nina", "not the password")
    expect(newcomer.page.get_by_role("alert")).to_contain_text("wrong")
    newcomer.submit_login("nina", one_time)
    for name, value in [("old", one_time), ("new", PASSWORD), ("again", PASSWORD)]:
        newcomer.page.locator(f"[name={name}]").fill(value)
    newcomer.press("Change password")
    expect(newcomer.page.locator("#verdict")).to_contain_text("No master is connected")


def test_a11_a_short_retention_fills_the_archive_and_the_offline_files(unit, api, console):
    desk = console("administrator").open("/administration/lists")
    desk.page.get_by_label("List: events").fill("10")
    desk.page.get_by_label("Archive: events").fill("10")
    desk.page.keyboard.press("Enter")
    expect(desk.notice).to_have_text("Saved.")
    for number in range(30):
        api.post("tokens", {"name": f"script{number}", "role": "viewer"})
    expect(desk.open("/archive").rows.first).to_contain_text("script")

    wait_for(lambda: api.get("files"), "an offline file")
    expect(desk.open("/files").rows.first).to_be_visible()
    stored = api.get(f"files/{desk.page.locator('#file').input_value()}")["rows"]
    expect(desk.column("signal")).to_have_text([row["signal"] for row in stored])


def test_a_healthy_plant_shows_its_arming_and_a_trend(browser, make_unit, make_centre):
    plant = make_unit().start()
    staff(plant)
    make_centre(plant).order(asdus.arming(plan.LOAD2.arm, asdus.Trigger().elements()))
    with closing(Console(browser, plant)) as desk:
        expect(desk.log_in("viewer").page.locator("#verdict")).to_contain_text("is healthy")
        loads = desk.open("/arming").page.locator("tbody tr")
        expect(loads.nth(0)).to_contain_text("Not armed")
        expect(loads.nth(1)).to_contain_text(re.compile(r"Armed\d+ min \d\d s"))
        line = desk.open("/measurements").page.locator(".trend .value")
        expect(line).to_have_attribute("d", re.compile(r"^M[\d. ]+h0H"))


def test_a_silent_unit_and_an_ended_session_are_shown_plainly(unit, api, console):
    desk = console("operator").open("/alarms")
    banner = desk.page.get_by_role("alert")
    unit.host.popen.send_signal(signal.SIGSTOP)
    expect(banner).to_contain_text("Connection lost")
    unit.host.popen.send_signal(signal.SIGCONT)
    unit.set_input(DIESEL_PIN, True)
    expect(desk.row("diesel")).to_be_visible()
    expect(banner).to_have_count(0)

    half_loaded = console("viewer").page
    half_loaded.route("**/static/grid.js", lambda route: route.abort())
    half_loaded.goto("/alarms")
    expect(half_loaded.get_by_text("has not finished loading")).to_be_visible()

    api.delete("accounts/olga")
    expect(banner).to_contain_text("Your session has ended")


def test_every_page_loads_without_an_error_in_every_language(console):
    desk = console("administrator")
    for language in ["fr", "ro", "en"]:
        words = json.loads((ROOT / f"host/hmi/console/locales/{language}.json").read_text())
        with desk.page.expect_navigation():
            desk.page.locator("#language").select_option(language)
        for path in PAGES:
            expect(desk.open(path).page.locator("#link")).to_have_text(words["link.live"])
            filled = "#content .card, #grid tbody tr, #empty, #password button:enabled"
            expect(desk.page.locator(filled).filter(visible=True).first).to_be_visible()
            assert desk.errors == [], f"{path} in {language}"


def test_a8_the_administrator_assigns_a_console_to_the_dispatchers_stack(console):
    desk = console("operator").open("/alarms")
    desk.page.locator("#stack").select_option("dispatch")
    expect(desk.page.locator("#holder")).to_contain_text("not assigned")
    expect(desk.button("Take the stack")).to_be_disabled()

    office = console("administrator").open("/administration/lists")
    office.page.get_by_role("textbox", name="dispatch").last.fill("dispecer\nolga")
    office.button("Save").last.click()
    desk.press("Take the stack")
    expect(desk.page.locator("#holder")).to_have_text("This console acknowledges.")
    assert desk.errors + office.errors == []
