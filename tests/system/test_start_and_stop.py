"""What `vigie run` says when it cannot start, and how it stops."""

import socket
import struct
import threading
from contextlib import suppress

import pytest

from support import plan
from support.asdus import Trigger
from support.multicast import fire
from support.unit import VIGIE, run
from support.waiting import DEADLINE_S


def refusal(*command):
    result = run(*command)
    assert result.returncode == 1, result
    assert "vigie ready" not in result.stdout
    assert "panicked" not in result.stderr
    return result.stderr


def test_a_faulty_site_file_is_refused_with_its_line_and_a_remedy(make_unit):
    unit = make_unit({"cycle_s = 2": "cycle_s = 2\nt2_s = 15"})
    line = unit.site.read_text().splitlines().index("t2_s = 15") + 1
    for command in [unit.host_command(), [VIGIE, "check", unit.site]]:
        message = refusal(*command)
        assert f"line {line}: t2 (15 s) is not below t1 (15 s)" in message
        assert "Make `t2_s` smaller than `t1_s`." in message


@pytest.mark.parametrize("address", [0, 65535, 0x0001, 0xF001])
def test_l2_reserved_addresses_and_regions_are_refused(make_unit, address):
    unit = make_unit({"common_address = 257": f"common_address = {address}"})
    assert f"common_address = {address}" in refusal(VIGIE, "check", unit.site)


def test_a_missing_simulator_is_named_with_how_to_start_it(make_unit):
    unit = make_unit()
    message = refusal(*unit.host_command())
    assert f"cannot use the fabric at sim:{unit.socket}" in message
    assert "vigie-sim serve" in message


def test_a_port_in_use_is_named_with_its_setting(make_unit):
    unit = make_unit()
    with socket.create_server(("127.0.0.1", unit.iec104_port)):
        message = refusal(*unit.host_command())
    assert f"127.0.0.1:{unit.iec104_port}: the port is already in use" in message
    assert "`listen` in `[iec104]`" in message


def test_a_state_directory_in_use_is_refused_and_its_owner_carries_on(unit, centre, make_unit):
    second = make_unit()
    second.state, second.socket = unit.state, unit.socket
    message = refusal(*second.host_command())
    assert f"another vigie is using the state directory {unit.state}" in message
    unit.set_input(plan.SPARE_PIN, 1)
    centre.wait_until_holds(plan.SPARE_CONTACT, 1)


def play_fabric(server, registers, requests):
    """Answers reads in the simulator's protocol, and notes the kind of every request."""

    def serve(client):
        with client, client.makefile("rb") as stream:
            client.sendall(stream.read(len(b"VIGIESIM\x01")))
            while header := stream.read(5):
                kind, length = struct.unpack("<BI", header)
                requests.append(kind)
                offset, words = struct.unpack("<II", stream.read(length))
                body = registers[offset : offset + 4 * words]
                client.sendall(struct.pack("<BI", 0x80, len(body)) + body)

    with suppress(OSError):
        while True:
            threading.Thread(target=serve, args=[server.accept()[0]], daemon=True).start()


@pytest.mark.parametrize(
    ("magic", "problem", "remedy"),
    [
        (0x56494749, "register map version 99", "a program from the same release"),
        (0x12345678, "not a Vigie fabric", "Load Vigie's bitstream"),
    ],
    ids=["another version", "another design"],
)
def test_an_unknown_register_map_is_refused_and_never_written(make_unit, magic, problem, remedy):
    unit, requests, read = make_unit(), [], 1
    with socket.create_server(str(unit.socket), family=socket.AF_UNIX) as server:
        server.settimeout(DEADLINE_S)
        arguments = (server, struct.pack("<II", magic, 99), requests)
        threading.Thread(target=play_fabric, args=arguments, daemon=True).start()
        message = refusal(*unit.host_command())
    assert problem in message
    assert remedy in message
    assert set(requests) == {read}


def test_sigint_stops_cleanly_and_confirmed_events_are_not_sent_again(unit, centre, make_centre):
    centre.arm(plan.LOAD1, Trigger())
    unit.set_input(plan.SPARE_PIN, 1)
    centre.wait_until_holds(plan.SPARE_CONTACT, 1)
    # Its answer shows that the unit has read the acknowledgement that went before it.
    centre.interrogate()
    assert unit.host.stop() == 0
    assert "ERROR" not in unit.host.log

    unit.set_input(plan.SPARE_PIN, 0)
    unit.let_time_pass(0.01)
    unit.start_host()
    centre = make_centre(unit)
    assert centre.changes(plan.SPARE_CONTACT) == [0]
    assert centre.find(type=70) == []
    fire(unit, Trigger())
    assert unit.closings() == {plan.LOAD1.relay: 1}
    assert unit.host.stop() == 0
    assert unit.sim.stop() == 0
