"""Points, measurements and diagnostics, as the centre gets them."""

import time

import pytest

from support import asdus, plan
from support.link import Link
from support.plan import COMMAND_FAILURE, LOAD1, LOADS, MEASUREMENT_FAILURE, SIGNAL_FAILURE
from support.unit import with_settings
from support.waiting import wait_for

FAULTS = {SIGNAL_FAILURE, MEASUREMENT_FAILURE, COMMAND_FAILURE, plan.EVENTS_LOST}


def test_l2_cause_station_and_address_have_two_two_and_three_octets(make_unit):
    station_5_of_region_3 = 0x0305
    unit = make_unit({"address = 257": f"address = {station_5_of_region_3}"}).start()
    with Link(unit.iec104_port) as link:
        assert link.read()[6:] == bytes.fromhex("4601 0400 0503 000000 00")
        link.send(bytes.fromhex("6601 0500 0503 1000c4"))
        assert link.read_until(1)[6:] == bytes.fromhex("0101 0500 0503 1000c4 00")


def test_l3_status_points_have_their_types_and_causes(make_unit, make_centre):
    unit = make_unit(with_settings("iec104", background_scan_s=1)).start()
    centre = make_centre(unit)
    unit.set_input(plan.SPARE_PIN, 1)
    centre.order(asdus.single(LOAD1.open))
    centre.order(asdus.double(plan.SPARE_COMMAND, select=True))
    centre.order(asdus.double(plan.SPARE_COMMAND))
    centre.expect(type=3, ioa=LOAD1.breaker, cause=plan.COMMANDED, value=plan.OPEN)
    centre.expect(type=30, ioa=plan.SPARE_FEEDBACK, cause=plan.COMMANDED, value=1)
    centre.expect(type=30, ioa=plan.SPARE_CONTACT, cause=plan.SPONTANEOUS, value=1)
    centre.order(asdus.single(LOAD1.unblock))
    centre.expect(type=3, ioa=LOAD1.breaker, cause=plan.SPONTANEOUS, value=plan.CLOSED)
    centre.interrogate()
    for cause in (plan.BACKGROUND, plan.INTERROGATED):
        centre.expect(type=1, ioa=plan.SPARE_CONTACT, cause=cause, value=1, flags=set())
        centre.expect(type=3, ioa=LOAD1.breaker, cause=cause, value=plan.CLOSED, flags=set())


def test_l3_measurements_are_cyclic(make_unit, make_centre):
    unit = make_unit({"cycle_s = 2": "cycle_s = 1"}).start()
    connected = time.monotonic()
    centre = make_centre(unit)
    wait_for(lambda: len(centre.find(ioa=plan.PLANT_POWER, cause=plan.CYCLIC)) >= 2, "two cycles")
    assert time.monotonic() - connected >= 2
    shares = {each.ioa: each.value for each in centre.find(type=9, cause=plan.CYCLIC)}
    powers = [load.power for load in LOADS] + [plan.PLANT_POWER]
    expected = dict(zip(powers, [12.5 / 20, 8 / 20, 6.25 / 20, 4 / 20, 40 / 80], strict=True))
    assert shares == pytest.approx(expected, abs=1e-4)


def test_l3_full_scale_is_32767_with_ov_above_it_and_iv_on_a_broken_loop(unit, centre):
    # hat-drivers gives 32767 as exactly 1.
    for milliamps, flags in [(20, set()), (20.4, {"overflow"}), (0, {"invalid", "overflow"})]:
        unit.simulate("current", 0, milliamps)

        def is_reported(flags=flags):
            power = centre.interrogate()[LOAD1.power]
            return (power.type, power.value, power.flags) == (9, 1, flags)

        wait_for(is_reported, f"the reading of {milliamps} mA")


def wait_for_faults(centre, *expected):
    def agrees():
        raised = {ioa for ioa, point in centre.interrogate().items() if point.value == 1}
        anomaly = bool(expected) or plan.TIME_SOURCE_FAILURE in raised
        return raised & FAULTS == set(expected) and (plan.ANOMALY in raised) == anomaly

    wait_for(agrees, f"the faults {[hex(ioa) for ioa in expected]} and their anomaly")
    for ioa in expected:
        centre.expect(type=30, ioa=ioa, cause=plan.SPONTANEOUS, value=1)


def test_l13_a_breaker_both_open_and_closed_is_a_signal_failure(unit, centre):
    open_contact = 1
    wait_for_faults(centre)
    unit.set_input(open_contact, 1)
    wait_for_faults(centre, SIGNAL_FAILURE)
    unit.set_input(open_contact, 0)
    wait_for_faults(centre)


def test_l13_a_broken_loop_is_a_measurement_failure(unit, centre):
    unit.simulate("current", 2, 0)
    wait_for_faults(centre, MEASUREMENT_FAILURE)
    unit.simulate("current", 2, "auto")
    wait_for_faults(centre)


def test_l13_a_breaker_that_does_not_open_is_a_command_failure(make_unit, make_centre):
    unwired = {"relay = 0\n": "relay = 15\n"}
    unit = make_unit(unwired | with_settings("gate", feedback_timeout_ms=200)).start()
    centre = make_centre(unit)
    centre.order(asdus.single(LOAD1.open))
    wait_for_faults(centre, COMMAND_FAILURE)
    centre.order(asdus.single(LOAD1.unblock))
    wait_for_faults(centre)


def test_l13_a_lost_fabric_raises_all_three_failures(unit, centre):
    unit.sim.kill()
    wait_for_faults(centre, SIGNAL_FAILURE, MEASUREMENT_FAILURE, COMMAND_FAILURE)
    unit.start_sim()
    wait_for_faults(centre)
