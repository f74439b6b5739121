"""Each monitor type of IEC 60870-5-101 and -104, from a station to a master."""

import json
from datetime import UTC, datetime, timedelta

import c104
import opendnp3 as dnp3
import pytest

from support import asdus
from support.acquisition import expect_count, words
from support.console import administrator
from support.devices import ModbusServer, Outstation, ScriptedStation, Station, modbus_unit
from support.dnp3_master import ONLINE, Master
from support.unit import VIGIE, run

THEN = datetime(2024, 3, 5, 6, 7, 8, 9000, UTC)


def bits(number):
    return number.to_bytes(4, "little")


def test_step_positions_and_bitstrings_go_from_each_protocol_to_each_master(plant):
    station = plant.keep(
        Station(
            {
                1: (c104.Type.M_ST_TB_1, c104.StepInfo(c104.Int7(-3), False)),
                2: (c104.Type.M_BO_TB_1, c104.BinaryInfo(c104.Byte32(bits(0x8000_0201)))),
            }
        )
    )
    server = plant.keep(ModbusServer(modbus_unit(1, {0: [17, *words("I", 0x0102_0304)]})))
    outstation = plant.keep(Outstation((dnp3.Analog(12), 0), (dnp3.Analog(-2), 1)))
    plant.tcp_device("bay", "iec104", station.port, common_address=Station.ADDRESS)
    plant.tcp_device("meter", "modbus_tcp", server.port)
    plant.tcp_device("relay", "dnp3", outstation.port, outstation=Outstation.ADDRESS)
    for index, (name, kind) in enumerate({"tap": "step", "flags": "bitstring"}.items()):
        source = {"device": "bay", "kind": kind, "ioa": index + 1}
        plant.point(name, {"iec104": source}, dnp3={"index": index})
        plant.modbus_point(f"modbus_{name}", "meter", index, ["i16", "u32"][index], kind=kind)
        plant.remote_point(f"dnp3_{name}", "dnp3", "relay", kind, index=index)
    plant.point("low", {"threshold": {"of": "tap", "below": 0}})
    plant.table("console", listen=f"127.0.0.1:{plant.unit.console_port}")
    plant.start()
    master = plant.keep(Master(plant.unit.dnp3_port)).wait_for_start_up()

    plant.expect(tap=-3, modbus_tap=17, dnp3_tap=12, low=1)
    plant.expect(flags=bits(0x8000_0201), modbus_flags=bits(0x0102_0304))
    plant.expect(dnp3_flags=bits(0xFFFF_FFFE))
    master.wait_until_holds("analog", 1, 0x8000_0201 - 2**32)
    answer = plant.centre.interrogate()
    assert [answer[plant.ioas[name]].type for name in ("tap", "flags")] == [5, 7]

    since = plant.centre.mark()
    station.report(1, c104.StepInfo(c104.Int7(-2), True, recorded_at=THEN))
    plant.expect_bad("low")
    for position in (-2, -1, 0):
        station.report(1, c104.StepInfo(c104.Int7(position), False, recorded_at=THEN))
    station.report(2, c104.BinaryInfo(c104.Byte32(bits(5)), recorded_at=THEN))
    assert plant.centre.expect(since, type=33, value=bits(5)).time.milliseconds == 8009
    assert plant.centre.expect(since, type=32).time.milliseconds == 8009
    assert [each.value for each in plant.centre.find(since, type=32)] == [-2, -2, -1, 0]
    master.wait_until_holds("analog", 0, 0)
    assert [each.value for each in master.events("analog", 0)][-4:] == [-2, -2, -1, 0]

    server.write(1, 0, [64])
    outstation.report((dnp3.Analog(-65, dnp3.Flags(ONLINE)), 0))
    plant.expect_bad("modbus_tap", "dnp3_tap")

    api = administrator(plant.unit)
    for state in ["-2 (transient)", "-2", "-1", "0"]:
        api.wait_for_event("tap", state)
    api.wait_for_event("flags", "0x00000005")
    [shown] = api.get("points", name="tap")
    assert (shown["kind"], shown["value"], shown["transient"]) == ("step", 0, False)
    api.post("lab/mode", {"duration_s": 60})
    api.expect("PUT", "lab/points/tap", {"value": 9})
    plant.centre.wait_until_holds(plant.ioas["tap"], 9, "substituted", "invalid")
    assert api.call("PUT", "lab/points/tap", {"value": 64}).status == 400

    address = f"127.0.0.1:{plant.unit.iec104_port}"
    printed = run(VIGIE, "centre", "interrogate", address, "--json").stdout.splitlines()
    assert ("bitstring", 5) in [(it["type"], it["value"]) for it in map(json.loads, printed)]


