"""Reading the plant's devices, which are independent stacks."""

import asyncio
import math
import socket
import struct
from contextlib import ExitStack
from datetime import UTC, datetime

import c104
import opendnp3 as dnp3
import pytest
from hat.drivers.iec60870.encodings import iec104

from support import asdus
from support.devices import (
    Cable,
    Hose,
    ModbusServer,
    Outstation,
    ScriptedStation,
    Station,
    modbus_unit,
)
from support.dnp3_master import ONLINE, Master
from support.plant import Plant
from support.unit import VIGIE, run, with_settings
from support.waiting import wait_for

THEN = datetime(2024, 3, 5, 6, 7, 8, 9000, UTC)
OVER_RANGE = 0x20
READ_HOLDING = 3


@pytest.fixture
def plant(make_unit):
    with ExitStack() as stack:
        yield Plant(make_unit(), stack)


def words(layout, value):
    octets = struct.pack(f">{layout}", value)
    return list(struct.unpack(f">{len(octets) // 2}H", octets))


def assert_timed_then(plant, name):
    time = plant.centre.find(ioa=plant.ioas[name])[-1].time
    date = (time.years, time.months, time.day_of_month)
    assert (*date, time.hours, time.minutes, time.milliseconds) == (24, 3, 5, 6, 7, 8009)
    assert not time.invalid


def expect_count(plant, name, count):
    request = asdus.encode(101, 0, iec104.IoElement_C_CI_NA(5, iec104.FreezeCode.READ))

    def arrived():
        plant.centre.order(request)
        return plant.holds(name) == (count, set())

    wait_for(arrived, f"{name} to be {count}")


def test_modbus_types_and_word_orders_arrive_in_merged_reads(plant):
    # 1234.5 is 44 9A 50 00.
    orders = [0x449A, 0x5000, 0x5000, 0x449A, 0x9A44, 0x0050, 0x0050, 0x9A44]
    holding = {0: [*orders, 0, 0, *words("h", -20), 0b1001, *words("I", 70_000)]}
    tables = {"inputs": {5: words("d", -0.25)}, "coils": [False, True], "discrete": [True, False]}
    server = plant.keep(ModbusServer(modbus_unit(1, holding, **tables)))
    plant.tcp_device("meter", "modbus_tcp", server.port)
    for place, order in enumerate(["ABCD", "CDAB", "BADC", "DCBA"]):
        plant.modbus_point(order, "meter", 2 * place, "f32", order=order)
    plant.modbus_point("scaled", "meter", 10, "i16", scale=0.5, offset=3)
    plant.modbus_point("bit", "meter", 11, "bit", bit=3)
    plant.modbus_point("energy", "meter", 12, "counter")
    plant.modbus_point("wide", "meter", 5, "f64", table="input")
    plant.modbus_point("coil", "meter", 1, "bit", table="coil")
    plant.modbus_point("breaker", "meter", 0, "double", table="discrete")
    plant.start()

    plant.expect(ABCD=1234.5, CDAB=1234.5, BADC=1234.5, DCBA=1234.5)
    plant.expect(scaled=-7, bit=1, wide=-0.25, coil=1, breaker=1)
    expect_count(plant, "energy", 70_000)
    assert set(server.requests) == {(1, 1, 1, 1), (1, 2, 0, 2), (1, 3, 0, 14), (1, 4, 5, 4)}


def test_a_refused_read_spoils_only_the_points_concerned(plant):
    server = plant.keep(ModbusServer(modbus_unit(1, {0: [11, 12], 6: [13]})))
    plant.tcp_device("meter", "modbus_tcp", server.port)
    for name, address in {"a": 0, "b": 1, "absent": 3, "c": 6}.items():
        plant.modbus_point(name, "meter", address)
    plant.start()

    plant.expect(a=11, b=12, c=13)
    plant.expect_bad("absent")
    wait_for(lambda: server.requests.count((1, READ_HOLDING, 3, 1)) >= 3, "more polls")
    assert server.requests.count((1, READ_HOLDING, 0, 7)) == 1
    assert plant.log_count("does not give 1 of its points, first `absent`") == 1


