"""The link's windows and timers, bad frames, redundancy and the trace."""

import signal
import socket
import time

import pytest

from support import asdus, plan
from support.link import (
    TESTFR_ACT,
    TESTFR_CON,
    Link,
    acknowledged_by,
    is_i_frame,
    s_frame,
)
from support.unit import with_settings, with_tables
from support.waiting import DEADLINE_S, wait_for

COMMISSIONING = "127.0.0.9"


def test_l1_the_unit_sends_12_frames_ahead_and_acknowledges_every_8(make_unit):
    unit = make_unit(with_settings("iec104", t1_s=255, t2_s=254)).start()
    request = asdus.read(plan.SPARE_CONTACT)
    with Link(unit.iec104_port) as link:
        for _ in range(12):
            link.send(request)
        while link.received < 12:
            taken = acknowledged_by(link.read())
        while link.sent < taken + 8:
            link.send(request)
        assert link.read() == s_frame(taken + 8)
        link.write(TESTFR_ACT)
        assert link.read() == TESTFR_CON
        link.acknowledge()
        assert is_i_frame(link.read())


def test_l1_a_silent_link_is_tested_after_t3_and_closed_after_t1(make_unit):
    unit = make_unit({"cycle_s = 2": "cycle_s = 900\nt1_s = 2\nt2_s = 1\nt3_s = 1"}).start()
    with Link(unit.iec104_port) as link:
        silent_since = time.monotonic()
        link.read_until(70)
        assert TESTFR_ACT in link.read_to_the_end()
    assert time.monotonic() - silent_since >= 3
    unit.host.wait_for_log("within t1")


def test_l1_an_interrogation_fills_asdus_up_to_249_octets(make_unit, make_centre):
    addresses = range(0x1000, 0x1200, 2)
    point = '[[point]]\nname = "p{0}"\nsource.relay = 0\niec104.ioa = {0}\n'
    unit = make_unit(with_tables("".join(map(point.format, addresses)))).start()
    centre = make_centre(unit)
    assert set(addresses) <= centre.interrogate().keys()
    assert 249 - 4 < max(map(len, centre.asdus)) <= 249


@pytest.mark.parametrize(
    ("frame", "reason"),
    [
        ("690407000000", "starts with 0x69 instead of 0x68"),
        ("68020100", "has the length 2"),
        ("6804ff000000", "which has no meaning"),
        ("680d 0000 0000 2d01 0600 0101 010007", "type 45 has 3 octets for 1 objects"),
        ("680e 0a00 0000 2d01 0600 0101 010007 01", "frame 5 came where 0 was due"),
    ],
    ids=["start", "length", "control field", "short ASDU", "sequence"],
)
def test_a_malformed_apdu_closes_only_its_connection_and_loses_no_event(
    unit, make_centre, frame, reason
):
    bystander = make_centre(unit, source=COMMISSIONING)
    with Link(unit.iec104_port) as link:
        unit.set_input(plan.SPARE_PIN, 1)
        wait_for(lambda: link.read()[12:16] == bytes.fromhex("000100 01"), "the change")
        link.write(bytes.fromhex(frame))
        link.read_to_the_end()
    unit.host.wait_for_log(reason)
    unit.set_input(plan.SPARE_PIN, 0)
    bystander.expect(type=30, ioa=plan.SPARE_CONTACT, value=0)
    for centre in (bystander, make_centre(unit)):
        assert centre.changes(plan.SPARE_CONTACT) == [1, 0]
    assert unit.closings() == {}


def test_a_later_connection_takes_over_with_what_was_not_acknowledged(unit, make_centre):
    first = make_centre(unit, acknowledges=False)
    unit.set_input(plan.SPARE_PIN, 1)
    first.wait_until_holds(plan.SPARE_CONTACT, 1)
    second = make_centre(unit, source="127.0.0.2")
    assert f"centre at {second.address} takes over from {first.address}" in unit.host.log
    wait_for(lambda: not first.is_open, "the first connection to close")
    assert second.changes(plan.SPARE_CONTACT) == [1]


def test_an_address_that_no_master_lists_is_closed_and_logged(unit):
    address = ("127.0.0.1", unit.iec104_port)
    with socket.create_connection(address, DEADLINE_S, ("127.0.0.20", 0)) as stranger:
        assert stranger.recv(1) == b""
    unit.host.wait_for_log("refused 127.0.0.20")


@pytest.mark.parametrize("options", [[], ["--trace"]], ids=["off at first", "on at first"])
def test_the_trace_follows_its_option_and_sigusr1(make_unit, make_centre, options):
    unit = make_unit()
    unit.start_sim()
    unit.start_host(*options)
    centre = make_centre(unit)

    def is_traced(load):
        centre.order(asdus.single(load.open))
        lines = [line for line in unit.host.log.splitlines() if f"{load.open:06X} execute" in line]
        return [any(f"{centre.address} {way} I(" in line for line in lines) for way in ("->", "<-")]

    assert is_traced(plan.LOAD1) == [bool(options)] * 2
    unit.host.popen.send_signal(signal.SIGUSR1)
    unit.host.wait_for_log(f"the protocol trace is {'off' if options else 'on'}")
    assert is_traced(plan.LOAD2) == [not options] * 2
