"""Commands and set points from masters to the plant's devices, judged by each device's record."""

import math
import struct
from contextlib import closing

import c104
import pytest

from support import asdus
from support.commanded import (
    BREAKER,
    DEVICES,
    LIMIT,
    Iec104Device,
    Lib60870Master,
    Link,
    ModbusDevice,
    Opendnp3Master,
    is_positive,
    set_point,
)
from support.devices import Cable
from support.unit import VIGIE, run
from support.waiting import wait_for


def start(plant):
    plant.start()
    plant.expect(alive=0)
    return plant.centre


@pytest.mark.parametrize("protocol", DEVICES)
@pytest.mark.parametrize("select", [False, True])
def test_opendnp3_and_lib60870_each_give_a_command_and_a_set_point(plant, protocol, select):
    options = {"select": select} if protocol == "iec104" else {}
    device = plant.keep(DEVICES[protocol](**options))
    device.describe(plant, device.port, require_select=select)
    start(plant).close()
    expected = []
    for kind, values in [(Lib60870Master, (True, 12.5)), (Opendnp3Master, (False, -7.25))]:
        with closing(kind(plant.unit, select)) as master:
            for value in values:
                master.order(value)
                expected.append(device.record_of(value))
                assert device.operated == expected
    if protocol != "modbus":
        assert len(device.selected) == (4 if select else 0)


@pytest.mark.parametrize("protocol", ["iec104", "dnp3"])
def test_a_device_that_refuses_gives_a_negative_confirmation_and_its_reason(plant, protocol):
    device = plant.keep(DEVICES[protocol]())
    device.describe(plant, device.port)
    centre = start(plant)
    device.accepts = False
    assert centre.is_refused(asdus.single(BREAKER))
    assert plant.keep(Opendnp3Master(plant.unit, False)).status_of(True) == "DOWNSTREAM_FAIL"
    reason = {"iec104": "a negative confirmation", "dnp3": "status 7"}[protocol]
    wait_for(lambda: reason in (plant.unit.journal()[-1].get("refusal") or ""), "the reason")
    assert device.operated == []


def test_modbus_uses_functions_5_6_15_and_16_and_tells_of_an_exception(plant):
    device = plant.keep(ModbusDevice())
    device.describe(plant, device.port)
    cases = [
        ({"type": "bit", "invert": True}, True, (5, [False])),
        ({"type": "bit", "write_multiple": True}, True, (15, [True])),
        ({"type": "double"}, False, (15, [True, False])),
        ({"type": "bit", "table": "holding"}, True, (6, [1])),
        ({"type": "u16", "on": 0xAA55, "off": 7}, False, (6, [7])),
        ({"type": "i16", "scale": 0.1}, -12.3, (6, [65_536 - 123])),
        ({"type": "u16", "offset": -50, "write_multiple": True}, 25, (16, [75])),
        ({"type": "u32", "order": "CDAB"}, 0x12_3456, (16, [0x3456, 0x12])),
        ({"type": "i32", "order": "BADC"}, -2, (16, [0xFFFF, 0xFEFF])),
        ({"type": "f64"}, 0.1, (16, list(struct.unpack(">4H", struct.pack(">d", 0.1))))),
    ]
    for ioa, (keys, value, _) in enumerate(cases, 800):
        limits = {} if isinstance(value, bool) else {"range": [-1e7, 1e7]}
        action = {"modbus": {"device": "ied", "address": 8} | keys}
        plant.command(f"c{ioa}", action, iec104={"ioa": ioa}, **limits)
    absent = {"modbus": {"device": "ied", "address": 999, "type": "u16", "on": 1}}
    plant.command("absent", absent, iec104={"ioa": 900})
    centre = start(plant)
    for ioa, (_, value, _) in enumerate(cases, 800):
        centre.order((asdus.single if isinstance(value, bool) else set_point)(ioa, value))
    assert device.operated == [(function, 8, values) for _, _, (function, values) in cases]
    assert centre.is_refused(asdus.single(900))
    plant.unit.host.wait_for_log("the device refuses it: exception 2")


def test_a_command_reaches_a_unit_on_a_serial_line(plant):
    cable = plant.keep(Cable())
    device = plant.keep(ModbusDevice(serial=cable.ends[0]))
    plant.device("ied", "modbus_rtu", {"serial": {"port": cable.ends[1]}, "unit": 1})
    plant.modbus_point("alive", "ied", 0, "bit")
    action = {"modbus": {"device": "ied", "address": 3, "type": "bit"}}
    plant.command("breaker", action, iec104={"ioa": BREAKER})
    start(plant).order(asdus.single(BREAKER))
    assert device.operated == [(5, 3, [True])]


