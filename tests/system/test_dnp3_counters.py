"""A device's counter, as a master that has cleared it sees it."""

import opendnp3 as dnp3

from support.devices import ModbusServer, modbus_unit
from support.dnp3_master import ONLINE, Master

DISCONTINUITY = 0x40


def test_a_cleared_counter_may_wrap_but_one_that_is_reset_is_discontinuous(plant):
    meter = plant.keep(ModbusServer(modbus_unit(1, {0: [0, 65_530, 0xFFFF, 0xFFFA]})))
    plant.tcp_device("meter", "modbus_tcp", meter.port)
    plant.modbus_point("reset", "meter", 0, "counter", dnp3={"index": 0})
    plant.modbus_point("wrapped", "meter", 2, "counter", dnp3={"index": 1})
    plant.start()
    master = plant.keep(Master(plant.unit.dnp3_port)).wait_for_start_up()
    master.wait_until_holds("counter", 1, 0xFFFF_FFFA)
    master.stack.PerformFunction(
        "clear", dnp3.FunctionCode.FREEZE_CLEAR, [dnp3.Header.AllObjects(20, 0)]
    )
    assert master.answer()[0] == dnp3.TaskCompletion.SUCCESS

    meter.write(1, 0, [0, 4, 0, 4])
    master.wait_until_holds("counter", 0, 4, ONLINE | DISCONTINUITY)
    master.wait_until_holds("counter", 1, 10)
