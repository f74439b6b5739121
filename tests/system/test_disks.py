"""Telecontrol and shedding on a disk that is full or read-only, or with a damaged journal."""

import os
import random
import socket
import sqlite3
import subprocess
from contextlib import ExitStack, closing

import pytest

from support import asdus, plan
from support.asdus import Trigger
from support.console import staff
from support.disk import Disk
from support.multicast import fire
from support.plan import LOAD1, LOAD2, LOAD3
from support.waiting import wait_for

TRIGGER = Trigger()
PAGE = 4096
PAGES = {"header": slice(1), "last page": slice(-1, None), "all but the header": slice(1, None)}
FAILS = {"full": Disk.fill, "read-only": lambda disk: disk.remount("ro")}
RECOVERS = {"full": Disk.free, "read-only": lambda disk: disk.remount("rw")}


@pytest.fixture
def on_disk(make_unit):
    """Makes a unit whose state is on a disk of its own, and starts its simulator."""
    with ExitStack() as stack:

        def make(kind="tmpfs"):
            unit = make_unit()
            disk = stack.enter_context(closing(Disk(unit.folder / "disk", kind)))
            usual = unit.host_command
            unit.state, unit.host_command = disk.folder / "state", lambda: disk.enter + usual()
            unit.start_sim()
            return unit, disk

        yield make


def toggle(unit, times):
    """Changes the spare contact, and gives the values that it went through."""
    level = unit.status()["inputs"][plan.SPARE_PIN]
    values = [(level + change + 1) % 2 for change in range(times)]
    for value in values:
        unit.set_input(plan.SPARE_PIN, value)
    unit.let_time_pass(0.3)
    return values


def expect_changes(centre, values):
    wait_for(lambda: len(centre.changes(plan.SPARE_CONTACT)) >= len(values), "the changes")
    assert centre.changes(plan.SPARE_CONTACT) == values


def does_its_job(unit, centre):
    """An event, a command and a trip, with the anomaly raised."""
    expect_changes(centre, centre.changes(plan.SPARE_CONTACT) + toggle(unit, 2))
    centre.order(asdus.single(LOAD2.open))
    centre.arm(LOAD1, TRIGGER)
    fire(unit, TRIGGER)
    centre.expect_disarming(LOAD1, TRIGGER)
    assert [unit.closings().get(load.relay) for load in (LOAD1, LOAD2)] == [1, 1]
    centre.expect(ioa=plan.STORAGE_FAILURE, value=1)
    centre.expect(ioa=plan.ANOMALY, value=1)


def test_a_disk_fills_and_is_cleared_and_no_event_is_lost(on_disk, make_centre):
    unit, disk = on_disk()
    unit.start_host()
    centre = make_centre(unit)
    assert centre.holds(plan.ANOMALY) == centre.holds(plan.STORAGE_FAILURE) == (0, set())
    disk.fill()
    does_its_job(unit, centre)
    centre.interrogate()
    centre.close()
    unheard = toggle(unit, 5)

    disk.free()
    unit.host.wait_for_log("the journal is written again")
    unit.host.kill()
    unit.start_host()
    centre = make_centre(unit)
    assert centre.changes(plan.SPARE_CONTACT) == unheard
    assert centre.holds(plan.EVENTS_LOST) == centre.holds(plan.ANOMALY) == (0, set())


@pytest.mark.parametrize("ending", ["kill", "stop"])
@pytest.mark.parametrize("fault", FAILS)
def test_a_host_starts_on_a_failed_disk_from_what_it_holds(on_disk, make_centre, fault, ending):
    unit, disk = on_disk()
    unit.start_host()
    with closing(make_centre(unit)) as centre:
        centre.order(asdus.single(LOAD3.open))
    stored = toggle(unit, 3)
    getattr(unit.host, ending)()
    FAILS[fault](disk)
    unit.simulate("reset")

    unit.start_host()
    unit.wait_for_relay(LOAD3.relay, True)
    centre = make_centre(unit)
    assert centre.changes(plan.SPARE_CONTACT) == stored
    does_its_job(unit, centre)
    RECOVERS[fault](disk)
    unit.host.wait_for_log("the journal is written again")
    assert not list(disk.seen.glob("state/*damaged*"))


