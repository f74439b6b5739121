"""What the gate knows when a command is sent, and what a station says of it afterwards."""

from datetime import UTC, datetime, timedelta

import pytest

from support import asdus
from support.commanded import BREAKER, ModbusDevice, is_positive, set_point
from support.config import Engineer
from support.devices import ScriptedStation
from support.waiting import wait_for

EARTH, CLOSE, OPEN = "07 00 01 00 00", "07 00 0a 00 00 02", "07 00 0a 00 00 01"
SELECT_CLOSE = "07 00 0a 00 00 82"


def coil(address):
    return {"modbus": {"device": "ied", "address": address, "type": "bit"}}


@pytest.fixture
def device(plant):
    device = plant.keep(ModbusDevice())
    plant.tcp_device("ied", "modbus_tcp", device.port)
    plant.modbus_point("breaker", "ied", 0, "bit")
    plant.modbus_point("earth", "ied", 1, "bit")
    return device


@pytest.mark.parametrize("key", ["interlock", "blocked_by"])
def test_two_switches_that_guard_each_other_are_not_both_closed(plant, device, key):
    plant.table("gate", feedback_timeout_ms=600_000)
    for address, (own, other) in enumerate([("breaker", "earth"), ("earth", "breaker")]):
        guard = {key: {"on": [f"{other} is open"]} if key == "interlock" else other}
        plant.command(own, coil(address), iec104={"ioa": 700 + address}, feedback=own, **guard)
    plant.start()
    plant.expect(breaker=0, earth=0)
    plant.centre.order(asdus.single(700))
    assert plant.centre.is_refused(asdus.single(701))
    assert device.operated == [(5, 0, [True])]


def test_rounding_never_takes_a_set_point_out_of_its_range(plant, device):
    for ioa, limits, scale in [
        (700, [0.5, 2.5], 1),
        (701, [0.95, 1.1], 0.01),
        (702, [0.2, 0.4], 1),
    ]:
        action = {"modbus": {"device": "ied", "address": 4, "type": "u16", "scale": scale}}
        plant.command(f"c{ioa}", action, iec104={"ioa": ioa}, range=limits)
    plant.start()
    plant.expect(breaker=0)
    for ioa, value in [(700, 2.5), (700, 0.5), (701, 0.95), (701, 1.1)]:
        plant.centre.order(set_point(ioa, value))
    assert plant.centre.is_refused(set_point(702, 0.3))
    assert [words for _, _, words in device.operated] == [[2], [1], [95], [110]]


def test_an_apply_keeps_a_command_failure_and_voids_a_selection(plant, device):
    plant.table("console", listen=f"127.0.0.1:{plant.unit.console_port}")
    plant.table("gate", feedback_timeout_ms=100, select_timeout_s=600)
    plant.point("failure", {"diagnostic": "command_failure"})
    plant.command("breaker", coil(0), iec104={"ioa": 700}, feedback="breaker")
    plant.command("lamp", {"latch": {"relay": 6}}, iec104={"ioa": 701})
    plant.start()
    plant.expect(breaker=0)
    plant.centre.order(asdus.single(700))
    plant.expect(failure=1)
    plant.centre.order(asdus.single(701, select=True))

    Engineer(plant.unit).apply({"relay = 6": "relay = 7"})
    assert plant.centre.is_refused(asdus.single(701))
    assert plant.unit.closings() == {}
    assert plant.centre.interrogate()[plant.ioas["failure"]].value == 1
    device.write(1, 0, [1])
    plant.expect(failure=0)


def start_station(plant, earth=0, timers=None, **action):
    """A station whose breaker may close only while its earth switch is open."""
    station = plant.keep(ScriptedStation())
    plant.tcp_device("ied", "iec104", station.port, timers, common_address=7)
    plant.remote_point("earth", "iec104", "ied", "single", ioa=1)
    plant.point("failure", {"diagnostic": "command_failure"})
    plant.command(
        "breaker",
        {"iec104": {"device": "ied", "kind": "double", "ioa": 10} | action},
        iec104={"ioa": BREAKER},
        interlock={"on": ["earth is open"]},
    )
    plant.start()
    assert station.hear() == "64 01 06 00 07 00 00 00 00 14"
    station.say("64 01 07 00 07 00 00 00 00 14")
    station.say(f"01 01 14 00 {EARTH} 0{earth}")
    station.say("64 01 0a 00 07 00 00 00 00 14")
    plant.expect(earth=earth)
    return station


def test_an_interlock_that_fails_during_the_devices_select_stops_the_execute(plant):
    plant.table("gate", command_timeout_ms=60_000)
    station = start_station(plant, timers={"timeout_ms": 60_000}, select=True)
    plant.centre.send(asdus.single(BREAKER))
    assert station.hear() == f"2e 01 06 00 {SELECT_CLOSE}"
    station.say(f"01 01 03 00 {EARTH} 01")
    plant.expect(earth=1)
    station.say(f"2e 01 07 00 {SELECT_CLOSE}")
    assert not is_positive(plant.centre.expect(type=45))
    plant.centre.send(asdus.single(BREAKER, False))
    assert station.hear() == "2e 01 06 00 07 00 0a 00 00 81"


def test_an_event_that_is_older_than_the_interrogation_satisfies_no_interlock(plant):
    station = start_station(plant, earth=1)
    long_ago = asdus.time_tag(datetime.now(UTC) - timedelta(hours=1))
    station.say(f"1e 01 03 00 {EARTH} 00 {asdus.single(0, time=long_ago)[-7:].hex()}")
    plant.expect(earth=0)
    assert plant.centre.is_refused(asdus.single(BREAKER))
    station.say(f"01 01 14 00 {EARTH} 00")
    station.say(f"01 01 03 00 {EARTH} 00")
    plant.centre.send(asdus.single(BREAKER))
    assert station.hear() == f"2e 01 06 00 {CLOSE}"


def test_another_states_confirmation_is_none_and_the_opposite_command_need_not_wait(plant):
    station = start_station(plant, timers={"timeout_ms": 2000})
    plant.centre.send(asdus.single(BREAKER))
    assert station.hear() == f"2e 01 06 00 {CLOSE}"
    station.say(f"2e 01 07 00 {OPEN}")
    assert not is_positive(plant.centre.expect(type=45))
    assert plant.centre.is_refused(asdus.single(BREAKER))

    since = plant.centre.mark()
    plant.centre.send(asdus.single(BREAKER, False))
    assert station.hear() == f"2e 01 06 00 {OPEN}"
    station.say(f"2e 01 47 00 {CLOSE}")
    station.say(f"2e 01 07 00 {OPEN}")
    assert is_positive(plant.centre.expect(since, type=45))


def test_a_negative_termination_is_journaled_and_raises_command_failure(plant):
    station = start_station(plant)
    plant.centre.send(asdus.single(BREAKER))
    assert station.hear() == f"2e 01 06 00 {CLOSE}"
    station.say(f"2e 01 07 00 {CLOSE}")
    assert is_positive(plant.centre.expect(type=45))
    assert plant.holds("failure") == (0, set())
    station.say(f"2e 01 4a 00 {CLOSE}")
    plant.expect(failure=1)
    wait_for(
        lambda: any(it.get("request") == "finish breaker" for it in plant.unit.journal()), "it"
    )
