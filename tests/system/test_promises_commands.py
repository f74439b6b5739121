"""No relay moves long after its cause, nor past an interlock."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from support import asdus, plan
from support.asdus import Trigger
from support.dnp3_wire import Wire
from support.link import TESTFR_ACT, TESTFR_CON, Link, is_i_frame
from support.multicast import fire
from support.stall import CALLS, STORED, StallingDisk, stalled_engine, stalled_host
from support.two_masters import COMMANDS
from support.unit import GROUP, VIGIE, run
from support.waiting import wait_for

LOAD, BY_IEC104, BY_DNP3 = 0, 6, 7
OPEN_AND_BLOCK, ARM = 2000, 2001
CONTACT, ON_PIN, OFF_PIN = 31, 20, 21
COMMAND_TIMEOUT_S = 2


@pytest.fixture
def plant(two_masters):
    plant = two_masters
    plant.contact("contact", CONTACT)
    plant.diagnostics("storage_failure")
    load = {"name": "load", "relay": LOAD, "arm_ioa": ARM}
    where = {"group": GROUP, "port": plant.unit.multicast_port, "interface": "127.0.0.1"}
    plant.table("shedding", **where, load=[load])
    action = {"open_and_block": "load"}
    plant.table("[command]", name="shed", action=action, iec104={"ioa": OPEN_AND_BLOCK})
    return plant


@pytest.fixture
def disk(plant):
    plant.latch(BY_IEC104)
    plant.latch(BY_DNP3)
    return StallingDisk(plant.unit).preload()


def closings_once_idle(plant):
    """A request is answered after those before it, so nothing is still on its way."""
    plant.centre.order(asdus.single(COMMANDS + BY_IEC104, on=False))
    return plant.unit.closings()


def test_no_relay_closes_when_the_disk_returns_after_the_master_has_left(plant, disk):
    unit = plant.unit
    plant.start()
    plant.disconnect()
    with disk.stalled():
        with Link(unit.iec104_port) as link:
            link.send(asdus.single(OPEN_AND_BLOCK))
            disk.wait_for_commit()
        unit.let_time_pass(COMMAND_TIMEOUT_S)
        in_time = unit.closings()
    unit.host.wait_for_log(STORED)
    plant.connect()
    assert closings_once_idle(plant) == in_time


@pytest.mark.parametrize("stalled", [stalled_engine, stalled_host])
def test_no_relay_closes_when_the_host_turns_again_after_the_deadline(plant, disk, stalled):
    unit = plant.unit
    plant.start()
    plant.disconnect()
    with Link(unit.iec104_port) as link, Wire(unit) as wire:
        wire.confirm_null()
        with stalled(unit):
            link.send(asdus.single(OPEN_AND_BLOCK))
            wire.send(f"c1 05 0c01 17 01 {BY_DNP3:02x} 03 01 00000000 00000000 00")
            unit.let_time_pass(COMMAND_TIMEOUT_S + 0.5)
        (answer,) = asdus.decode(link.read_until(45)[6:])
        assert (answer.cause, answer.negative) == (plan.CONFIRMED, True)
        status = wire.response_frame()[-3]
        assert status != 0, "the DNP3 master was told of a success"
    # What a host reads just after it has stood still counts as old.
    unit.let_time_pass(0.5)
    plant.connect()
    assert closings_once_idle(plant) == {}


@pytest.mark.parametrize("calls", CALLS)
def test_requests_are_carried_out_while_the_disk_hangs(plant, disk, calls):
    plant.table("gate", command_timeout_ms=10_000)
    plant.start()
    with disk.stalled(calls):
        plant.centre.order(asdus.single(COMMANDS + BY_IEC104))
        assert plant.master.command(BY_DNP3) == "SUCCESS"
        plant.centre.order(asdus.arming(ARM, Trigger().elements()))
        fire(plant.unit, Trigger())
        plant.centre.expect(type=51, cause=plan.TERMINATED)
        assert plant.unit.closings() == {LOAD: 1, BY_IEC104: 1, BY_DNP3: 1}
        plant.expect(storage_failure=1)


def test_requests_are_refused_for_good_while_the_engine_stands_still(plant, disk):
    plant.start()
    with stalled_engine(plant.unit), ThreadPoolExecutor() as pool:
        status = pool.submit(plant.master.command, BY_DNP3)
        assert plant.centre.is_refused(asdus.single(OPEN_AND_BLOCK))
        assert plant.centre.is_refused(asdus.arming(ARM, Trigger().elements()))
        assert status.result() != "SUCCESS"
    plant.unit.set_input_and_wait(CONTACT, 1, "contact")
    assert closings_once_idle(plant) == {}
    fire(plant.unit, Trigger())
    assert plant.unit.closings() == {}


def test_a_connection_goes_on_answering_while_its_command_waits(plant, disk):
    unit, command = plant.unit, asdus.single(OPEN_AND_BLOCK)
    plant.wait_for_disk()
    plant.start()
    plant.centre.close()
    with Link(unit.iec104_port) as link:
        with disk.stalled():
            link.send(command)
            disk.wait_for_commit()
            link.write(TESTFR_ACT)
            wait_for(lambda: link.read() == TESTFR_CON, "TESTFR con")
            link.send(asdus.interrogation())
            assert [link.read_until(100)[8] for _ in range(2)] == [plan.CONFIRMED, plan.TERMINATED]
            heard = [frame for who, frame in link.record if who == "unit" and is_i_frame(frame)]
            assert command[0] not in [frame[6] for frame in heard], "the command did not wait"
            assert unit.closings() == {}
        assert link.read_until(command[0])[8] == plan.CONFIRMED
    assert unit.closings() == {LOAD: 1}


# Each is OFF while the disconnector is open.
INTERLOCKS = {
    "or": {"or": ["disconnector", "contact"]},
    "and": {"and": ["disconnector", "always"]},
    "not": {"not": "is_open"},
    "nested": {"or": ["and", "not"]},
}


def test_an_interlock_refuses_while_a_double_point_behind_it_travels(plant):
    unit, pair = plant.unit, {"on_pin": ON_PIN, "off_pin": OFF_PIN, "travel_ms": 60_000}
    plant.point("disconnector", {"double": pair})
    plant.point("always", {"not": "contact"})
    plant.point("is_open", {"not": "disconnector"})
    for name, source in INTERLOCKS.items():
        plant.point(name, source)
    relays = range(7, 8 + len(INTERLOCKS))
    for relay, name in zip(relays, ["disconnector", *INTERLOCKS], strict=True):
        plant.latch(relay, blocked_by=name)
    plant.write_site()
    unit.start_sim()
    unit.set_input(OFF_PIN, 1)
    unit.start_host()
    plant.connect()
    plant.expect(**dict.fromkeys(INTERLOCKS, 0))

    unit.set_input(OFF_PIN, 0)
    unit.let_time_pass(0.02)
    for relay in relays:
        assert plant.centre.is_refused(asdus.single(COMMANDS + relay)), relay
        assert plant.master.command(relay) == "BLOCKED", relay
    assert unit.closings() == {}

    unit.set_input(OFF_PIN, 1)
    unit.let_time_pass(0.02)
    for relay in relays:
        plant.centre.order(asdus.single(COMMANDS + relay))
    assert unit.closings() == dict.fromkeys(relays, 1)


def test_a_delayed_group_refuses_from_the_moment_that_a_member_rises(plant):
    unit = plant.unit
    plant.contact("member", ON_PIN, groups=["1:1"])
    plant.point("group", {"group": {"number": 1, "delay_ms": 2000}})
    plant.latch(BY_DNP3, blocked_by="group")
    plant.start()
    plant.expect(group=0)
    unit.set_input(ON_PIN, 1)
    plant.expect(member=1)
    assert plant.centre.is_refused(asdus.single(COMMANDS + BY_DNP3))
    assert plant.master.command(BY_DNP3) == "BLOCKED"
    assert unit.closings() == {}
    assert "is no interlock" in run(VIGIE, "check", unit.site).stderr
