"""`vigie centre`, against the appliance and against lib60870's server."""

import signal
import subprocess

import c104
import pytest

from support import plan
from support.free_ports import free_port
from support.unit import VIGIE, Process, run

LOAD1 = plan.LOAD1


def commission(procedure, unit, *words, **options):
    station = f"127.0.0.1:{unit.iec104_port}"
    options.setdefault("input", "")
    return run(VIGIE, "centre", procedure, station, *words, "--from", "127.0.0.9", **options)


def test_interrogate_prints_each_point(unit):
    unit.set_input_and_wait(plan.SPARE_PIN, 1)
    lines = commission("interrogate", unit).stdout.splitlines()
    assert {"0x000100 ON", "0x000010 ON", "0x020001 62.50 %"} <= set(lines)


def test_events_that_were_waiting_are_printed_once(unit):
    unit.set_input_and_wait(plan.SPARE_PIN, 1)
    assert "station 257: 0x000100 ON at " in commission("interrogate", unit).stdout
    assert "station 257: 0x000100" not in commission("interrogate", unit).stdout


def test_watch_prints_changes_until_it_is_interrupted(unit):
    station = f"127.0.0.1:{unit.iec104_port}"
    watch = Process(unit.folder / "watch.log", "watching", VIGIE, "centre", "watch", station)
    unit.processes.append(watch)
    unit.set_input(plan.SPARE_PIN, 1)
    watch.wait_for_log("station 257: 0x000100 ON at ")
    watch.popen.send_signal(signal.SIGINT)
    assert watch.popen.wait(20) == 0


@pytest.mark.parametrize("answer", ["", "n\n", "\n"])
def test_nothing_is_operated_without_consent(unit, answer):
    result = commission("command", unit, hex(LOAD1.open), input=answer)
    assert result.returncode == 1
    assert "Command 0x070001 ON" in result.stderr
    assert "connected" not in unit.host.log


@pytest.mark.parametrize(("words", "answer"), [((), "y\n"), (("--yes",), "")])
def test_a_command_is_selected_and_executed_with_consent(unit, words, answer):
    result = commission("command", unit, hex(LOAD1.open), *words, input=answer)
    assert (result.returncode, unit.closings()) == (0, {LOAD1.relay: 1})
    requests = [entry["request"] for entry in unit.journal() if entry["kind"] == "request"]
    assert requests == ["select load1.open ON", "execute load1.open ON"]


def test_a_refusal_names_its_cause(unit):
    result = commission("command", unit, "0x070099", "--yes")
    assert result.returncode == 1
    assert "unknown object address (47)" in result.stderr


def test_an_address_that_may_be_hexadecimal_is_refused(unit):
    result = commission("command", unit, "070001", "--yes")
    assert result.returncode == 2
    assert "write 0x070001" in result.stderr


def test_what_is_armed_and_not_disarmed_ends_with_a_reset(unit, centre):
    for procedure, load in [("arm", 1), ("arm", 2), ("disarm", 1)]:
        assert commission(procedure, unit, load, "127.0.0.5/258/0x030201", "-y").returncode == 0
    assert commission("reset", unit, "general", "-y").returncode == 0
    centre.interrogate()
    elements = (bytes([127, 0, 0, 5]), bytes([2, 1, 0, 0]), bytes([1, 2, 3, 0]))
    assert centre.disarmings() == [(plan.LOAD2.arm, elements)]


def test_l12_synchronise_prints_the_error_before_and_after(unit):
    lines = commission("synchronise", unit, "--yes").stdout.splitlines()
    results = [line for line in lines if "clock error" in line]
    assert [line.split(":")[0] for line in results] == ["before", "after"]
    assert all(abs(float(line.split()[3])) < 2000 for line in results)


def test_a_stranger_is_told_why_it_was_turned_away(unit):
    station = f"127.0.0.1:{unit.iec104_port}"
    result = run(VIGIE, "centre", "interrogate", station, "--from", "127.0.0.77")
    assert result.returncode == 1
    assert "`allow`" in result.stderr


def test_it_interrogates_and_commands_lib60870s_server():
    port = free_port()
    server = c104.Server(ip="127.0.0.1", port=port)
    station = server.add_station(common_address=7)
    station.add_point(io_address=1, type=c104.Type.M_ME_NC_1).value = 49.5
    command = station.add_point(io_address=2, type=c104.Type.C_SC_NA_1)
    server.start()
    try:
        centre = [VIGIE, "centre"]
        found = run(*centre, "interrogate", f"127.0.0.1:{port}/7", stdin=subprocess.DEVNULL)
        assert "0x000001 49.5" in found.stdout.splitlines()
        done = run(*centre, "command", f"127.0.0.1:{port}/7", "2", "--direct", "--yes")
        assert (done.returncode, command.value) == (0, True)
    finally:
        server.stop()