@pytest.mark.parametrize("fault", FAILS)
def test_a_new_unit_starts_on_a_failed_disk_and_recovers(on_disk, make_centre, fault):
    unit, disk = on_disk()
    FAILS[fault](disk)
    unit.start_host()
    centre = make_centre(unit)
    does_its_job(unit, centre)
    RECOVERS[fault](disk)
    centre.wait_until_holds(plan.STORAGE_FAILURE, 0)
    centre.wait_until_holds(plan.ANOMALY, 0)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can mount ext4")
def test_the_file_system_gives_up_under_a_running_host(on_disk, make_centre):
    unit, disk = on_disk("ext4")
    unit.start_host()
    centre = make_centre(unit)
    disk.remount("abort")
    does_its_job(unit, centre)


def test_a_host_that_dies_on_a_full_disk_is_noticed_and_the_ring_has_its_changes(
    on_disk, make_centre
):
    unit, disk = on_disk()
    unit.start_host()
    make_centre(unit).close()
    disk.fill()
    values = toggle(unit, 7)
    unit.host.wait_for_log("events are kept in memory")
    unit.host.kill()
    disk.free()

    unit.start_host()
    centre = make_centre(unit)
    expect_changes(centre, values)
    centre.wait_until_holds(plan.EVENTS_LOST, 1)
    assert centre.holds(plan.SPARE_CONTACT) == (1, set())


def test_a_host_that_lived_and_died_on_a_failed_disk_is_noticed(on_disk, make_centre):
    unit, disk = on_disk()
    unit.start_host()
    unit.host.kill()
    disk.remount("ro")
    unit.simulate("reset")
    unit.start_host()
    toggle(unit, 2)
    unit.host.kill()
    disk.remount("rw")

    unit.start_host()
    make_centre(unit).wait_until_holds(plan.EVENTS_LOST, 1)


def scribble(database, pages):
    # A sound copy of a page in the log would hide the damage.
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    with database.open("r+b") as file:
        for page in range(database.stat().st_size // PAGE)[pages]:
            file.seek(page * PAGE)
            file.write(random.Random(page).randbytes(PAGE))


@pytest.mark.parametrize("damage", PAGES)
def test_a_damaged_journal_is_kept_and_replaced(unit, make_centre, damage):
    toggle(unit, 100)
    assert unit.host.stop() == 0
    journal = unit.state / "journal.sqlite"
    scribble(journal, PAGES[damage])
    damaged = journal.read_bytes()

    unit.start_host()
    centre = make_centre(unit)
    centre.wait_until_holds(plan.EVENTS_LOST, 1)
    assert bool(centre.changes(plan.SPARE_CONTACT)) == (damage == "last page")
    does_its_job(unit, centre)
    unit.host.wait_for_log("the journal is written again")
    assert (unit.state / "journal-damaged-1.sqlite").read_bytes() == damaged
    unit.set_input_and_wait(plan.SPARE_PIN, 1)


def test_damaged_lists_raise_the_anomaly_and_stop_no_telecontrol(unit, make_centre):
    assert unit.host.stop() == 0
    scribble(unit.state / "lists.sqlite", PAGES["header"])
    unit.start_host()
    centre = make_centre(unit)
    does_its_job(unit, centre)
    (unit.state / "lists.sqlite").rename(unit.folder / "damaged")
    centre.wait_until_holds(plan.STORAGE_FAILURE, 0)
    assert staff(unit).administrator.get("overview")["fabric"]


def test_a_log_that_cannot_be_written_stops_nothing(make_unit, make_centre):
    unit = make_unit()
    unit.start_sim()

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", unit.iec104_port)) == 0

    command = [str(word) for word in unit.host_command()]
    with open("/dev/full", "w") as full:
        host = subprocess.Popen(command, stdout=full, stderr=full)
    try:
        wait_for(is_listening, "the port to open")
        centre = make_centre(unit)
        expect_changes(centre, toggle(unit, 2))
        host.terminate()
        assert host.wait(60) == 0
    finally:
        host.kill()
        host.wait()
