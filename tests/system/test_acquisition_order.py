"""Late answers and backlogs give no wrong value, and no wrong time marked valid."""

import asyncio

from support import asdus
from support.acquisition import words
from support.devices import Cable, ModbusServer, modbus_unit
from support.waiting import wait_for
from test_groups import THEN, add_relay, answer_interrogation


def asdu(type_id, ioa, octets, cause=3):
    return f"{type_id:02x} 01 {cause:02x} 00 0700 {ioa:02x}0000 {octets}"


def test_successive_late_serial_answers_go_to_no_other_point(plant):
    delays, asked = [], []

    async def dawdle(_function, _start, address, *_):
        asked.append(address)
        if delays and (address == 0 or len(delays) == 1):
            await asyncio.sleep(delays.pop())

    cable = plant.keep(Cable())
    unit = modbus_unit(1, {0: [230], 1000: [50]}, action=dawdle)
    plant.keep(ModbusServer(unit, serial=cable.ends[1]))
    link = {"serial": {"port": cable.ends[0]}, "unit": 1}
    plant.device("meter", "modbus_rtu", link, timeout_ms=500, stale_ms=10000)
    plant.modbus_point("volts", "meter", 0)
    plant.modbus_point("hertz", "meter", 1000)
    plant.start()
    plant.expect(volts=230, hertz=50)

    delays += [0.7, 0.7]
    wait_for(lambda: not delays, "both slow answers")
    asked.clear()
    wait_for(lambda: asked.count(1000) >= 3, "three more polls")
    plant.expect(volts=230, hertz=50)
    for name, value in {"volts": 230, "hertz": 50}.items():
        good = plant.centre.find(ioa=plant.ioas[name], flags=frozenset())
        assert {each.value for each in good} == {value}


def test_no_value_on_a_float_may_be_a_number(plant):
    server = plant.keep(ModbusServer(modbus_unit(1, {0: words("f", 5.0)})))
    plant.tcp_device("meter", "modbus_tcp", server.port)
    plant.modbus_point("power", "meter", 0, "f32", no_value=[-9999])
    plant.start()
    plant.expect(power=5)
    server.write(1, 0, words("f", -9999.0))
    plant.expect_bad("power")
    assert plant.holds("power")[0] == 5


def test_a_reconnection_keeps_pulses_times_and_alarms(plant):
    relay = add_relay(plant)
    for name, (ioa, bit) in {"pulse": (1, 0), "first": (2, 0), "second": (2, 1)}.items():
        plant.remote_point(name, "iec104", "relay", "single", ioa=ioa, bit=bit)
    plant.remote_point("plain", "iec104", "relay", "single", ioa=3)
    source = {"device": "relay", "kind": "single", "ioa": 4, "events_only": True}
    plant.point("trip", {"iec104": source}, groups=["1:1"])
    plant.point("other", {"iec104": {**source, "ioa": 3, "events_only": False}}, groups=["1:2"])
    plant.point("any", {"group": {"number": 1}})
    plant.start()
    plant.centre.order(asdus.clock())
    plain = asdu(1, 3, "00", 20)
    answer_interrogation(
        relay, asdu(20, 1, "0000 0000 00", 20), asdu(7, 2, "00000000 00", 20), plain
    )
    relay.say(asdu(38, 4, f"02 5500 {THEN}"))
    plant.expect(trip=1, any=1)
    relay.hang_up()
    plant.expect_bad(*plant.ioas)
    since = plant.centre.mark()

    relay.hear()
    for each in [
        asdu(1, 3, "00"),
        asdu(1, 3, "01"),
        asdu(33, 2, f"01000000 00 {THEN}"),
        "64 01 07 00 0700 000000 14",
        asdu(20, 1, "0000 0100 00", 20),
        asdu(7, 2, "03000000 00", 20),
        plain,
        "64 01 0a 00 0700 000000 14",
        asdu(33, 2, f"03000000 00 {THEN}"),
    ]:
        relay.say(each)

    def events(name):
        return plant.centre.find(since, ioa=plant.ioas[name], type=30)

    def has_device_time(name):
        return any(it.time.milliseconds == 8009 and it.time.years == 24 for it in events(name))

    wait_for(lambda: has_device_time("second"), "the time of the bit that was interrogated first")
    assert has_device_time("first")
    assert [each.value for each in events("pulse")][-2:] == [1, 0]
    assert [each.time.invalid for each in events("plain") if each.value] == [True]
    assert all(each.value for each in events("any") + events("trip"))
