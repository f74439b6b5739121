"""Commands, the local key and the service states."""

import pytest

from support import asdus, plan
from support.asdus import Trigger
from support.multicast import fire
from support.plan import LOAD1, LOAD2, LOAD3, LOADS, SPARE_COMMAND

TRIGGER = Trigger()
GENERAL_RESET, STOP_ACQUISITION, LEAVE_SERVICE, RETURN_TO_SERVICE = 1, 128, 129, 130


def test_l4_a_select_moves_nothing_and_its_execute_does(unit, centre):
    for command, ioa, relay in [
        (asdus.single, LOAD1.open, LOAD1.relay),
        (asdus.double, SPARE_COMMAND, plan.SPARE_RELAY),
    ]:
        centre.order(command(ioa, select=True))
        assert relay not in unit.closings()
        centre.order(command(ioa))
        centre.expect(ioa=ioa, cause=plan.TERMINATED)
        unit.wait_for_relay(relay, True)
    assert unit.closings() == {LOAD1.relay: 1, plan.SPARE_RELAY: 1}


def test_l4_an_execute_without_its_selection_is_refused(unit, centre):
    execute = asdus.double(SPARE_COMMAND)
    assert centre.is_refused(execute)

    centre.order(asdus.double(SPARE_COMMAND, select=True))
    centre.order(asdus.double(SPARE_COMMAND, select=True, cause=plan.DEACTIVATE), plan.DEACTIVATED)
    assert centre.is_refused(execute)

    centre.order(asdus.double(SPARE_COMMAND, select=True))
    assert centre.is_refused(asdus.double(SPARE_COMMAND, on=False))
    assert centre.is_refused(execute), "the mismatch cancelled the selection"
    assert unit.closings() == {}


def test_l4_what_is_unknown_gets_its_negative_cause(unit, centre):
    for request, cause in [
        (bytes.fromhex("6e01 0600 0101 010007 0000 01"), plan.UNKNOWN_TYPE),
        (asdus.single(LOAD1.open, cause=plan.SPONTANEOUS), plan.UNKNOWN_CAUSE),
        (asdus.single(LOAD1.open, station=258), plan.UNKNOWN_STATION),
        (asdus.single(0x070999), plan.UNKNOWN_OBJECT),
        (asdus.single(LOAD1.open, on=False), plan.CONFIRMED),
        (asdus.reset(2), plan.CONFIRMED),
    ]:
        answer = centre.ask(request)
        assert (answer.cause, answer.negative) == (cause, True), request.hex()
    assert unit.closings() == {}


def test_l10_each_load_is_opened_and_blocked_at_its_own_address(unit, centre):
    for count, load in enumerate(LOADS, 1):
        centre.order(asdus.single(load.open))
        centre.expect(type=3, ioa=load.blocked, cause=plan.COMMANDED, value=plan.BLOCKED)
        centre.expect(type=3, ioa=load.breaker, cause=plan.COMMANDED, value=plan.OPEN)
        assert list(unit.closings()) == list(range(count))


def test_l10_reduce_holds_its_relay_until_restore(unit, centre):
    centre.order(asdus.single(plan.REDUCE))
    centre.expect(type=3, ioa=plan.REDUCED, cause=plan.COMMANDED, value=2)
    assert unit.status()["relays"][plan.REDUCE_RELAY]
    centre.order(asdus.single(plan.RESTORE))
    centre.expect(type=3, ioa=plan.REDUCED, cause=plan.COMMANDED, value=plan.NORMAL)
    assert not unit.status()["relays"][plan.REDUCE_RELAY]
    assert unit.closings() == {plan.REDUCE_RELAY: 1}


def test_the_local_key_refuses_commands_and_armings_and_leaves_armings_in_force(unit, centre):
    centre.arm(LOAD1, TRIGGER)
    centre.arm(LOAD2, TRIGGER)
    unit.set_input(plan.LOCAL_PIN, 1)
    centre.wait_until_holds(plan.LOCAL_KEY, 1)
    assert centre.is_refused(asdus.single(LOAD3.open))
    assert centre.is_refused(asdus.arming(LOAD3.arm, TRIGGER.elements()))
    assert "refused, because the unit is under local control" in unit.host.log
    centre.disarm(LOAD2, TRIGGER)
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD1.relay: 1}

    unit.set_input(plan.LOCAL_PIN, 0)
    centre.wait_until_holds(plan.LOCAL_KEY, 0)
    centre.order(asdus.single(LOAD3.open))
    unit.wait_for_relay(LOAD3.relay, True)


def test_l5_a_general_reset_disarms_and_keeps_the_blocks(unit, centre):
    centre.arm(LOAD1, TRIGGER)
    centre.order(asdus.single(LOAD2.open))
    centre.order(asdus.reset(GENERAL_RESET))
    centre.expect_disarming(LOAD1, TRIGGER)
    centre.expect(type=70, cause=plan.INITIALISED, value=2)
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD2.relay: 1}
    assert unit.status()["relays"][LOAD2.relay]


def test_l5_stopped_acquisition_freezes_points_and_marks_them(unit, centre):
    centre.order(asdus.reset(STOP_ACQUISITION))
    unit.set_input(plan.SPARE_PIN, 1)
    unit.let_time_pass(0.01)
    # The unit reads the fabric before it judges any request.
    centre.disarm(LOAD1, TRIGGER)
    points = centre.interrogate()
    assert points[plan.SPARE_CONTACT].value == 0
    for ioa in (plan.SPARE_CONTACT, LOAD1.breaker, LOAD1.power):
        assert points[ioa].flags == {"invalid", "not_topical"}
    centre.order(asdus.reset(RETURN_TO_SERVICE))
    centre.wait_until_holds(plan.SPARE_CONTACT, 1)


@pytest.mark.parametrize("back", [RETURN_TO_SERVICE, GENERAL_RESET])
def test_l5_out_of_service_disarms_and_refuses_even_after_a_restart(
    unit, centre, make_centre, back
):
    centre.arm(LOAD1, TRIGGER)
    centre.order(asdus.reset(LEAVE_SERVICE))
    fire(unit, TRIGGER)
    centre.expect_disarming(LOAD1, TRIGGER)
    assert centre.is_refused(asdus.single(LOAD1.open))

    unit.host.kill()
    unit.start_host()
    centre = make_centre(unit)
    assert centre.holds(plan.OUT_OF_SERVICE) == (1, set())
    assert centre.is_refused(asdus.single(LOAD1.open))
    assert centre.is_refused(asdus.arming(LOAD1.arm, TRIGGER.elements()))
    assert unit.closings() == {}

    centre.order(asdus.reset(back))
    centre.wait_until_holds(plan.OUT_OF_SERVICE, 0)
    centre.arm(LOAD1, TRIGGER)
    fire(unit, TRIGGER)
    assert unit.closings() == {LOAD1.relay: 1}