def test_protection_events_keep_their_times_and_no_interrogation_spoils_them(plant):
    elapsed, starts, trips = c104.UInt16(85), c104.StartEvents, c104.OutputCircuits
    event = c104.ProtectionEventInfo(c104.EventState.ON, elapsed, recorded_at=THEN)
    start = c104.ProtectionStartInfo(starts.General | starts.PhaseL2, elapsed, recorded_at=THEN)
    trip = c104.ProtectionCircuitInfo(trips.General | trips.PhaseL3, elapsed, recorded_at=THEN)
    points = {
        1: (c104.Type.M_EP_TD_1, event),
        2: (c104.Type.M_EP_TE_1, start),
        3: (c104.Type.M_EP_TF_1, trip),
        4: (c104.Type.M_SP_NA_1, c104.SingleInfo(False)),
    }
    station = plant.keep(Station(points))
    plant.tcp_device("bay", "iec104", station.port, common_address=7, interrogation_s=1)
    for name, kind, keys in [
        ("event", "single", {"ioa": 1}),
        ("elapsed", "analog", {"ioa": 1, "elapsed": True}),
        ("start_l1", "single", {"ioa": 2, "bit": 1}),
        ("start_l2", "single", {"ioa": 2, "bit": 2}),
        ("trip", "single", {"ioa": 3}),
        ("circuits", "bitstring", {"ioa": 3}),
    ]:
        plant.remote_point(name, "iec104", "bay", kind, events_only=True, **keys)
    plant.remote_point("closed", "iec104", "bay", "single", ioa=4)
    plant.point("failure", {"diagnostic": "acquisition_failure"})
    plant.start()

    plant.expect(closed=0, failure=0)
    for ioa in (1, 2, 2, 3):
        station.report(ioa, points[ioa][1])
    values = {"event": 1, "elapsed": 85, "start_l1": 0, "start_l2": 1, "trip": 1}
    plant.expect(**values, circuits=bits(0b1001))
    timed = {
        name: sum(it.time.milliseconds == 8009 and not it.time.invalid for it in events)
        for name in values
        if (events := plant.centre.find(type=30, ioa=plant.ioas[name]))
    }
    assert timed == {"event": 1, "start_l1": 0, "start_l2": 2, "trip": 1}
    for closed in (True, False):
        station.set(4, c104.SingleInfo(closed))
        plant.expect(closed=closed)
    assert (plant.bad(), plant.holds("failure")) == (set(), (0, set()))


@pytest.fixture
def scripted(plant):
    """Starts the plant on a station that answers its interrogation with the ASDUs given."""
    station = plant.keep(ScriptedStation())
    plant.tcp_device("bay", "iec104", station.port, common_address=7, interrogation_s=0)
    plant.table("time", ntp=False)

    def start(*data):
        plant.start()
        assert station.hear() == "64 01 06 00 07 00 00 00 00 14"
        for asdu in ["64 01 07 00 0700 000000 14", *data, "64 01 0a 00 0700 000000 14"]:
            station.say(asdu)
        return station

    return start


def spontaneous(type_id, ioa, octets):
    return f"{type_id:02x} 01 03 00 0700 {ioa:02x}0000 {octets}"


def short_tag(at):
    milliseconds = at.second * 1000 + at.microsecond // 1000
    return f"{milliseconds.to_bytes(2, 'little').hex()} {at.minute:02x}"