def test_a_device_that_never_answers_delays_no_other(plant):
    server = plant.keep(ModbusServer(modbus_unit(1, {0: [1]})))
    mute = plant.keep(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
    # Longer than any wait of this test, so that waiting for one of them would fail it.
    patient = {"timeout_ms": 60_000}
    plant.tcp_device("neighbour", "modbus_tcp", server.port, patient, unit=2)
    plant.tcp_device("modbus", "modbus_tcp", mute, patient)
    plant.tcp_device("station", "iec104", mute, patient, common_address=1)
    plant.tcp_device("outstation", "dnp3", mute, patient, outstation=2)
    plant.tcp_device("meter", "modbus_tcp", server.port)
    plant.modbus_point("power", "meter", 0)
    plant.start()

    wait_for(lambda: any(unit == 2 for unit, *_ in server.requests), "the unanswered request")
    for value in range(2, 5):
        server.write(1, 0, [value])
        plant.expect(power=value)


def test_units_share_one_connection_when_told_to(plant):
    server = plant.keep(ModbusServer(modbus_unit(1, {0: [11]}), modbus_unit(2, {0: [22]})))
    for number, name in enumerate("ab", 1):
        plant.tcp_device(name, "modbus_tcp", server.port, unit=number, share_connection=True)
        plant.modbus_point(name, name, 0)
    plant.start()

    plant.expect(a=11, b=22)
    assert server.connections == 1


def test_a_serial_line_serves_its_live_units_beside_a_dead_one(plant):
    cable = plant.keep(Cable())
    units = modbus_unit(1, {0: [11]}), modbus_unit(3, {0: words("f", 2.5)})
    server = plant.keep(ModbusServer(*units, serial=cable.ends[1]))
    for number, name in enumerate(["a", "dead", "c"], 1):
        link = {"serial": {"port": cable.ends[0]}, "unit": number}
        plant.device(name, "modbus_rtu", link, timeout_ms=1000)
        plant.modbus_point(name, name, 0, "f32" if name == "c" else "u16")
    plant.start()

    plant.expect(a=11, c=2.5)
    plant.unit.host.wait_for_log("device `dead` has failed: no answer within")
    server.write(1, 0, [12])
    plant.expect(a=12)
    plant.expect_bad("dead")


def test_a_late_serial_answer_is_not_taken_for_the_next(plant):
    held, released = asyncio.Event(), asyncio.Event()

    async def dawdle(_function, _start, address, *_):
        """Holds one answer back until the next request, which is of the same length."""
        if address == 100 and not held.is_set():
            held.set()
            await released.wait()
        elif held.is_set() and not released.is_set():
            released.set()
            await asyncio.sleep(0.05)

    cable = plant.keep(Cable())
    unit = modbus_unit(1, {0: [11], 100: [22]}, action=dawdle)
    plant.keep(ModbusServer(unit, serial=cable.ends[1]))
    link = {"serial": {"port": cable.ends[0]}, "unit": 1}
    plant.device("meter", "modbus_rtu", link, timeout_ms=1000)
    plant.modbus_point("first", "meter", 0)
    plant.modbus_point("second", "meter", 100)
    plant.start()

    plant.unit.host.wait_for_log("device `meter` has recovered")
    plant.expect(first=11, second=22)
    for name, value in {"first": 11, "second": 22}.items():
        good = plant.centre.find(ioa=plant.ioas[name], flags=frozenset())
        assert {each.value for each in good} == {value}


def test_iec104_values_times_and_qualities_arrive(plant):
    points = {
        1: (c104.Type.M_SP_TB_1, c104.SingleInfo(False)),
        2: (c104.Type.M_DP_NA_1, c104.DoubleInfo(c104.Double.ON)),
        3: (c104.Type.M_ME_NA_1, c104.NormalizedInfo(c104.NormalizedFloat(-0.5))),
        4: (c104.Type.M_ME_NB_1, c104.ScaledInfo(c104.Int16(300))),
        5: (c104.Type.M_ME_NC_1, c104.ShortInfo(49.5)),
        6: (
            c104.Type.M_IT_NA_1,
            c104.BinaryCounterInfo(1234, c104.UInt5(0), c104.BinaryCounterQuality()),
        ),
    }
    station = plant.keep(Station(points))
    plant.tcp_device("bay", "iec104", station.port, common_address=Station.ADDRESS)
    kinds = {"trip": "single", "breaker": "double", "share": "analog", "scaled": "analog"}
    kinds |= {"hertz": "analog", "energy": "counter", "absent": "single"}
    for ioa, (name, kind) in enumerate(kinds.items(), 1):
        scale = {"scale": 10} if name == "share" else {}
        plant.remote_point(name, "iec104", "bay", kind, ioa=ioa, **scale)
    plant.start()

    plant.expect(trip=0, breaker=2, share=-5, scaled=300, hertz=49.5)
    expect_count(plant, "energy", 1234)
    plant.unit.host.wait_for_log("does not give 1 of its points, first `absent`")
    station.report(1, c104.SingleInfo(True, recorded_at=THEN))
    station.report(5, c104.ShortInfo(50.5, c104.Quality.Invalid))
    station.report(4, c104.ScaledInfo(c104.Int16(301), c104.Quality.Substituted))
    plant.expect(trip=1)
    assert_timed_then(plant, "trip")
    plant.centre.wait_until_holds(plant.ioas["hertz"], 50.5, "invalid")
    plant.centre.wait_until_holds(plant.ioas["scaled"], 301, "substituted", "invalid")
    plant.expect_bad("absent", "hertz", "scaled")


def test_a_station_is_interrogated_after_its_restart_and_its_tests_are_ignored(plant):
    station = plant.keep(ScriptedStation())
    plant.tcp_device("bay", "iec104", station.port, common_address=7)
    plant.remote_point("trip", "iec104", "bay", "single", ioa=1)
    plant.start()

    def answer_interrogation(*data):
        assert station.hear() == "64 01 06 00 07 00 00 00 00 14"
        for asdu in ["64 01 07 00 07 00 00 00 00 14", *data, "64 01 0a 00 07 00 00 00 00 14"]:
            station.say(asdu)

    answer_interrogation("01 01 14 00 07 00 01 00 00 00")
    plant.expect(trip=0)
    before = len(plant.unit.journal("trip"))
    station.say("01 01 83 00 07 00 01 00 00 01")  # A test.
    station.say("01 01 03 00 08 00 01 00 00 01")  # Another station's.
    assert len(plant.unit.journal("trip")) == before
    for count in range(1, 11):
        station.say(f"01 01 03 00 07 00 01 00 00 0{count % 2}")
        assert len(plant.unit.journal("trip")) == before + count, "acknowledged, and not stored"
    station.say("46 01 04 00 07 00 00 00 00 00")  # The end of an initialisation.
    answer_interrogation()
    plant.expect_bad("trip")


def test_dnp3_values_and_flags_arrive_unsolicited(plant):
    online = dnp3.Flags(ONLINE)
    outstation = plant.keep(
        Outstation(
            (dnp3.Binary(False, online), 0),
            (dnp3.DoubleBitBinary(dnp3.DoubleBit.DETERMINED_ON), 0),
            (dnp3.Analog(250, online), 0),
            (dnp3.Counter(1234, online), 0),
        )
    )
    # No poll comes within the test.
    seldom = {"poll_ms": 60_000}
    plant.tcp_device("relay", "dnp3", outstation.port, seldom, outstation=Outstation.ADDRESS)
    for name, kind in {"trip": "single", "breaker": "double", "energy": "counter"}.items():
        plant.remote_point(name, "dnp3", "relay", kind, index=0)
    plant.remote_point("power", "dnp3", "relay", "analog", index=0, scale=0.5)
    plant.remote_point("absent", "dnp3", "relay", "single", index=9)
    plant.start()

    plant.expect(trip=0, breaker=2, power=125)
    expect_count(plant, "energy", 1234)
    plant.unit.host.wait_for_log("does not give 1 of its points, first `absent`")
    overflowed = dnp3.Analog(300, dnp3.Flags(ONLINE | OVER_RANGE))
    outstation.report((dnp3.Binary(True, online), 0), (overflowed, 0))
    plant.expect(trip=1)
    plant.centre.wait_until_holds(plant.ioas["power"], 150, "overflow")


def test_a_dnp3_event_from_before_the_connection_keeps_its_time(plant, make_unit, make_centre):
    unit = make_unit(with_settings("dnp3", timed_events=True)).start()
    spare = 31
    unit.set_input_and_wait(spare, 1)
    happened = make_centre(unit).expect(type=30, ioa=0x000100, value=1).time
    plant.tcp_device("other", "dnp3", unit.dnp3_port, outstation=10, master=0)
    plant.remote_point("contact", "dnp3", "other", "single", index=spare)
    plant.start()

    arrived = plant.centre.expect(type=30, ioa=plant.ioas["contact"], value=1).time
    assert (arrived.minutes, arrived.milliseconds) == (happened.minutes, happened.milliseconds)


def test_hq18_hq20_a_stopped_device_spoils_exactly_its_points_and_raises_the_alarm(plant):
    points = {
        1: (c104.Type.M_SP_NA_1, c104.SingleInfo(False)),
        2: (c104.Type.M_ME_NC_1, c104.ShortInfo(20.0)),
    }
    devices = {
        "modbus": plant.keep(ModbusServer(modbus_unit(1, {0: [0, 1]}))),
        "iec104": plant.keep(Station(points)),
        "dnp3": plant.keep(Outstation((dnp3.Binary(False), 0), (dnp3.Analog(300), 0))),
    }
    plant.tcp_device("modbus", "modbus_tcp", devices["modbus"].port)
    plant.modbus_point("modbus_alarm", "modbus", 0, "bit")
    plant.modbus_point("modbus_power", "modbus", 1)
    plant.tcp_device("iec104", "iec104", devices["iec104"].port, common_address=Station.ADDRESS)
    plant.remote_point("iec104_alarm", "iec104", "iec104", "single", ioa=1)
    plant.remote_point("iec104_power", "iec104", "iec104", "analog", ioa=2)
    plant.tcp_device("dnp3", "dnp3", devices["dnp3"].port, outstation=Outstation.ADDRESS)
    plant.remote_point("dnp3_alarm", "dnp3", "dnp3", "single", index=0)
    plant.remote_point("dnp3_power", "dnp3", "dnp3", "analog", index=0)
    for name in devices:
        plant.point(f"{name}_copy", {"sum": [f"{name}_power"]}, analog=True)
    plant.point("any", {"or": [f"{name}_alarm" for name in devices]})
    plant.point("total", {"sum": [f"{name}_power" for name in devices]}, analog=True)
    plant.point("failure", {"diagnostic": "acquisition_failure"})
    plant.start()

    plant.expect(total=321, any=0, failure=0)
    for name, device in devices.items():
        device.stop()
        plant.expect_bad(f"{name}_alarm", f"{name}_power", f"{name}_copy", "any", "total")
        plant.expect(failure=1)
        device.start()
        plant.expect_bad()
        plant.expect(total=321, any=0, failure=0)
        for news in ("has failed", "has recovered"):
            assert plant.log_count(f"device `{name}` {news}") == 1


def test_hq20_a_quiet_station_stays_good_and_a_silent_one_fails(plant):
    station = plant.keep(Station({1: (c104.Type.M_SP_NA_1, c104.SingleInfo(True))}))
    hose = plant.keep(Hose(station.port))
    timers = {"timeout_ms": 2000, "stale_ms": 2500}
    plant.tcp_device("bay", "iec104", hose.port, timers, common_address=Station.ADDRESS)
    plant.remote_point("closed", "iec104", "bay", "single", ioa=1)
    plant.point("failure", {"diagnostic": "acquisition_failure"})
    plant.start()

    plant.expect(closed=1, failure=0)
    changes = len(plant.unit.journal("closed"))
    plant.unit.let_time_pass(3.5)
    assert len(plant.unit.journal("closed")) == changes
    hose.pinched = True
    plant.expect_bad("closed")
    plant.expect(failure=1)
    plant.unit.host.wait_for_log("no answer within")
    hose.pinched = False
    plant.expect(closed=1, failure=0)


def test_numbers_that_do_not_fit_leave_over_dnp3_flagged(plant):
    server = plant.keep(ModbusServer(modbus_unit(1, {0: words("d", 0)})))
    plant.tcp_device("meter", "modbus_tcp", server.port)
    plant.modbus_point("power", "meter", 0, "f64", dnp3={"index": 0, "scale": 1})
    plant.start()
    master = plant.keep(Master(plant.unit.dnp3_port)).wait_for_start_up()

    def leaves_as(number):
        server.write(1, 0, words("d", 7))
        master.wait_until_holds("analog", 0, 7)
        server.write(1, 0, words("d", number))
        wait_for(lambda: master.latest("analog", 0) != (7, ONLINE), f"{number} to leave")
        return master.latest("analog", 0)

    limits = {math.inf: 2**31 - 1, -math.inf: -(2**31), 2**32 + 5: 2**31 - 1, -3e9: -(2**31)}
    for number, limit in limits.items():
        value, flags = leaves_as(number)
        assert (value, flags & OVER_RANGE) == (limit, OVER_RANGE)
    value, flags = leaves_as(math.nan)
    assert (value, flags != ONLINE) == (7, True)


def test_check_names_each_fault_of_devices_and_their_points(plant):
    plant.tcp_device("meter", "modbus_tcp", 502, {"stale_ms": 5100}, unit=256)
    for number, baud in enumerate([9600, 19200], 1):
        link = {"serial": {"port": "/dev/ttyPS1", "baud": baud}, "unit": number}
        plant.device(f"serial{number}", "modbus_rtu", link)
    plant.modbus_point("past", "meter", 65535, "f32")
    plant.modbus_point("number", "meter", 0, table="coil")
    plant.modbus_point("scaled", "meter", 0, "bit", scale=2)
    plant.modbus_point("high", "meter", 0, "double", bit=15)
    plant.remote_point("foreign", "dnp3", "meter", "single", index=0)

    result = run(VIGIE, "check", plant.write_site())
    assert result.returncode != 0
    for fault in [
        "`unit` cannot be 256",
        "silent for all of `stale_ms`",
        "`serial1` gives /dev/ttyPS1 other settings",
        "`address` cannot be 65535",
        "a table of bits holds no numbers",
        "`scale` has no effect here",
        "`bit` cannot be 15",
        "`meter` cannot be read with `source.dnp3`",
    ]:
        assert fault in result.stdout + result.stderr
