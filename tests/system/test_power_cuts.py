"""The order of the commit, on disks that are rebuilt from a trace without their unsynced writes."""

import json
import random
import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

import pytest

from support import asdus
from support.asdus import Trigger
from support.centre import Centre
from support.crash import bench
from support.crash.trace import MARKS, Debts, Disk, mark, read_calls
from support.soak import SEED, size
from support.stall import STORED, StallingDisk
from support.unit import Unit, scratch_folder
from support.waiting import wait_for

pytestmark = pytest.mark.soak

# The long run fills SQLite's log more than once, so that it is folded in and written over.
STEPS = size(6, 120)
CUTS, CUTS_FOR_VIGIE = size((300, 30), (500, 500))
# Neither folder exists before the first host starts.
STATE = Path("lib", "state")


class Run(NamedTuple):
    unit: Unit
    shim: Path
    root: Path
    calls: list
    journal: list
    first_record: int  # those before it are the plant as the first host found it


@contextmanager
def serving(unit, disk, trace):
    """A host and its two centres. The first acknowledges only by its requests."""
    with closing(bench.Host(unit, disk.shim, trace=trace, **disk.settings())) as host:
        host.wait_until_ready()
        with (
            closing(Centre(unit.iec104_port, bench.SOURCES["centre"], False)) as centre,
            closing(Centre(unit.iec104_port, bench.SOURCES["backup"])) as backup,
        ):
            backup.interrogate()
            yield host, centre


def work(unit, pins, centre, rng, signals):
    for _ in range(STEPS):
        load, trigger = rng.choice(list(bench.LOADS.values())), Trigger(ioa=next(signals))
        pins.toggle(rng.choice(bench.CONTACTS))
        if trigger.ioa % 2:
            centre.arm(load, trigger)
            pins.fire(trigger)
            centre.expect_disarming(load, trigger)
        else:
            centre.order(asdus.single(load.open))
        unit.let_time_pass(2 * bench.DEBOUNCE_S)
        centre.order(asdus.single(load.unblock))
        unit.let_time_pass(2 * bench.DEBOUNCE_S)


@contextmanager
def short_stalls(disk):
    """Holds commits again and again, so that whatever does not wait for its commit overtakes it."""
    rng, ended = random.Random(SEED), threading.Event()

    def stall():
        while not ended.wait(rng.uniform(0, 0.05)):
            with disk.stalled():
                ended.wait(rng.uniform(0, 0.1))

    with ThreadPoolExecutor() as pool:
        stalling = pool.submit(stall)
        try:
            yield
        finally:
            ended.set()
        stalling.result()


@contextmanager
def long_stall(disk, host, trace):
    mark(trace, "stalls")
    with disk.stalled():
        yield
        mark(trace, "returns")
    wait_for(lambda: STORED in host.log, "the disk to be written")
    mark(trace, "stored")


def die_before_a_sync(unit, shim, trace, pins):
    """Leaves a commit that the next host can read, but that the disk has not been made to take."""
    for syncs in count(1):
        with closing(bench.Host(unit, shim, trace=trace, at=f"sync {syncs}")) as host:
            wait_for(lambda host=host: host.is_ready() or host.is_dead(), "the host")
            if host.is_ready():
                pins.toggle(bench.CONTACTS[0])
                return wait_for(host.is_dead, "the host to die")


@pytest.fixture(scope="module")
def run():
    """Traces a first start, a kill, a death inside a commit, short stalls, a clean stop, and a
    long stall."""
    rng, signals = random.Random(SEED), count(1)
    with scratch_folder() as folder, closing(Unit(folder / "unit")) as unit:
        root, trace = unit.folder / "disk", unit.folder / "trace"
        root.mkdir()
        unit.state, disk = root / STATE, StallingDisk(unit)
        bench.write_site(unit)
        unit.start_sim()
        with closing(bench.Pins(unit)) as pins:
            with serving(unit, disk, trace) as (_, centre):
                first_record = pins.register(bench.RING_HEAD)
                work(unit, pins, centre, rng, signals)
                unit.let_time_pass(0.6)  # for the breakers to come to rest
                pins.wait_for_release()
            die_before_a_sync(unit, disk.shim, trace, pins)
            with serving(unit, disk, trace) as (host, centre):
                with short_stalls(disk):
                    work(unit, pins, centre, rng, signals)
                host.stop()
            bench.write_site(unit, waits_for_disk=False)
            with serving(unit, disk, trace) as (host, centre):
                with long_stall(disk, host, trace):
                    work(unit, pins, centre, rng, signals)
                work(unit, pins, centre, rng, signals)
                host.stop()
            bench.write_site(unit)
        calls, journal = list(read_calls(trace)), bench.read_journal(unit.state)
        yield Run(unit, disk.shim, root, calls, journal, first_record)


def stored_in(state):
    """The rows, the cursors and the ring's position. Reading changes the files."""
    if not (state / "journal.sqlite").exists():
        return [], {}, 0
    with closing(sqlite3.connect(state / "journal.sqlite")) as database:
        database.execute("PRAGMA synchronous = OFF")
        if (faults := database.execute("PRAGMA integrity_check").fetchall()) != [("ok",)]:
            raise sqlite3.DatabaseError(faults)
        if not database.execute("SELECT * FROM sqlite_schema").fetchall():
            return [], {}, 0
        memory = dict(database.execute("SELECT key, value FROM state")).get("engine", "{}")
        cursors = dict(database.execute("SELECT master, confirmed FROM cursors"))
        return bench.rows_of(database), cursors, json.loads(memory).get("next_record", 0)