def test_steps_and_every_type_of_set_point_pass_from_a_centre_to_a_station(plant):
    device = plant.keep(Iec104Device())
    device.describe(plant, device.port)

    def add(ioa, served, action, **keys):
        action = {"iec104": {"device": "ied"} | action}
        plant.command(f"c{ioa}", action, iec104={"ioa": ioa} | served, **keys)

    add(801, {}, {"kind": "step", "ioa": 12})
    add(802, {"kind": "normalised"}, {"kind": "scaled", "ioa": 13, "scale": 0.1}, range=[0, 200])
    scaled = {"kind": "scaled", "scale": 10}
    add(803, scaled, {"kind": "normalised", "ioa": 14, "scale": 200}, range=[0, 200])
    add(804, {}, {"kind": "single", "ioa": 15, "time_tag": True})
    centre = start(plant)

    def tagged(asdu):
        return bytes([asdu[0] + 13]) + asdu[1:] + asdus.single(0, time=asdus.now())[-7:]

    higher = bytes([47]) + asdus.double(801)[1:]
    orders = [higher, set_point(802, 16_384, 48), set_point(803, 500, 49), set_point(LIMIT, 1.5)]
    for asdu in [*orders, *map(tagged, orders), asdus.single(804)]:
        centre.order(asdu)
    records = [(ioa, value if ioa in (12, 15) else float(value)) for ioa, value in device.operated]
    once = [(12, c104.Step.HIGHER), (13, 1000), (14, pytest.approx(0.25, abs=1e-4)), (11, 1.5)]
    assert records == [*once, *once, (15, True)]
    assert centre.ask(set_point(LIMIT, 1, 49)).cause == 47

    centre.close()
    station = f"127.0.0.1:{plant.unit.iec104_port}"
    for words in [("command", station, 801, "lower"), ("set-point", station, LIMIT, -2.5)]:
        result = run(VIGIE, "centre", *words, "--yes")
        assert result.returncode == 0, result.stderr
    assert device.operated[-2:] == [(12, c104.Step.LOWER), (11, -2.5)]


def test_a_value_that_is_no_number_out_of_range_or_too_big_for_its_register_writes_nothing(plant):
    device = plant.keep(ModbusDevice())
    device.describe(plant, device.port)
    action = {"modbus": {"device": "ied", "address": 8, "type": "u16", "scale": 0.001}}
    plant.command("narrow", action, iec104={"ioa": 800}, range=[-1, 99.9])
    centre = start(plant)
    master = plant.keep(Opendnp3Master(plant.unit, False))
    for value in (math.nan, math.inf, -math.inf, 100.01, -10.01):
        assert centre.is_refused(set_point(LIMIT, value))
        assert centre.is_refused(set_point(LIMIT, value, select=True))
        assert master.status_of(value) == "OUT_OF_RANGE"
    for value in (65.536, -0.001):
        assert centre.is_refused(set_point(800, value))
    centre.order(set_point(LIMIT, 5, select=True))
    assert centre.is_refused(set_point(LIMIT, 6))
    assert device.operated == []
    centre.order(set_point(800, 65.535))
    assert device.operated == [(6, 8, [65_535])]


def test_a_slow_device_delays_neither_another_command_nor_the_connection(plant):
    slow, quick = plant.keep(ModbusDevice()), plant.keep(ModbusDevice())
    link = plant.keep(Link(slow.port))
    slow.describe(plant, link.port, {"timeout_ms": 60_000})
    plant.tcp_device("quick", "modbus_tcp", quick.port)
    plant.modbus_point("other", "quick", 0, "bit")
    action = {"modbus": {"device": "quick", "address": 4, "type": "u16"}}
    plant.command("other", action, iec104={"ioa": 800}, range=[0, 9])
    centre = start(plant)
    plant.expect(other=0)
    link.hold = lambda from_unit, frame: not from_unit and slow.is_command(frame)
    centre.send(asdus.single(BREAKER))
    wait_for(link.held.is_set, "the answer to be held")

    assert is_positive(centre.ask(set_point(800, 3)))
    centre.interrogate()
    quick.write(1, 0, [1])
    plant.expect(other=1)
    assert centre.find(type=45) == []
    assert centre.is_refused(asdus.single(BREAKER, False))
    assert slow.operated == [slow.record_of(True)]


def test_interlocks_differ_for_closing_and_opening_and_a_refusal_names_its_condition(plant):
    device = plant.keep(ModbusDevice())
    plant.tcp_device("ied", "modbus_tcp", device.port)
    plant.modbus_point("alive", "ied", 0, "bit")
    plant.modbus_point("earth", "ied", 1, "double")
    plant.modbus_point("kV", "ied", 2)
    plant.modbus_point("gas low", "ied", 3, "bit")
    closing_needs, opening_needs = "earth is open and (kV < 5 or alive is on)", "`gas low` is off"
    plant.command(
        "breaker",
        {"modbus": {"device": "ied", "address": 3, "type": "bit"}},
        iec104={"ioa": BREAKER},
        interlock={"on": [closing_needs], "off": [opening_needs]},
    )
    centre = start(plant)

    def refusal(on, earth, kv, gas_low):
        device.write(1, 1, [earth, kv, gas_low])
        plant.expect(**{"earth": earth, "kV": kv, "gas low": gas_low})
        before = len(device.operated)
        accepted = is_positive(centre.ask(asdus.single(BREAKER, on)))
        assert len(device.operated) == before + accepted
        return None if accepted else plant.unit.journal()[-1]["refusal"]

    travelling, opened, closed = 0, 1, 2
    assert refusal(True, opened, 0, 1) is None
    assert refusal(False, closed, 110, 0) is None
    assert refusal(True, closed, 0, 0) == f'the interlock "{closing_needs}" does not hold'
    assert refusal(True, opened, 110, 0) == f'the interlock "{closing_needs}" does not hold'
    assert refusal(False, opened, 0, 1) == f'the interlock "{opening_needs}" does not hold'
    assert "rests on `earth`, which is not valid" in refusal(True, travelling, 0, 0)
