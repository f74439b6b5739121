"""Arming, disarming, and the ways in which an arming ends by itself."""

import time

import pytest

from support import asdus, plan
from support.asdus import Trigger
from support.link import TESTFR_ACT
from support.multicast import fire, multicast, signal
from support.plan import LOAD1, LOAD2, LOADS
from support.unit import with_settings
from support.waiting import wait_for

TRIGGER = Trigger()
CELLS = 64


def test_l7_cause_6_arms_and_cause_8_disarms(unit, centre):
    def arming(cause):
        return bytes.fromhex(f"3383 {cause:02x}00 0101 06000e 7f000007 03020000 06050400")

    centre.order(arming(6))
    assert arming(7) in centre.asdus
    centre.order(arming(8), plan.DEACTIVATED)
    assert arming(9) in centre.asdus
    fire(unit, TRIGGER)
    assert unit.closings() == {}

    centre.order(arming(6))
    fire(unit, TRIGGER)
    wait_for(lambda: arming(10) in centre.asdus, "cause 10")
    assert len(centre.disarmings()) == 1
    assert unit.closings() == {LOAD1.relay: 1}


@pytest.mark.parametrize("reverse", [False, True])
def test_l7_reverse_elements_chooses_the_one_order_that_is_taken(make_unit, make_centre, reverse):
    unit = make_unit(with_settings("shedding", reverse_elements=reverse)).start()
    centre = make_centre(unit)
    written = TRIGGER.elements()
    turned = tuple(element[::-1] for element in written)
    right, wrong = (turned, written) if reverse else (written, turned)
    assert centre.is_refused(asdus.arming(LOAD2.arm, wrong))
    centre.order(asdus.arming(LOAD1.arm, right))
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD1.relay: 1}
    assert wait_for(centre.disarmings, "cause 10") == [(LOAD1.arm, right)]


def test_l7_an_arming_of_the_wrong_shape_is_refused(unit, centre):
    elements = TRIGGER.elements()
    for wrong in [elements[:2], (*elements, bytes(4)), (bytes(4), *elements[1:])]:
        assert centre.is_refused(asdus.arming(LOAD1.arm, wrong))
    assert centre.ask(asdus.arming(LOAD1.open, elements)).cause == plan.UNKNOWN_OBJECT
    fire(unit, TRIGGER)
    assert unit.closings() == {}


ENDINGS = {
    "tripped": {},
    "timed out": {"arming_timeout_s": 1},
    "the listener fell silent": {"listener_period_s": 1, "missed_tests": 1},
}


@pytest.mark.parametrize("down", ["nothing", "link", "host"])
@pytest.mark.parametrize("ending", ENDINGS)
def test_l8_each_self_disarm_reaches_the_centre(make_unit, make_centre, ending, down):
    unit = make_unit(with_settings("shedding", **ENDINGS[ending])).start()
    # Should the arming end before the outage on a slow machine, it is still owed to the centre.
    centre = make_centre(unit, acknowledges=down == "nothing")
    centre.arm(LOAD1, TRIGGER)
    if down == "link":
        centre.close()
    elif down == "host":
        unit.host.kill()

    if ending != "tripped":
        unit.let_time_pass(1.2)
    fire(unit, TRIGGER)
    assert unit.closings() == ({LOAD1.relay: 1} if ending == "tripped" else {})

    if down == "host":
        unit.start_host()
    if down != "nothing":
        centre = make_centre(unit)
    centre.expect_disarming(LOAD1, TRIGGER)
    assert any(f"0x040506: {ending}" in process.log for process in unit.processes)


def test_l8_a_trip_disarms_only_the_cells_that_matched(unit, centre):
    other = TRIGGER._replace(ioa=1)
    centre.arm(LOAD1, TRIGGER)
    centre.arm(LOAD1, other)
    fire(unit, TRIGGER)
    centre.expect_disarming(LOAD1, TRIGGER)
    centre.order(asdus.single(LOAD1.unblock))
    unit.wait_for_relay(LOAD1.relay, False)
    assert centre.disarmings() == [(LOAD1.arm, TRIGGER.elements())]
    fire(unit, other)
    assert unit.closings() == {LOAD1.relay: 2}


def test_l8_arming_again_restarts_the_time_out(make_unit, make_centre):
    unit = make_unit(with_settings("shedding", arming_timeout_s=2)).start()
    centre = make_centre(unit)

    def renew():
        """Gives the fabric's time before the renewal, unless it came after the arming's end."""
        since, armed = centre.mark(), unit.status()["time_s"]
        centre.arm(LOAD1, TRIGGER)
        unit.let_time_pass(1)
        renewed = unit.status()["time_s"]
        centre.arm(LOAD1, TRIGGER)
        was_in_time = unit.status()["time_s"] < armed + 1.9
        wait_for(lambda: centre.find(since, type=51)[-1].cause == plan.TERMINATED, "cause 10")
        return was_in_time and (since, renewed)

    since, renewed = wait_for(renew, "a renewal that comes in time")
    assert unit.status()["time_s"] > renewed + 1.99
    causes = [each.cause for each in centre.find(since, type=51)]
    assert causes == [plan.CONFIRMED, plan.CONFIRMED, plan.TERMINATED]


def test_l8_any_frame_from_its_own_listener_keeps_an_arming_alive(make_unit, make_centre):
    unit = make_unit(with_settings("shedding", listener_period_s=1)).start()
    centre = make_centre(unit)
    testing, signalling, silent = (Trigger(f"127.0.0.{n}") for n in (7, 8, 9))
    # The silent one comes last, so the others have outlived their three periods when it ends.
    for load, trigger in zip(LOADS, [testing, signalling, silent], strict=False):
        centre.arm(load, trigger)
    armed = time.monotonic()

    def keep_talking():
        multicast(unit, testing.listener, TESTFR_ACT)
        multicast(unit, signalling.listener, signal(signalling._replace(ioa=1)))
        return centre.disarmings()

    assert wait_for(keep_talking, "cause 10") == [(LOADS[2].arm, silent.elements())]
    assert time.monotonic() - armed > 2.1, "two missed test frames are not enough"
    for trigger in (testing, signalling, silent):
        fire(unit, trigger)
    assert unit.closings() == {LOAD1.relay: 1, LOAD2.relay: 1}


def test_l9_a_load_holds_64_armings_and_refuses_the_next(unit, centre):
    *held, extra = (TRIGGER._replace(ioa=ioa) for ioa in range(1, CELLS + 2))
    for trigger in held:
        centre.arm(LOAD1, trigger)
    assert centre.is_refused(asdus.arming(LOAD1.arm, extra.elements()))
    fire(unit, extra)
    assert unit.closings() == {}

    centre.arm(LOAD1, held[0])
    centre.arm(LOAD2, extra)
    for trigger in held:
        fire(unit, trigger)
    assert unit.closings() == {LOAD1.relay: 1}
    wait_for(lambda: len(centre.disarmings()) >= CELLS, "cause 10 for each")
    assert sorted(centre.disarmings()) == [(LOAD1.arm, each.elements()) for each in held]
    centre.arm(LOAD1, extra)