def test_the_types_with_short_tags_or_no_quality_are_read(plant, scripted):
    cases = {
        2: ("single", "01", 1),
        4: ("double", "02", 2),
        6: ("step", "7f 00", -1),
        8: ("bitstring", "01020304 00", bits(0x0403_0201)),
        10: ("analog", "0040 00", 0.5),
        12: ("analog", "feff 00", -2),
        14: ("analog", "0000c0bf 00", -1.5),
        16: ("counter", "d2040000 00", 1234),
        17: ("double", "01 5500", 1),
        18: ("single", "01 00 5500", 1),
        19: ("single", "01 00 5500", 1),
        21: ("analog", "00c0", -0.5),
    }
    for type_id, (kind, *_) in cases.items():
        plant.remote_point(f"t{type_id}", "iec104", "bay", kind, ioa=type_id, events_only=True)
    station = scripted()

    def time_of(on, at):
        since = plant.centre.mark()
        station.say(spontaneous(2, 2, f"0{on} {short_tag(at)}"))
        time = plant.centre.expect(since, type=30, ioa=plant.ioas["t2"], value=on).time
        assert (time.hours, time.minutes, time.milliseconds // 1000) == at.timetuple()[3:6]
        return "invalid" if time.invalid else "valid"

    for type_id, (kind, octets, value) in cases.items():
        tag = "" if type_id == 21 else short_tag(datetime.now(UTC))
        station.say(spontaneous(type_id, type_id, f"{octets} {tag}"))
        if kind == "counter":
            expect_count(plant, f"t{type_id}", value)
        else:
            plant.expect(**{f"t{type_id}": value})
    assert time_of(0, datetime.now(UTC)) == "invalid", "nothing vouches for the hour"
    plant.centre.order(asdus.clock())
    assert time_of(1, datetime.now(UTC) - timedelta(seconds=3)) == "valid"
    assert time_of(0, datetime.now(UTC) - timedelta(minutes=40)) == "invalid"


def test_packed_bits_give_the_events_of_those_that_changed(plant, scripted):
    for name, (ioa, bit) in {"a": (1, 0), "b": (1, 15), "c": (2, 0), "d": (2, 31)}.items():
        plant.remote_point(name, "iec104", "bay", "single", ioa=ioa, bit=bit)
    station = scripted(
        "14 01 14 00 0700 010000 0000 0000 00", "07 01 14 00 0700 020000 00000000 00"
    )

    plant.expect(a=0, b=0, c=0, d=0)
    since = plant.centre.mark()
    station.say(spontaneous(20, 1, "0080 0180 00"))  # One is ON. The other has come and gone.
    station.say(spontaneous(33, 2, "00000080 00 491f 07 06 05 03 18"))
    plant.expect(d=1)
    events = {
        name: [each.value for each in plant.centre.find(since, ioa=ioa)]
        for name, ioa in plant.ioas.items()
    }
    assert events == {"a": [1, 0], "b": [1], "c": [], "d": [1]}
    assert plant.centre.find(since, ioa=plant.ioas["d"])[0].time.milliseconds == 8009


def test_a_type_that_a_point_cannot_take_turns_it_bad_and_the_log_says_why(plant, scripted):
    for ioa, name in enumerate(["trip", "other"], 1):
        plant.remote_point(name, "iec104", "bay", "single", ioa=ioa)
    station = scripted("01 82 14 00 0700 010000 01 01")

    for type_id, octets in [(13, "0000c0bf 00"), (7, "01000000 00"), (41, "00"), (200, "aabb")]:
        plant.expect(trip=1, other=1)
        for _ in range(3):
            station.say(spontaneous(type_id, 1, octets))
        plant.expect_bad("trip")
        why = f"device `bay` sends 0x000001 as type {type_id}, which `trip` cannot take"
        assert plant.log_count(why) == 1
        station.say(spontaneous(1, 1, "01"))
    station.say("2d 01 0a 00 0700 010000 01")  # The end of another master's command.
    assert plant.centre.interrogate()[plant.ioas["trip"]].flags == set()
