"""The examples' commands to their simulated devices, from a centre to the plant and back."""

import json
import struct
from contextlib import closing

import opendnp3 as dnp3
from pymodbus.client import ModbusTcpClient

from support.dnp3_master import Master
from support.plan import CLOSED, COMMANDED, OPEN
from support.waiting import wait_for

FARM_OVER_IEC104 = {
    "[dnp3]\n": """[iec104]
listen = "127.0.0.1:2404"
common_address = 257
master = [{ name = "centre", allow = ["127.0.0.1"] }]

[dnp3]
""",
    'feedback = "control.power_limit"\n': 'feedback = "control.power_limit"\niec104.ioa = 100\n',
    'full_scale = "{full}"': 'full_scale = "{full}"\niec104 = { ioa = "{n}", format = "scaled" }',
}
FARM_POWER, POWER_LIMIT, LIMIT_COMMAND = 1, 8, 100

SUBSTATION_AT_257 = {"common_address = 1\n": "common_address = 257\n"}
BUS_20_KV, BREAKER, TRIP, TAP_MOVING, TAP = 52, 400, 410, 420, 460
BREAKER_COMMAND, TAP_STEP, TAP_TARGET = 2004, 2020, 2021


def request(type_id, ioa, body, qualifier):
    return bytes([type_id, 1, 6, 0, 1, 1, *ioa.to_bytes(3, "little"), *body, qualifier])


def set_point(ioa, value):
    return request(50, ioa, struct.pack("<f", value), 0)


def select_and_execute(centre, asdu):
    centre.order(asdu[:-1] + bytes([asdu[-1] | 0x80]))
    centre.order(asdu)


def writes(unit, device):
    return json.loads(unit.simulate("device", device))["writes"]


def test_the_wind_farm_follows_a_power_limit_from_the_centre(make_unit, make_centre):
    farm = make_unit(FARM_OVER_IEC104, site="wind-farm")
    farm.start_sim()
    farm.simulate("wind", 15)
    farm.start_host()
    centre = make_centre(farm)
    centre.wait_until_holds(POWER_LIMIT, 250)
    assert centre.is_refused(set_point(LIMIT_COMMAND, 251))
    # 2 % is lost before the meter.
    for limit, power in [(100, 98), (250, 237)]:
        centre.order(set_point(LIMIT_COMMAND, limit))
        centre.wait_until_holds(POWER_LIMIT, limit)
        centre.wait_until_holds(FARM_POWER, power)

    with closing(Master(farm.dnp3_port)) as master:
        master.wait_for_start_up()
        assert master.set_point(0, dnp3.AnalogOutputInt32(25_001)) == "OUT_OF_RANGE"
        assert master.set_point(0, dnp3.AnalogOutputInt16(5_000), select=True) == "SUCCESS"
        master.wait_until_holds("analog", 13, 5_000)
        master.wait_until_holds("analog", 0, 4_900)
        for limit in (12_345, 29, 10_007):
            assert master.set_point(0, dnp3.AnalogOutputInt16(limit)) == "SUCCESS"
            master.wait_until_holds("analog", 13, limit)
            assert [status.value for status in master.read(40, 2)] == [limit]
    assert writes(farm, "controller") == 6


def test_the_substation_operates_a_breaker_and_its_taps_through_devices(make_unit, make_centre):
    unit = make_unit(SUBSTATION_AT_257, site="substation").start()
    centre = make_centre(unit)
    centre.wait_until_holds(TAP, 10)
    centre.wait_until_holds(TRIP, False)
    for position in (OPEN, CLOSED):
        since = centre.mark()
        select_and_execute(centre, request(46, BREAKER_COMMAND, b"", position))
        assert centre.expect(since, ioa=BREAKER, value=position).cause == COMMANDED

    lower = request(47, TAP_STEP, b"", 1)
    for asdu, position in [(lower, 9), (set_point(TAP_TARGET, 12), 12)]:
        centre.wait_until_holds(TAP_MOVING, False)
        select_and_execute(centre, asdu)
        centre.expect(type=35, ioa=TAP, value=position)
    centre.wait_until_holds(BUS_20_KV, 20.5)
    assert (writes(unit, "transformer"), writes(unit, "tap_changer")) == (2, 2)
    assert unit.closings() == {}


def test_a_simulated_device_takes_each_function_that_writes(make_unit):
    unit = make_unit(site="substation")
    unit.start_sim()
    with closing(ModbusTcpClient("127.0.8.1", port=unit.modbus_port, timeout=20)) as device:
        for write, address, value, position in [
            (device.write_coil, 0, True, 11),
            (device.write_coils, 0, [False], 10),
            (device.write_register, 1, 9, 9),
            (device.write_registers, 1, [10], 10),
        ]:
            assert not write(address, value).isError()
            at = [position, position]
            wait_for(lambda at=at: device.read_holding_registers(0, count=2).registers == at, at)
        assert device.write_register(1, 20).exception_code == 3
        assert device.write_register(0, 5).exception_code == 2
    assert writes(unit, "tap_changer") == 4
