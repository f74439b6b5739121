"""Times signals and events while the disk hangs for 20 s. `make bench` runs it."""

import json
import time
from statistics import median

import pytest

from support import asdus
from support.link import Link
from support.listener import hear_signal, listener_settings
from support.multicast import member
from support.plan import SPONTANEOUS
from support.stall import STORED, StallingDisk
from support.unit import ROOT

HANG_S, PAUSE_S = 20, 0.1
SIGNAL_LIMIT_MS, EVENT_LIMIT_MS = 200, 1000
PIN = 31


def spread(times_s):
    median_ms, worst_ms = (round(1000 * of(times_s), 1) for of in (median, max))
    first_ms = round(1000 * times_s[0], 1)
    return {
        "count": len(times_s),
        "first_ms": first_ms,
        "median_ms": median_ms,
        "worst_ms": worst_ms,
    }


@pytest.mark.real_disk
def test_signals_and_events_are_on_time_while_the_disk_hangs(two_masters):
    plant, unit = two_masters, two_masters.unit
    unit.slow_clock = False
    plant.contact("contact", PIN)
    plant.table("listener", **listener_settings(unit, "contact", max_age_ms=1000))
    disk = StallingDisk(unit).preload()
    plant.start()
    plant.disconnect()

    levels, signals_s, events_s = [], [], []
    with Link(unit.iec104_port) as link, member(unit.multicast_port) as ear:
        link.send(asdus.interrogation())
        for _ in ("confirmed", "terminated"):
            link.read_until(100)
        with disk.stalled("everything"):
            end = time.monotonic() + HANG_S
            while (driven := time.monotonic()) < end:
                levels.append(level := (len(levels) + 1) % 2)
                unit.set_input(PIN, level)
                if level:
                    # The repeats of the last signal come first.
                    while hear_signal(ear)[8] != SPONTANEOUS:
                        pass
                    signals_s.append(time.monotonic() - driven)
                (event,) = asdus.decode(link.read_until(30)[6:])
                events_s.append(time.monotonic() - driven)
                assert (event.value, event.flags) == (level, set())
                time.sleep(PAUSE_S)
            assert disk.holds_a_commit()

    unit.host.wait_for_log(STORED)
    unit.host.kill()
    # Without the fabric's ring, only the disk has them.
    unit.simulate("reset")
    unit.start_host()
    stored = plant.backlog_of_second_centre("contact")

    report = {"hang_s": HANG_S, "signal": spread(signals_s), "event": spread(events_s)}
    report |= {"events": len(levels), "events_on_disk": len(stored)}
    print(f"\nWith the disk hung: {report}")
    (ROOT / "target" / "bench").mkdir(exist_ok=True)
    (ROOT / "target" / "bench" / "disk-stall.json").write_text(json.dumps(report, indent=2))
    assert stored == levels
    assert report["signal"]["worst_ms"] < SIGNAL_LIMIT_MS
    assert report["event"]["worst_ms"] < EVENT_LIMIT_MS
