"""Modbus registers as plants fill them: no reading, scale factors, energies and states."""

import math

from support.acquisition import expect_count, words
from support.devices import ModbusServer, modbus_unit
from support.dnp3_master import ONLINE, Master
from support.pointlist import SiteFile
from support.unit import VIGIE, run
from support.waiting import wait_for


def meter(plant, holding, **link):
    server = plant.keep(ModbusServer(modbus_unit(1, holding)))
    plant.tcp_device("meter", "modbus_tcp", server.port, **link)
    return server


def good_values(plant, name):
    return {each.value for each in plant.centre.find(ioa=plant.ioas[name], flags=frozenset())}


def test_a_pattern_for_no_value_is_no_reading_and_no_failure(plant):
    day = [*words("i", 5000), 7, *words("Q", 9), 1, 5, 0]
    night = [0x8000, 0, 0x8000, *[0xFFFF] * 5, 5, 0x8000]
    server = meter(plant, {0: day})
    plant.modbus_point("power", "meter", 0, "i32", {"index": 0}, no_value=[0x8000_0000])
    plant.modbus_point("signed", "meter", 2, "i16", no_value=[0x7FFF, -32768])
    plant.modbus_point("wide", "meter", 3, "u64", no_value=[2**64 - 1])
    plant.modbus_point("running", "meter", 7, "bit", no_value=[0xFFFF])
    plant.modbus_point("unscaled", "meter", 8, scale_register=9)
    plant.point("failure", {"diagnostic": "acquisition_failure"})
    plant.start()
    master = plant.keep(Master(plant.unit.dnp3_port)).wait_for_start_up()
    values = {"power": 5000, "signed": 7, "wide": 9, "running": 1, "unscaled": 5}

    plant.expect(**values)
    server.write(1, 0, night)
    plant.expect_bad(*values)
    wait_for(lambda: not master.latest("analog", 0)[1] & ONLINE, "the point to go offline")
    assert plant.centre.interrogate()[plant.ioas["failure"]].value == 0
    server.write(1, 0, day)
    plant.expect(**values)
    for name, value in values.items():
        assert good_values(plant, name) == {value}


def test_a_value_and_its_scale_factor_come_from_one_read(plant):
    def registers(value, power):
        return [value, *[0] * 19, *words("h", power), value]

    server = meter(plant, {0: registers(5000, -1)}, max_gap=0)
    plant.modbus_point("before", "meter", 0, "i16", scale_register=20)
    plant.modbus_point("after", "meter", 21, "i16", scale_register=20, scale=2)
    plant.start()

    for value, power, expected in [(5000, -1, 500), (30_000, -3, 30), (4, 2, 400)] * 3:
        server.write(1, 0, registers(value, power))
        plant.expect(before=expected, after=2 * expected)
    assert good_values(plant, "before") == {500, 30, 400}
    assert set(server.requests) == {(1, 3, 0, 22)}


def test_wide_and_floating_energies_are_exact_counters(plant):
    energies = {
        "f64": ("d", 1_234_567_891, {}, 1_234_567_891),
        "u64": ("Q", 2**60 + 1_234_567_891, {}, 1_234_567_891),
        "i64": ("q", 1_234_567_891_000, {"scale": 0.001}, 1_234_567_891),
        "f32": ("f", 1234.5, {"scale": 1000}, 1_234_500),
    }
    holding = {4 * at: words(*each[:2]) for at, each in enumerate(energies.values())}
    server = meter(plant, holding)
    for index, (name, (_, _, keys, _)) in enumerate(energies.items()):
        plant.modbus_point(name, "meter", 4 * index, name, {"index": index}, kind="counter", **keys)
    plant.start()
    master = plant.keep(Master(plant.unit.dnp3_port)).wait_for_start_up()

    for index, (name, (*_, count)) in enumerate(energies.items()):
        expect_count(plant, name, count)
        master.wait_until_holds("counter", index, count)
    server.write(1, 0, words("d", math.nan))
    master.wait_until_holds("counter", 0, 1_234_567_891, flags=0)


def test_a_status_is_on_when_a_register_equals_one_of_some_values(plant):
    server = meter(plant, {0: [4]})
    plant.modbus_point("producing", "meter", 0, "i16", on=[4, 5, -1])
    plant.modbus_point("switch", "meter", 0, "i16", on=[4], off=[5])
    plant.start()

    for state, producing, switch in [(4, 1, 2), (6, 0, 0), (5, 1, 1), (0, 0, 0), (-1, 1, 0)]:
        server.write(1, 0, words("h", state))
        plant.expect(producing=producing, switch=switch)


def test_the_keys_of_sources_survive_a_point_list(plant, tmp_path):
    plant.tcp_device("meter", "modbus_tcp", 502)
    plant.tcp_device("bay", "iec104", 2404, common_address=1)
    empty = plant.write_site().read_text()
    plant.modbus_point("energy", "meter", 0, "u64", kind="counter", no_value=[2**63, 0])
    plant.modbus_point("tap", "meter", 4, "i16", kind="step", scale_register=9, offset=-9)
    plant.modbus_point("flags", "meter", 5, kind="bitstring")
    plant.modbus_point("switch", "meter", 6, on=[1, 2], off=[3])
    plant.remote_point("trip", "iec104", "bay", "single", ioa=1, bit=2, events_only=True)
    whole = SiteFile(tmp_path, plant.write_site().read_text())

    listed = whole.export("points.csv").read_bytes()
    whole.take(listed.replace(b"bit = 2", b"bit = 3"))
    assert "bit = 3" in whole.text
    whole.take(listed)
    assert whole.export("points.csv").read_bytes() == listed
    rebuilt = SiteFile(tmp_path, empty)
    rebuilt.take(listed)
    assert rebuilt.export("again.csv").read_bytes() == listed
    for key in ["no_value", "scale_register = 9", "off = [3]", "bit = 2", "events_only", '"step"']:
        assert key in rebuilt.text


def test_check_names_each_setting_that_could_never_work(plant):
    plant.tcp_device("meter", "modbus_tcp", 502, share_connection=True, retries=11)
    plant.tcp_device("other", "modbus_tcp", 502, share_connection=True, framing="rtu")
    for name in "ab":
        plant.tcp_device(name, "iec104", 2404, common_address=1, share_connection=True)
    plant.tcp_device("c", "iec104", 2404, common_address=2, set_clock_s=5)
    plant.modbus_point("pattern", "meter", 0, no_value=[0x8000_0000])
    plant.modbus_point("far", "meter", 0, scale_register=125)
    plant.modbus_point("within", "meter", 0, "u32", scale_register=1)
    plant.modbus_point("state", "meter", 0, on=[-1])
    plant.modbus_point("both", "meter", 0, on=[1], off=[1])
    plant.modbus_point("bits", "meter", 0, "f32", kind="bitstring")

    result = run(VIGIE, "check", plant.write_site())
    assert result.returncode != 0
    for fault in [
        "`retries` cannot be 11",
        "with another `framing`",
        "station 1 at 127.0.0.1:2404",
        "`set_clock_s` has no effect",
        "this pattern can never be read",
        "cannot bring the value and its scale",
        "is a part of the value",
        "this number can never be read",
        "1 means ON too",
        "cannot give that kind of point",
    ]:
        assert fault in result.stdout + result.stderr
