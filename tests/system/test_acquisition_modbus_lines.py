"""Modbus lines as plants have them: lossy, slow, converted, echoing and noisy."""

import pytest

from support import asdus
from support.devices import Cable, ModbusServer, modbus_unit
from support.quirks import Quirk
from support.waiting import wait_for

WRITE_COIL = 5
BRISK = {"timeout_ms": 1000, "stale_ms": 10_000}


def meter(plant, **options):
    return plant.keep(ModbusServer(modbus_unit(1, {0: [11], 100: [22]}), **options))


def two_reads(plant, device):
    """Their answers are of one length, so that either could pass for the other."""
    plant.modbus_point(f"{device}_a", device, 0)
    plant.modbus_point(f"{device}_b", device, 100)
    return {f"{device}_a": 11, f"{device}_b": 22}


def coil(plant, device, ioa):
    action = {"modbus": {"device": device, "address": 0, "type": "bit"}}
    plant.table("[command]", name=f"{device}_coil", action=action, iec104={"ioa": ioa})


def writes(server):
    return sum(function == WRITE_COIL for _, function, *_ in server.requests)


def wait_for_polls(server, count=3):
    target = len(server.requests) + 2 * count
    wait_for(lambda: len(server.requests) >= target, "more polls")


@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_a_lost_answer_is_asked_for_again_and_a_lost_confirmation_is_not(plant, framing):
    server = meter(plant, rtu=framing == "rtu")

    def lose_confirmations(answer):
        return b"" if answer[1 if framing == "rtu" else 7] == WRITE_COIL else answer

    line = plant.keep(Quirk(server.port, alter=lose_confirmations))
    plant.tcp_device("meter", "modbus_tcp", line.port, BRISK, framing=framing)
    values = two_reads(plant, "meter")
    plant.point("failed", {"device_failed": "meter"})
    coil(plant, "meter", 100)
    plant.start()

    plant.expect(**values, failed=0)
    since = plant.centre.mark()
    line.lose = 1
    plant.unit.host.wait_for_log("device `meter` answers a read only when it is repeated")
    wait_for_polls(server)
    assert plant.centre.find(since) == []

    assert plant.centre.is_refused(asdus.single(100))
    wait_for_polls(server)
    assert writes(server) == 1

    line.lose = 3
    plant.expect_bad(*values)
    plant.expect(**values, failed=0)
    assert plant.log_count("device `meter` has failed") == 1


def test_a_device_that_is_busy_once_stays_good(plant):
    server = meter(plant)
    line = plant.keep(Quirk(server.port))
    plant.tcp_device("meter", "modbus_tcp", line.port)
    values = two_reads(plant, "meter")
    plant.start()

    plant.expect(**values)
    since = plant.centre.mark()
    for exception in [6, 11]:

        def refuse_once(answer, exception=exception):
            line.alter = bytes
            return answer[:4] + bytes([0, 3, 1, 0x83, exception])

        line.alter = refuse_once
        wait_for_polls(server)
    assert plant.centre.find(since) == []


def test_devices_that_are_deaf_after_connecting_or_after_answering_are_read(plant):
    deaf, slow = meter(plant), meter(plant)
    lines = plant.keep(Quirk(deaf.port, deaf_s=1)), plant.keep(Quirk(slow.port, rest_s=0.1))
    plant.tcp_device("deaf", "modbus_tcp", lines[0].port, BRISK, connect_delay_ms=2000)
    plant.tcp_device("slow", "modbus_tcp", lines[1].port, pause_ms=100)
    values = two_reads(plant, "deaf") | two_reads(plant, "slow")
    coil(plant, "slow", 100)
    plant.start()

    plant.expect(**values)
    plant.centre.order(asdus.single(100))
    wait_for_polls(slow)
    assert ([line.ignored for line in lines], writes(slow)) == ([0, 0], 1)


def test_a_port_that_echoes_is_read_and_its_echo_confirms_no_command(plant):
    lost = []
    cable = plant.keep(Cable(echo=True, alter=lambda it: b"" if it[1] in lost else it))
    server = meter(plant, serial=cable.ends[1])
    link = {"serial": {"port": cable.ends[0]}, "unit": 1, "echo": True, "pause_ms": 20}
    plant.device("meter", "modbus_rtu", link, **BRISK)
    values = two_reads(plant, "meter")
    coil(plant, "meter", 100)
    plain = plant.keep(Cable())
    meter(plant, serial=plain.ends[1])
    plant.device("plain", "modbus_rtu", link | {"serial": {"port": plain.ends[0]}}, **BRISK)
    plant.start()

    plant.expect(**values)
    plant.centre.order(asdus.single(100))
    lost.append(WRITE_COIL)
    assert plant.centre.is_refused(asdus.single(100))
    wait_for_polls(server)
    assert writes(server) == 2
    plant.unit.host.wait_for_log("check `echo`")


def test_stray_octets_in_every_answer_give_one_line_that_names_the_device(plant):
    quirks = {
        "leading": lambda answer: b"\x00" + answer,
        "trailing": lambda answer: answer + b"\x00\x00\x00",
        "garbled": lambda answer: b"\x55\xaa" + answer,
    }
    servers, values = [], {}
    for name, alter in quirks.items():
        cable = plant.keep(Cable(alter=alter))
        servers.append(meter(plant, serial=cable.ends[1]))
        plant.device(name, "modbus_rtu", {"serial": {"port": cable.ends[0]}, "unit": 1})
        values |= two_reads(plant, name)
    plant.start()

    plant.expect(**values)
    logged = plant.unit.host.log
    for server in servers:
        wait_for_polls(server, 10)
    assert plant.unit.host.log == logged
    for name in quirks:
        assert plant.log_count(f"device `{name}` answers with stray octets") == 1
