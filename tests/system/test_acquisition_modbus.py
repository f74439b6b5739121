"""Reading Modbus devices, which are an independent stack."""

import asyncio

from support.acquisition import expect_count, words
from support.devices import (
    Cable,
    ModbusServer,
    modbus_unit,
)
from support.waiting import wait_for

READ_HOLDING = 3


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
    link = {"serial": {"port": cable.ends[0]}, "unit": 1, "retries": 0}
    plant.device("meter", "modbus_rtu", link, timeout_ms=1000)
    plant.modbus_point("first", "meter", 0)
    plant.modbus_point("second", "meter", 100)
    plant.start()

    plant.unit.host.wait_for_log("device `meter` has recovered")
    plant.expect(first=11, second=22)
    for name, value in {"first": 11, "second": 22}.items():
        good = plant.centre.find(ioa=plant.ioas[name], flags=frozenset())
        assert {each.value for each in good} == {value}
