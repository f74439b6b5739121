"""One unit with every type of DNP3 object, which the tests of a module share."""

from contextlib import closing

import pytest

from support.devices import ModbusServer, modbus_unit
from support.dnp3_site import FIRST, WITNESS, start
from support.dnp3_wire import Wire
from support.unit import Unit, scratch_folder
from support.waiting import wait_for

LATCH, LATCH_RELAY, LOCAL_PIN = 0, 6, 30
COUNTER, COUNTER_PIN = 0, 20
# Analog outputs. Only the limit has a feedback.
LIMIT, VOLTAGE = 0, 1
TABLES = """
    [gate]
    local_point = "local"
    select_timeout_s = 600

    [[device]]
    name = "controller"
    link.modbus_tcp = {{ address = "127.0.0.1:{port}", unit = 1 }}
    poll_ms = 100
    timeout_ms = 5000
    stale_ms = 70000

    [[point]]
    name = "local"
    source.input.pin = 30

    [[point]]
    name = "door"
    source.input.pin = 21
    dnp3.index = 0

    [[point]]
    name = "energy"
    source.counter.pin = 20
    dnp3.index = 0

    [[point]]
    name = "limit_in_force"
    source.modbus = {{ device = "controller", table = "holding", address = 0, type = "u16" }}

    [[command]]
    name = "latch"
    action.latch.relay = 6
    dnp3.index = 0

    [[command]]
    name = "limit"
    action.modbus = {{ device = "controller", address = 0, type = "u16" }}
    range = [0, 300]
    feedback = "limit_in_force"
    dnp3.index = 0

    [[command]]
    name = "voltage"
    action.modbus = {{ device = "controller", address = 1, type = "u16", scale = 0.01 }}
    range = [0, 400]
    dnp3 = {{ index = 1, scale = 100 }}
    """


@pytest.fixture(scope="module")
def bench():
    """`bench.controller` is the Modbus device behind the analog outputs."""
    with (
        scratch_folder() as folder,
        closing(Unit(folder / "bench")) as unit,
        closing(ModbusServer(modbus_unit(1, {0: [7, 0]}))) as controller,
    ):
        operator = f"{FIRST}, may_command = true, may_set_clock = true"
        tables = TABLES.format(port=controller.port)
        start(lambda: unit, operator, f"{WITNESS}, may_command = true", tables=tables)
        wait_for(lambda: len(controller.requests) > 1, "the controller to be read")
        unit.controller = controller
        yield unit


@pytest.fixture
def wire(bench):
    """A bare connection that is past the null unsolicited response."""
    with Wire(bench) as wire:
        wire.confirm_null()
        yield wire
