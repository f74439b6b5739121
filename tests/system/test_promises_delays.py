"""What has waited does not pass for new: neither a command, nor a time, nor a reading."""

import time

import pytest

from support import asdus
from support.commanded import Link, ModbusDevice
from support.config import Engineer
from support.dnp3_wire import Wire
from support.listener import hear_signal, listener_settings
from support.multicast import member
from support.stall import StallingDisk, stalled_engine, stalled_host
from support.waiting import wait_for


@pytest.fixture
def plant(two_masters):
    return two_masters


def add_device(plant, timeout_ms=5000):
    device = plant.keep(ModbusDevice())
    link = plant.keep(Link(device.port))
    plant.tcp_device("ied", "modbus_tcp", link.port, {"timeout_ms": timeout_ms})
    plant.modbus_point("position", "ied", 0, "bit")
    return device, link


def latch_on(sequence, index):
    return f"c{sequence} 05 0c01 17 01 {index:02x} 03 01 00000000 00000000 00"


@pytest.mark.parametrize("waits_for_the_response", [False, True])
def test_a_dnp3_control_behind_a_slow_one_counts_from_when_it_was_sent(
    plant, waits_for_the_response
):
    device, link = add_device(plant, timeout_ms=3000)
    action = {"modbus": {"device": "ied", "address": 3, "type": "bit"}}
    plant.command("breaker", action, dnp3={"index": 0})
    plant.latch(7)
    plant.start()
    plant.expect(position=0)
    plant.master.close()
    link.hold = lambda from_unit, frame: not from_unit and device.is_command(frame)

    def verdicts():
        asked = [it for it in plant.unit.journal() if it.get("request") == "execute relay7 ON"]
        return [it["refusal"] for it in asked]

    with Wire(plant.unit) as wire:
        wire.confirm_null()
        if waits_for_the_response:
            wire.ask(latch_on(1, 0))
        else:
            wire.send(latch_on(1, 0))
            wait_for(link.held.is_set, "the answer to be held")
        wire.send(latch_on(2, 7))
        (refusal,) = wait_for(verdicts, "the second control's verdict")
    if waits_for_the_response:
        plant.unit.wait_for_relay(7, True)
    else:
        assert "command_timeout_ms" in refusal
        assert plant.unit.closings() == {}


def test_a_clock_setting_that_waited_unread_is_refused(plant):
    plant.table("time", ntp=False)
    plant.contact("contact", 31)
    plant.start()
    plant.centre.order(asdus.clock())
    since = plant.centre.mark()
    with stalled_host(plant.unit):
        plant.centre.send(asdus.clock())
        time.sleep(1.5)
    assert plant.centre.expect(since, type=103).negative


def test_a_change_that_was_polled_late_has_no_valid_time(plant):
    plant.table("time", ntp=False)
    device, _ = add_device(plant)
    plant.start()
    plant.centre.order(asdus.clock())
    plant.expect(position=0)
    with stalled_engine(plant.unit):
        device.write(1, 0, [1])
        time.sleep(1.5)
    assert plant.centre.expect(type=30, ioa=plant.ioas["position"], value=1).time.invalid


def test_a_trial_that_lapses_on_a_hung_disk_stops_neither_signals_nor_events(plant):
    unit = plant.unit
    plant.table("console", listen=f"127.0.0.1:{unit.console_port}")
    plant.contact("signal", 31)
    plant.contact("other", 30)
    plant.table("listener", **listener_settings(unit, "signal"))
    disk = StallingDisk(unit).preload()
    plant.start()
    Engineer(unit).apply({'name = "Devices"': 'name = "Trial"'}, confirm_within_s=5)
    unit.set_input(30, 1)
    plant.expect(other=1)
    attached = unit.host.log.count("using the fabric")
    with member(unit.multicast_port) as ear, disk.stalled("everything"):
        wait_for(lambda: unit.host.log.count("using the fabric") > attached, "the rollback")
        plant.expect(other=1)
        unit.set_input(31, 1)
        hear_signal(ear)
        plant.expect(signal=1)
