"""Only the OPERATE that comes right after its SELECT moves a relay."""

import time

import pytest

from support import dnp3_bench
from support.dnp3_bench import LATCH_RELAY
from support.dnp3_site import SPARE
from support.dnp3_wire import UNSOLICITED, Wire

SUCCESS, NO_SELECT, FORMAT_ERROR = 0, 2, 3
ON, OFF = "00 03 01 64000000 64000000", "00 04 01 64000000 64000000"
SELECT, OPERATE = f"c3 03 0c01 17 01 {ON} 00", f"c4 04 0c01 17 01 {ON} 00"
WRONG = f"c4 04 0c01 17 01 {OFF} 00"
ENABLE = "c0 14 3c0206"

bench, wire = dnp3_bench.bench, dnp3_bench.wire


@pytest.fixture(autouse=True)
def open_relay(bench, wire):
    assert wire.ask(f"cf 05 0c01 17 01 {OFF} 00")[-1] == SUCCESS
    bench.wait_for_relay(LATCH_RELAY, False)


def is_closed(bench):
    bench.let_time_pass(0.02)
    return bench.status()["relays"][LATCH_RELAY]


def confirm(wire, unsolicited):
    assert unsolicited[1] == UNSOLICITED
    wire.send(f"d{unsolicited[0] & 0x0F:x} 00")


def toggle(bench):
    bench.level = not getattr(bench, "level", False)
    bench.set_input_and_wait(SPARE, bench.level)


def enable_unsolicited(wire):
    wire.ask("c1 01 3c0206")
    wire.send("c1 00")
    wire.ask(ENABLE)


@pytest.mark.parametrize(
    "between",
    [
        WRONG,
        "c9 17",
        "c9 02 5001 00 0707 00",
        "c3 03 0102 00 0000 01",
        "c5 03 0c01 17 01 09 03 01 64000000 64000000 00",
        f"c3 03 0c01 17 02 {ON} 00 {ON} 00",
    ],
    ids=["wrong operate", "delay", "write", "select of an input", "refused select", "two blocks"],
)
def test_a_request_that_is_sent_twice_does_not_renew_a_selection(bench, wire, between):
    assert wire.ask(SELECT)[-1] == SUCCESS
    wire.ask(between)
    wire.ask(between)
    assert wire.ask(OPERATE)[-1] == NO_SELECT
    assert not is_closed(bench)


def test_a_selection_serves_once(bench, wire):
    assert [wire.ask(request)[-1] for request in (SELECT, OPERATE, OPERATE)] == [SUCCESS] * 3
    for _ in range(2):
        assert wire.ask(f"c7 05 0c01 17 01 {OFF} 00")[-1] == SUCCESS
    assert wire.ask(OPERATE)[-1] == NO_SELECT
    assert not is_closed(bench)


def test_a_select_whose_response_was_lost_may_be_repeated(bench, wire):
    assert [wire.ask(request)[-1] for request in (SELECT, SELECT, OPERATE)] == [SUCCESS] * 3
    bench.wait_for_relay(LATCH_RELAY, True)


def test_a_mismatch_frees_the_command_for_other_masters(bench, wire):
    assert [wire.ask(request)[-1] for request in (SELECT, WRONG)] == [SUCCESS, NO_SELECT]
    with Wire(bench, "127.0.0.2") as other:
        assert other.ask(SELECT)[-1] == SUCCESS
        assert other.ask(WRONG)[-1] == NO_SELECT


@pytest.mark.parametrize("status", ["7e", "01", "80"])
def test_a_block_whose_status_is_not_zero_is_refused(bench, wire, status):
    for objects in (f"0c01 17 01 {ON} {status}", f"2902 17 01 00 0500 {status}"):
        assert wire.ask(f"c3 03 {objects}")[-1] == FORMAT_ERROR
        assert wire.ask(f"c4 04 {objects}")[-1] == NO_SELECT
        wire.send(f"c5 06 {objects}")
        assert wire.ask(f"c6 05 {objects}")[-1] == FORMAT_ERROR
    assert not is_closed(bench)
    assert {function for _, function, *_ in bench.controller.requests} == {3}


def test_an_event_waits_a_moment_for_the_operate_and_no_longer(bench, wire):
    enable_unsolicited(wire)
    began = time.monotonic()
    assert wire.ask(SELECT)[-1] == SUCCESS
    toggle(bench)
    held = wire.fragment()
    assert time.monotonic() - began >= 0.5
    confirm(wire, held)
    assert wire.ask(OPERATE)[-1] == NO_SELECT, "the crate takes a confirmation for a request"
    assert not is_closed(bench)


def test_an_operate_that_precedes_the_confirmation_succeeds(bench, wire):
    enable_unsolicited(wire)
    toggle(bench)
    event = wire.fragment()
    assert [wire.ask(request)[-1] for request in (SELECT, OPERATE)] == [SUCCESS] * 2
    confirm(wire, event)
    bench.wait_for_relay(LATCH_RELAY, True)


def test_a_selection_that_is_cancelled_in_a_confirm_wait_blocks_no_other_master(bench):
    with Wire(bench) as waiting, Wire(bench, "127.0.0.2") as other:
        assert waiting.ask(SELECT)[-1] == SUCCESS
        assert waiting.ask(WRONG)[-1] == NO_SELECT
        assert other.ask(SELECT)[-1] == SUCCESS
    assert not is_closed(bench)
