"""Groups and events with a value, from a protection to the centre, and the vendor's table."""

import json
import socket
import struct
import tomllib
from contextlib import closing

import openpyxl
import pytest

from support.centre import Centre
from support.console import administrator
from support.devices import ScriptedStation
from support.dnp3_master import Master
from support.pointlist import SiteFile
from support.unit import VIGIE, run
from support.waiting import wait_for

# 5 March 2024, 06:07:08.009
THEN = "49 1f 07 06 05 03 18"
HEADER = "TagName,Node,Address,DataType,Modifiers,AccessType,Scaling"
TABLE = f"""{HEADER}
Tag.any,ONS,1:0,Native,,ReadWrite,None
Tag.breaker,ONS,1:1,Native,,Write,None
door,ONS,1:2,Native,,Write,None
other,ONS,2:0,Native,,ReadWrite,None
door,ONS,2:1,Native,,Write,None
"""


def add_relay(plant):
    relay = plant.keep(ScriptedStation())
    plant.tcp_device("relay", "iec104", relay.port, common_address=7)
    return relay


def signal(ioa, kind="single"):
    return {"iec104": {"device": "relay", "kind": kind, "ioa": ioa}}


def answer_interrogation(relay, *data):
    while not relay.hear().startswith("64 01 06"):
        pass
    for asdu in ["64 01 07 00 07 00 00 00 00 14", *data, "64 01 0a 00 07 00 00 00 00 14"]:
        relay.say(asdu)


def is_then(time):
    parts = (time.years, time.months, time.day_of_month, time.hours, time.minutes)
    return (*parts, time.milliseconds, time.invalid) == (24, 3, 5, 6, 7, 8009, False)


def test_g1_a_group_is_on_while_a_member_is_in_alarm_whichever_state_that_is(plant):
    relay = add_relay(plant)
    alarm = {"standard": "bay.teleprotectie"}
    plant.point("teleprotection", signal(1), alarm=alarm, groups=["1:1"])
    plant.point("abnormal", {"group": {"number": 1}})
    plant.point("link", {"master_link": "centre"}, groups=["2:1"])
    plant.point("isolated", {"group": {"number": 2}})
    plant.start()
    answer_interrogation(relay, "01 01 14 00 07 00 01 00 00 01")
    plant.expect(teleprotection=1, abnormal=0, link=1, isolated=0)
    relay.say("01 01 03 00 07 00 01 00 00 00")
    plant.expect(teleprotection=0, abnormal=1)

    plant.centre.close()
    wait_for(lambda: plant.unit.journal("isolated")[-1]["value"]["single"], "the link's group")
    centre = plant.keep(Centre(plant.unit.iec104_port))
    wait_for(lambda: centre.changes(plant.ioas["isolated"])[-2:] == [1, 0], "both its edges")


def test_a16_a_dnp3_masters_link_is_up_only_once_it_has_spoken(plant):
    plant.point("link", {"master_link": "dispatch"})
    plant.start()
    with socket.create_connection(("127.0.0.1", plant.unit.dnp3_port)) as silent:
        assert silent.recv(2) == b"\x05\x64"
        plant.unit.let_time_pass(0.3)
    with closing(Master(plant.unit.dnp3_port).wait_for_start_up()):
        plant.expect(link=1)
    plant.expect(link=0)
    assert plant.centre.changes(plant.ioas["link"]) == [1, 0]


def test_g3_a_member_that_trips_as_its_link_drops_gives_the_group_its_time(plant):
    relay = add_relay(plant)
    plant.point("trip", signal(1), groups=["1:1"])
    plant.point("any", {"group": {"number": 1, "delay_ms": 200}})
    plant.start()
    answer_interrogation(relay, "01 01 14 00 07 00 01 00 00 00")
    plant.expect(any=0)
    relay.hang_up()
    plant.expect_bad("trip", "any")
    relay.hear()
    relay.say(f"1e 01 03 00 07 00 01 00 00 01 {THEN}")
    rise = plant.centre.expect(type=30, ioa=plant.ioas["any"], value=1)
    assert is_then(rise.time)
    assert not rise.flags


def test_a15_a_faults_distance_is_an_event_with_its_value_each_time(plant):
    relay = add_relay(plant)
    alarm = {"standard": "locator.locator_de_defect_distanta_pana_la_locul_defectului_km"}
    plant.point("distance", signal(1, "analog"), analog=True, alarm=alarm)
    plant.start()
    answer_interrogation(relay, "0d 01 14 00 07 00 01 00 00 00 00 00 00 00")
    for time in (THEN, THEN.replace("07 06", "08 06")):
        relay.say(f"24 01 03 00 07 00 01 00 00 {struct.pack('<f', 37.4).hex()} 00 {time}")

    def listed():
        rows = json.loads(run(VIGIE, "events", "--state", plant.unit.state, "--json").stdout)
        return [(row["signal"], row["time"]) for row in rows if row["state"] == "37.4 km"]

    def sent():
        return plant.centre.find(ioa=plant.ioas["distance"], value=pytest.approx(37.4))

    wait_for(lambda: len(listed()) == len(sent()) == 2, "both faults, in the list and the centre")
    text = "Locator de defect: Distanta pana la locul defectului (km)"
    assert listed() == [(text, "2024-03-05T06:08:08.009Z"), (text, "2024-03-05T06:07:08.009Z")]


def as_workbook(table):
    book = openpyxl.Workbook()
    for line in table.splitlines():
        book.active.append(line.split(","))
    return book


@pytest.mark.parametrize(
    "table", [TABLE, TABLE.replace(",", "\t").encode("utf-16"), as_workbook(TABLE)]
)
def test_g5_the_vendors_table_places_members_and_makes_results(tmp_path, table):
    site = SiteFile(tmp_path)
    assert site.take(table)["notes"] == []
    points = {point["name"]: point for point in tomllib.loads(site.text)["point"]}
    assert (points["breaker"]["groups"], points["door"]["groups"]) == (["1:1"], ["1:2", "2:1"])
    assert (points["any"]["source"], points["door"]["description"]) == (
        {"group": {"number": 1}},
        "007",
    )
    assert site.take(table)["changes"] == []


def test_g5_what_the_table_cannot_mean_is_refused_and_what_is_left_out_is_told(tmp_path):
    site = SiteFile(tmp_path)
    for right, wrong, why in [
        ("ONS,1:2", "ONS,40001", 'row 4, column C (Address): "40001" is not a group and an order'),
        ("ONS,1:2", "ONS,", "row 4, column C (Address): give a group and an order"),
        ("ONS,1:2", "COS,1:2", 'the node "ONS" has a group 1 too'),
        ("ONS,1:2", "ONS,1:1", "the place 1:1 is also that of `breaker`"),
        ("door,ONS,1:2", "dor,ONS,1:2", "`dor` is new"),
    ]:
        assert why in site.refusal(TABLE.replace(right, wrong))
    [note] = site.take(TABLE.replace("1:2,Native,", "1:2,Native,Invert"))["notes"]
    assert "(Modifiers)" in note


def test_g5_the_console_imports_the_table_too(make_unit):
    admin = administrator(make_unit(site="substation").start())
    table = f"{HEADER}\nauxiliaries,ONS,50:0,,,,\nrectifier_failed,ONS,50:1,,,,\n"
    site = tomllib.loads(admin.send("POST", "/api/pointlist/import", table).json["text"])
    points = {point["name"]: point for point in site["point"]}
    assert points["rectifier_failed"]["groups"] == ["50:1"]
    assert points["auxiliaries"]["source"] == {"group": {"number": 50}}
