"""Good quality means good, and no event of a device is lost or given another's time."""

import sqlite3
from contextlib import closing

import pytest

from support import asdus, soak
from support.config import Engineer
from support.devices import Hose, ModbusServer, ScriptedStation, modbus_unit
from support.free_ports import free_port
from support.link import TESTFR_ACT, TESTFR_CON, Link
from support.plant import Plant
from support.two_masters import SECOND
from support.waiting import wait_for

DERIVED = {
    "total": {"sum": ["first", "second"]},
    "greatest": {"max": ["total", "first"]},
    "high": {"threshold": {"of": "total", "above": 10}},
    "any": {"or": ["alarm", "high"]},
    "none": {"not": "any"},
}
READINGS = {"first": 40, "second": 2, "alarm": 1}
RESULTS = {"total": 42, "greatest": 42, "high": 1, "any": 1, "none": 0}

# 2024-03-05 06:07:00 UTC
MINUTE_S = 1_709_618_820


@pytest.fixture
def plant(two_masters):
    return two_masters


@pytest.mark.parametrize("wrong_port", ["refuses", "is silent"])
def test_nothing_stays_good_when_a_new_site_cannot_reach_its_device(plant, wrong_port):
    server = plant.keep(ModbusServer(modbus_unit(1, {0: [40, 2, 1]})))
    plant.table("console", listen=f"127.0.0.1:{plant.unit.console_port}")
    plant.tcp_device("meter", "modbus_tcp", server.port, {"timeout_ms": 1000, "stale_ms": 2000})
    for address, name in enumerate(READINGS):
        plant.modbus_point(name, "meter", address, "bit" if name == "alarm" else "u16")
    for name, source in DERIVED.items():
        plant.point(name, source, analog=RESULTS[name] > 1)
    plant.start()
    plant.expect(**READINGS, **RESULTS)

    hose = plant.keep(Hose(server.port))
    hose.pinched = True
    port = free_port() if wrong_port == "refuses" else hose.port
    engineer = Engineer(plant.unit)
    engineer.apply({f':{server.port}"': f':{port}"'})
    plant.expect_bad(*READINGS, *RESULTS)
    assert [is_good for _, is_good in plant.interrogate("total")] == [False, False]
    engineer.post("config/rollback")
    plant.expect(**READINGS, **RESULTS)


def tagged(type_id, ioa, state, second):
    tag = f"{(second * 1000).to_bytes(2, 'little').hex()} 07 06 05 03 18"
    return f"{type_id:02x} 01 03 00 07 00 {ioa:02x} 00 00 {state:02x} {tag}"


def answer_interrogation(station, trip):
    assert station.hear() == "64 01 06 00 07 00 00 00 00 14"
    station.say("64 01 07 00 07 00 00 00 00 14")
    station.say(f"01 01 14 00 07 00 01 00 00 0{trip}")
    station.say("03 01 14 00 07 00 02 00 00 01")
    station.say("64 01 0a 00 07 00 00 00 00 14")


@pytest.fixture
def station(plant):
    """A protection whose trip is OFF and whose breaker is open, read by a synchronised unit."""
    station = plant.keep(ScriptedStation())
    plant.table("time", irig="B004")
    plant.tcp_device("bay", "iec104", station.port, common_address=7)
    plant.remote_point("trip", "iec104", "bay", "single", ioa=1)
    breaker = {"iec104": {"device": "bay", "kind": "double", "ioa": 2}}
    plant.point("breaker", breaker, iec104={"time_tag": True})
    plant.start()
    answer_interrogation(station, trip=0)
    plant.expect(trip=0)
    return station


def valid_times(centre, ioa):
    """Of a point's ON events whose tags are valid: the device's second, or else the whole tag."""
    events = [e for e in centre.find(ioa=ioa) if e.time and e.value == e.type - 29]
    tags = [event.time for event in events if not event.time.invalid]
    return [tag.milliseconds / 1000 if tag.years == 24 else tag for tag in tags]


def expect_times(plant, name, seconds):
    """The last has come to both masters, and no ON event has any other valid time."""
    ioa, master = plant.ioas[name], plant.master
    wait_for(lambda: seconds[-1] in valid_times(plant.centre, ioa), "the last event")
    assert valid_times(plant.centre, ioa) == seconds
    wait_for(lambda: MINUTE_S + seconds[-1] in master.valid_times(ioa, True), "it by DNP3")
    assert master.valid_times(ioa, True) == [MINUTE_S + second for second in seconds]


def test_each_tagged_event_of_a_device_reaches_masters_though_its_value_repeats(
    plant, station, make_unit
):
    upstream = Plant(make_unit(), plant.stack)
    upstream.tcp_device("bay", "dnp3", plant.unit.dnp3_port, outstation=10, master=0)
    upstream.remote_point("trip", "dnp3", "bay", "single", index=plant.ioas["trip"])
    for second in (1, 2, 3):
        station.say(tagged(30, 1, 1, second))
        station.say(tagged(31, 2, 2, second))
    expect_times(plant, "trip", [1, 2, 3])
    expect_times(plant, "breaker", [1, 2, 3])

    # The same from a DNP3 device, which this unit is to another.
    plant.master.close()
    for second in (4, 5, 6):
        station.say(tagged(30, 1, 1, second))
    upstream.start()
    wait_for(lambda: 6 in valid_times(upstream.centre, 1), "the last event")
    assert valid_times(upstream.centre, 1)[-3:] == [4, 5, 6]


def test_an_event_that_follows_its_interrogation_has_the_devices_time(plant, station):
    plant.unit.host.wait_for_log("locked to IRIG-B")
    station.hang_up()
    answer_interrogation(station, trip=1)
    plant.expect(trip=1)
    station.say(tagged(30, 1, 1, 5))
    expect_times(plant, "trip", [5])


@pytest.mark.soak
def test_a_master_that_returns_to_events_that_it_does_not_carry_holds_up_no_other(plant):
    unit = plant.unit
    plant.contact("contact", 31)
    plant.table("[point]", name="unserved", source={"input": {"pin": 30}})
    plant.start()
    unit.set_input_and_wait(30, 1, "unserved")
    assert plant.backlog_of_second_centre("contact") == []
    plant.disconnect()
    assert unit.host.stop() == 0
    with closing(sqlite3.connect(unit.state / "journal.sqlite")) as journal, journal:
        journal.execute(
            """WITH RECURSIVE copies(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM copies LIMIT ?),
            last AS (SELECT * FROM events WHERE point = 'unserved' ORDER BY seq DESC LIMIT 1)
            INSERT INTO events SELECT NULL, time_ns, time_source, point, entry FROM copies, last""",
            [soak.size(100_000, 990_000)],
        )
        journal.execute(
            "UPDATE cursors SET confirmed = (SELECT max(seq) FROM events) WHERE master = 'centre'"
        )
    unit.start_host()
    unit.set_input_and_wait(31, 1, "contact")

    with Link(unit.iec104_port) as other, Link(unit.iec104_port, SECOND) as returned:
        for _ in range(3):
            other.write(TESTFR_ACT)
            wait_for(lambda: other.read() == TESTFR_CON, "TESTFR con")
        assert not returned.has_frame(), "its backlog was read before the other was answered"
        (event,) = asdus.decode(returned.read_until(30)[6:])
        assert (event.ioa, event.value) == (plant.ioas["contact"], 1)
