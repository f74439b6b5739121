"""Signals and events while the disk hangs or the engine stands still, as masters see them.

Each is judged by order: it came while the stall lasted. bench_disk_stall.py times them.
"""

import pytest

from support.asdus import Trigger
from support.centre import Centre
from support.dnp3_master import Master
from support.link import TESTFR_ACT
from support.listener import SOURCE, hear, hear_signal, listener_settings
from support.multicast import member, signal
from support.plan import BACKGROUND, SPONTANEOUS, STATION
from support.stall import CALLS, STORED, StallingDisk, stalled_engine
from support.two_masters import SECOND
from support.waiting import wait_for

CONTACT, OTHER = 31, 30


@pytest.fixture
def plant(two_masters):
    two_masters.contact("contact", CONTACT)
    two_masters.contact("other", OTHER)
    two_masters.diagnostics("anomaly", "storage_failure", "command_failure", "events_lost")
    return two_masters


@pytest.fixture
def disk(plant):
    return StallingDisk(plant.unit).preload()


def drive(unit, levels):
    for level in levels:
        unit.set_input(CONTACT, level)


@pytest.mark.parametrize("calls", CALLS)
def test_a_listeners_signal_leaves_during_another_events_commit(plant, disk, calls):
    unit, edge = plant.unit, Trigger(SOURCE, STATION, plant.ioas["contact"])
    plant.table("listener", **listener_settings(unit, "contact"))
    plant.wait_for_disk()
    plant.start()
    with member(unit.multicast_port) as ear, disk.stalled(calls):
        unit.set_input(OTHER, 1)
        disk.wait_for_commit()
        for first in (0, 4):
            unit.set_input(CONTACT, 1)
            causes = enumerate([SPONTANEOUS] + [BACKGROUND] * 3, first)
            expected = [signal(edge, cause, sent=number) for number, cause in causes]
            assert [hear_signal(ear) for _ in expected] == expected
            unit.set_input(CONTACT, 0)
        assert plant.centre.changes(plant.ioas["other"]) == [], "it was sent before its commit"
    plant.expect_changes("contact", [1, 0, 1, 0])
    plant.expect(other=1, anomaly=0)


@pytest.mark.parametrize("cause", ["the host was down", "the engine stood still"])
def test_an_edge_that_is_too_old_to_signal_is_an_alarm(plant, cause):
    unit = plant.unit
    plant.table("listener", **listener_settings(unit, "contact", max_age_ms=200))
    plant.start()
    plant.expect(command_failure=0, anomaly=0)

    def rise_unseen():
        unit.set_input(CONTACT, 1)
        unit.let_time_pass(0.3)

    with member(unit.multicast_port) as ear:
        if cause == "the host was down":
            plant.disconnect()
            unit.host.kill()
            rise_unseen()
            unit.start_host()
            plant.connect()
        else:
            with stalled_engine(unit):
                rise_unseen()
        plant.expect(contact=1, command_failure=1, anomaly=1)
        assert [hear(ear), hear(ear)] == [TESTFR_ACT] * 2
    warnings = [line for line in unit.host.log.splitlines() if "WARN" in line or "ERROR" in line]
    assert any("contact" in line for line in warnings)


@pytest.mark.parametrize("calls", CALLS)
def test_masters_follow_the_plant_while_the_disk_hangs_and_it_then_takes_all(plant, disk, calls):
    unit = plant.unit
    plant.start()
    plant.expect(contact=0, storage_failure=0, anomaly=0)
    with disk.stalled(calls):
        drive(unit, [1])
        plant.expect(contact=1, storage_failure=1, anomaly=1)
        assert plant.interrogate("contact") == [(1, True)] * 2
        drive(unit, [0, 1, 0])
        plant.expect_changes("contact", [1, 0, 1, 0])
        plant.disconnect()
        plant.connect()
        assert plant.interrogate("contact") == [(0, True)] * 2

    unit.host.wait_for_log(STORED)
    plant.disconnect()
    unit.host.kill()
    # Without the fabric's ring, only the disk has them.
    unit.simulate("reset")
    unit.start_host()
    assert plant.backlog_of_second_centre("contact") == [1, 0, 1, 0]


def test_a_master_whose_backlog_is_on_a_hung_disk_learns_the_state_and_holds_up_no_other(
    plant, disk
):
    unit, ioa = plant.unit, plant.ioas["contact"]
    plant.start()
    drive(unit, [1, 0])
    plant.expect_changes("contact", [1, 0])
    # A new host has none of the backlog in its memory.
    plant.disconnect()
    assert unit.host.stop() == 0
    unit.start_host()
    plant.connect()
    unit.set_input_and_wait(OTHER, 1, "other")

    with disk.stalled("everything"):
        centre = plant.keep(Centre(unit.iec104_port, SECOND))
        master = plant.keep(Master(unit.dnp3_port, SECOND)).wait_for_start_up()
        assert centre.interrogate()[ioa].value == 0
        assert centre.changes(ioa) == [], "the backlog was read"
        drive(unit, [1])
        plant.expect(contact=1, storage_failure=1)
        centre.wait_until_holds(ioa, 1)
        master.wait_until_holds("binary", ioa, True)

    def by_dnp3():
        return [event.value for event in master.events("binary", ioa)]

    for changes in (lambda: centre.changes(ioa), by_dnp3):
        wait_for(lambda changes=changes: changes()[-3:] == [1, 0, 1], "the backlog")


def test_a_kill_while_the_disk_hangs_loses_no_change_of_an_input(plant, disk):
    unit = plant.unit
    plant.start()
    with disk.stalled("everything"):
        drive(unit, [1, 0, 1, 0, 1])
        plant.expect_changes("contact", [1, 0, 1, 0, 1])
        plant.disconnect()
        unit.host.kill()
    unit.start_host()
    assert plant.backlog_of_second_centre("contact") == [1, 0, 1, 0, 1]
    plant.connect()
    plant.expect(contact=1, events_lost=1)


def test_no_point_is_topical_while_the_engine_stands_still(plant):
    plant.point("power", {"transducer": {"channel": 0, "at_4ma": 0, "at_20ma": 16}}, analog=True)
    plant.start()
    plant.expect(contact=0, other=0, power=10)
    with stalled_engine(plant.unit):
        drive(plant.unit, [1])
        plant.expect_bad(*plant.ioas)
        assert all("not_topical" in each.flags for each in plant.centre.interrogate().values())
        assert plant.interrogate("contact") == [(0, False)] * 2
    plant.expect(contact=1, other=0, power=10)
    plant.expect_bad()
    assert plant.interrogate("other") == [(0, True)] * 2