def broken_promises(run, debts, rows, cursors, next_record):
    changes = sum(row.entry["kind"] == "change" for row in rows)
    commands = sum(row.entry.get("request", "").startswith("execute") for row in rows)
    passed_over = [
        row
        for master, confirmed in debts.confirmed.items()
        for row in run.journal[confirmed : cursors.get(master, 0)]
        if row.event
    ]
    sent, operations = debts.due()
    promises = {
        "the journal is not as it was written": rows == run.journal[: len(rows)],
        "an event that was sent is gone": len(rows) >= sent,
        "a request that moved a relay is gone": commands >= operations,
        "a released record is gone": min(next_record, run.first_record + changes) >= debts.released,
        "a cursor is ahead of its master": not passed_over,
    }
    return [breach for breach, is_kept in promises.items() if not is_kept]


def assert_vigie_opens(run, state, rows):
    run.unit.state = state
    with closing(bench.Host(run.unit, run.shim)) as host:
        host.wait_until_ready()
        host.stop()
    assert "journal" not in host.log, host.log
    assert not list(state.glob("*damaged*"))
    assert bench.read_journal(state)[: len(rows)] == rows


def choose_places(calls, cuts, rng):
    """Up to half are where the host acts on a commit, by releasing records or moving a relay.
    The ends of the long stall are always among them."""
    acts = {("register", bench.RING_RELEASE), ("register", bench.RELAY_EXECUTE)}
    places = rng.sample(range(len(calls)), len(calls))
    tense = [place for place in places if (calls[place].kind, calls[place].number) in acts]
    marks = [place for place in places if calls[place].kind in MARKS]
    chosen = list(dict.fromkeys(marks + tense[: cuts // 2] + places))[:cuts]
    return rng.sample(chosen, cuts)


def cut_the_power(run, cuts, cuts_for_vigie=0, heeds_syncs=True):
    """Gives the broken promises, each with the places in the trace where a cut breaks it."""
    rng, breaches = random.Random(SEED), {}
    places = choose_places(run.calls, cuts, rng)
    for_vigie, places = set(places[:cuts_for_vigie]), set(places)
    disk, debts = Disk(run.root, heeds_syncs), Debts(run.journal)
    left, copy = run.unit.folder / "left", run.unit.folder / "copy"
    for place, call in enumerate(run.calls):
        disk.take(call)
        debts.take(call)
        if place not in places:
            continue
        # Once the host has told anyone anything, the worst cut is the one that spares nothing.
        spares = heeds_syncs and call.kind not in ("send", "register")
        share = rng.choice([0, 0.5, 0.9, 1]) if spares else 0
        disk.cut(left, lambda share=share: rng.random() < share)
        try:
            rows, *positions = stored_in(shutil.copytree(left, copy) / STATE)
        except sqlite3.DatabaseError as fault:
            breaches.setdefault(f"the journal is damaged: {fault}", []).append(place)
        else:
            for breach in broken_promises(run, debts, rows, *positions):
                breaches.setdefault(breach, []).append(place)
            if place in for_vigie:
                assert_vigie_opens(run, left / STATE, rows)
        finally:
            shutil.rmtree(left)
            shutil.rmtree(copy)
    print(f"VIGIE_SEED={SEED}: {len(places)} cuts among {len(run.calls)} calls")
    print(f"{debts.sent} entries, {debts.operations} commands, {debts.released} records")
    assert min(debts.sent, debts.operations, debts.released) > 3 * STEPS
    return breaches


def test_no_power_cut_takes_back_what_the_host_has_acted_on(run):
    assert cut_the_power(run, CUTS, CUTS_FOR_VIGIE) == {}


def test_the_trace_accounts_for_every_byte_of_the_journal(run, tmp_path):
    disk = Disk(run.root)
    for call in run.calls:
        disk.take(call)
    disk.cut(tmp_path / "left", lambda: True)
    rebuilt, real = (root / STATE / "journal.sqlite" for root in (tmp_path / "left", run.root))
    assert rebuilt.read_bytes() == real.read_bytes()


def test_a_disk_that_ignores_syncs_is_found_out(run):
    assert set(cut_the_power(run, 50, heeds_syncs=False)) == {
        "an event that was sent is gone",
        "a request that moved a relay is gone",
        "a released record is gone",
    }


@pytest.mark.parametrize(
    ("unseen", "breach"),
    [
        (lambda call: call.kind == "receive", "a cursor is ahead of its master"),
        (lambda call: call.kind == "sync" and call.name.endswith("-wal"), "an event that was sent"),
        (lambda call: call.kind == "stalls", "an event that was sent"),
    ],
    ids=["confirmations", "syncs of the log", "the long stall"],
)
def test_a_trace_that_lacks_something_is_found_out(run, unseen, breach):
    doctored = run._replace(calls=[call for call in run.calls if not unseen(call)])
    assert any(found.startswith(breach) for found in cut_the_power(doctored, 50))
