"""The site-test checklist and its report."""

import html
import json
import re
from contextlib import closing

import c104

from support import lib60870
from support.browser import chromium
from support.config import RENAMED, Engineer
from support.console import Client, administrator, staff, step, url
from support.dnp3_master import Master
from support.plan import SPARE_PIN, STATION
from support.waiting import wait_for

POWER_CYCLE = "Site test: power cycle"
FLAGS = {"ONLINE": 1, "RESTART": 2, "COMM_LOST": 4, "LOCAL_FORCED": 16, "OVER_RANGE": 32}
GROUPS = {"binary input": 1, "counter": 20, "analog input": 30}
QUALITIES = {"IV": "Invalid", "NT": "NonTopical", "SB": "Substituted", "OV": "Overflow"}
STATES = {"OFF": "OFF", "ON": "ON", "False": "OFF", "True": "ON"}
UNTAGGED = {c104.Type.M_SP_TB_1: c104.Type.M_SP_NA_1, c104.Type.M_DP_TB_1: c104.Type.M_DP_NA_1}
HOSTILE = "<script>alert(1)</script>"


def items(client):
    return {row["item"]: row for row in client.get("checklist")["rows"]}


def point_rows(client):
    return [row for item, row in items(client).items() if not item.startswith("Command: ")]


def judge(client, item, **finding):
    return client.call("PUT", f"checklist/items/{step(item)}", finding).status


def force_some(admin):
    """Gives the lists more than good values: a forced one, a bad one and one that overflows."""
    served = items(admin)
    analogs = [p["name"] for p in admin.get("points") if p["kind"] == "analog"]
    both = [name for name in analogs if ";" in served.get(name, {}).get("addresses", "")]
    admin.post("lab/mode", {"duration_s": 600})
    admin.expect("PUT", f"lab/points/{step(both[0])}", {"value": -1e12})
    admin.expect("PUT", "lab/points/spare_contact", {"value": True, "quality": ["source_failed"]})


def agree(expected, received):
    """Measurements may move between the two readings, so both are taken again until they agree."""
    last = []

    def same():
        last[:] = received(), expected()
        return last[0] == last[1]

    try:
        wait_for(same, "the checklist and the master to agree")
    finally:
        assert last[0] == last[1]
    return last[0]


def test_d5_sent_is_what_opendnp3_receives(unit):
    admin = administrator(unit)
    force_some(admin)

    def expected():
        found = {}
        for row in point_rows(admin):
            if address := re.match(r"DNP3 (\D+) (\d+)", row["addresses"]):
                value, flags = re.match(r"DNP3 (\S+) \[(.*?)\]", row["sent"]).groups()
                bits = sum(FLAGS[name] for name in re.findall("[A-Z_]+", flags))
                found[GROUPS[address[1]], int(address[2])] = (int(value), bits)
        return found

    with closing(Master(unit.dnp3_port)) as master:
        master.wait_for_start_up()
        held = agree(
            expected, lambda: {(o.group, o.index): (o.value, o.flags) for o in master.poll(0)}
        )
    assert {(-(2**31), 0x31), (1, 0x04)} <= set(held.values())


def as_c104_holds(point):
    flags = {flag for flag, name in QUALITIES.items() if name in str(point.quality)}
    if point.type == c104.Type.M_ME_NA_1:
        return round(float(point.value) * 32768), flags
    return STATES.get(str(point.value).rpartition(".")[2]) or float(point.value), flags


def test_d5_sent_is_what_c104_receives(unit):
    admin = administrator(unit)
    force_some(admin)

    def expected():
        found = {}
        for row in point_rows(admin):
            address = re.search(r"IEC 104 (\d+)", row["addresses"])
            value, *rest = row["sent"].partition("IEC 104 ")[2].split() or [None]
            # A station interrogation leaves out the counters.
            if address and value != "count":
                flags = set(rest) & set(QUALITIES)
                found[int(address[1])] = (STATES.get(value) or float(value), flags)
        return found

    def on_new_point(
        client: c104.Client, station: c104.Station, io_address: int, point_type: c104.Type
    ) -> None:
        # c104 gives a point one type, and drops the rest. An interrogation has no time tags.
        station.add_point(io_address, UNTAGGED.get(point_type, point_type))

    def received():
        lib60870.interrogate(connection, STATION)
        points = [each for each in station.points if "M_IT" not in str(each.type)]
        return {point.io_address: as_c104_holds(point) for point in points}

    client, connection = lib60870.muted_client(unit.iec104_port)
    client.on_new_point(on_new_point)
    station = connection.add_station(STATION)
    try:
        lib60870.start(client, connection)
        held = agree(expected, received)
    finally:
        client.stop()
    assert ("ON", {"IV"}) in held.values()
    assert any(flags >= {"SB", "OV"} for _, flags in held.values())


def test_d5_verdicts_survive_a_kill_and_a_new_checklist_keeps_the_old(unit):
    people = staff(unit)
    operator = people.operator
    unit.set_input(SPARE_PIN, 1)
    wait_for(lambda: items(operator)["spare_contact"]["local"] == "ON [good]", "the contact")
    assert judge(people.viewer, "spare_contact", passed=True) == 403
    assert judge(operator, "nothing", passed=True) == 404
    assert judge(operator, "spare_contact", passed=True, note="x" * 501) == 400
    assert judge(operator, "spare_contact", passed=True, received="1") == 200
    assert judge(operator, POWER_CYCLE, passed=False) == 200
    operator.delete(f"checklist/items/{step(POWER_CYCLE)}")
    assert operator.call("POST", "checklist", {"title": "Again"}).status == 403

    unit.host.kill()
    unit.set_input(SPARE_PIN, 0)
    unit.start_host()
    admin = Client(unit).log_in("admin")
    results = {name: row["result"] for name, row in items(admin).items() if row["result"]}
    assert list(results) == ["spare_contact"]
    kept = [results["spare_contact"][key] for key in ("passed", "local", "sent", "operator")]
    assert kept == [True, "ON [good]", "DNP3 1 [ONLINE]; IEC 104 ON", "olga"]

    admin.post("checklist", {"title": "Again"})
    assert admin.get("checklist")["title"] == "Again"
    assert not any(row["result"] for row in items(admin).values())
    folder = unit.state / "console" / "checklists"
    assert json.loads((folder / "1.json").read_text())["verdicts"] == results

    (folder / "2.json").write_text('{"version": 2}')
    assert judge(admin, POWER_CYCLE, passed=True) == 500
    assert "its format is 2" in admin.call("GET", "checklist").json["error"]


def test_d5_the_report_counts_and_prints_under_the_consoles_policy(unit):
    admin = administrator(unit)
    force_some(admin)
    admin.post("checklist", {"title": HOSTILE})
    assert judge(admin, "spare_contact", passed=True, received=HOSTILE) == 200
    assert judge(admin, POWER_CYCLE, passed=False, note=HOSTILE) == 200
    total = len(items(admin))
    token = admin.post("tokens", {"name": "printer", "role": "viewer"})["token"]
    assert "<script" not in (text := admin.call("GET", "checklist/report").text)
    assert html.unescape(text).count(HOSTILE) == 3

    with chromium() as browser:
        page = browser.new_page(extra_http_headers={"Authorization": f"Bearer {token}"})
        page.goto(f"{url(unit)}/api/checklist/report")

        def under(heading):
            return page.locator(f"h2:text-is('{heading}') ~ table").first.locator("td")

        assert under("Counts").all_inner_texts() == [str(n) for n in (total, 1, 1, total - 2, 1)]
        assert "passed, forced value" in under("Passed").all_inner_texts()
        untested = set(under("Not tested").all_inner_texts())
        assert untested >= {"Site test: link failure", "Site test: documentation"}
        assert page.locator(".signatures td").first.bounding_box()["height"] > 55


def test_rows_can_be_polled_alone_and_the_revision_tells_of_other_changes(unit):
    engineer = Engineer(unit)
    whole = engineer.get("checklist")
    names = [row["item"] for row in whole["rows"]]
    part = engineer.get("checklist", rows=[1, len(names) - 1, len(names)])
    assert [row["item"] for row in part["rows"]] == [names[1], names[-1]]
    assert part["revision"] == whole["revision"]
    assert engineer.call("GET", "checklist", rows=[-1]).status == 400

    assert judge(engineer, POWER_CYCLE, passed=True) == 200
    judged = engineer.get("checklist", rows=[])["revision"]
    engineer.apply(RENAMED)
    assert len({whole["revision"], judged, engineer.get("checklist", rows=[])["revision"]}) == 3
