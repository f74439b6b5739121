"""The hosts of the kill test, each of which dies at a chosen moment."""

import signal
import time
from contextlib import closing

from support.crash import bench
from support.stall import CALLS, FAILED, STORED, StallingDisk
from support.waiting import wait_for

# Where the host is killed: at a point of the shim's, on one of so many first visits.
AIMED = {
    "in start-up": ("register", 60),
    "in a commit's writes": ("write", 200),
    "before a sync": ("sync", 30),
    "after a sync": ("synced", 30),
    "before an answer": ("answer", 80),
    "after a release": (f"register-{bench.RING_RELEASE:x}", 15),
    "after selecting a relay": (f"register-{bench.RELAY_SELECT:x}", 8),
    "after moving a relay": (f"register-{bench.RELAY_EXECUTE:x}", 8),
    # An open or a close may find its relay there already. A pulse always moves it.
    "after starting a pulse": ("pulse", 2),
    "after a cell's command": (f"register-{bench.CELL_COMMAND:x}", 12),
}
# Or from outside, within so many seconds of its launch.
TIMED = {"soon after its launch": 0.06, "at any time": 1.2}
# Or in a stall of the disk: whether that is long enough to count as a failure, and how it ends.
STALLED = {
    "in a short stall": (False, None),
    "after a short stall": (False, "returns"),
    "in a long stall": (True, None),
    "as the disk returns": (True, "returns"),
    "after a long stall": (True, "is written"),
}
UNSTORED = "the last host stopped while its newest events were only in memory"


class Hosts:
    """Runs one host after another, and notes what the judge must know of their lives."""

    def __init__(self, unit, pins, rng):
        self._unit, self._pins, self._rng = unit, pins, rng
        self._disk = StallingDisk(unit)
        self._may_be_marked = False
        self.readies, self.unstored, self.unreadable = [], [], []

    def live_and_die(self, moment):
        point, visits = AIMED.get(moment, ("nowhere", 1))
        fails, ending = STALLED.get(moment, (False, None))
        bench.write_site(self._unit, waits_for_disk=not fails)
        settings = self._disk.settings() | {"at": f"{point} {self._rng.randint(1, visits)}"}
        launched, unreadable_since = self._pins.now(), None
        with closing(bench.Host(self._unit, self._disk.shim, **settings)) as host:
            if moment in STALLED:
                unreadable_since = self._stall(host, fails, ending)
            else:
                self._run(host, self._rng.uniform(0, TIMED[moment]) if moment in TIMED else 60)
            assert host.is_dead() == (moment in AIMED), f"{moment}: {host.log}"
        self._disk.resume()
        assert host.popen.returncode == -signal.SIGKILL, host.log

        expected = [FAILED] * fails + [UNSTORED] * self._may_be_marked
        errors = [line for line in host.log.splitlines() if "ERROR" in line]
        assert all(any(text in line for text in expected) for line in errors), host.log
        self._may_be_marked = fails or (self._may_be_marked and not host.is_ready())
        if host.log.count(FAILED) > host.log.count(STORED):
            self.unstored.append((launched, self._pins.now()))
        if unreadable_since:
            self.unreadable.append((unreadable_since, self._pins.now()))

    def _run(self, host, seconds):
        end, was_ready = time.monotonic() + seconds, False
        while not host.is_dead() and time.monotonic() < end:
            if not was_ready and (was_ready := host.is_ready()):
                self.readies.append(self._pins.now())
            time.sleep(0.005)

    def _stall(self, host, fails, ending):
        """Gives the time from which backlogs could not be read, if there was one."""

        def pause(longest_s):
            time.sleep(self._rng.uniform(0, longest_s))

        host.wait_until_ready()
        self.readies.append(self._pins.now())
        pause(0.3)
        calls, began = self._rng.choice(CALLS), self._pins.now()
        self._disk.stall(calls)
        self._disk.wait_for_commit()
        if fails:
            wait_for(lambda: FAILED in host.log, "the disk to count as failed")
        pause(0.6)
        if ending:
            self._disk.resume()
            if ending == "is written":
                wait_for(lambda: STORED in host.log, "the disk to be written")
            pause(0.3)
        return began if fails and calls == "everything" else None
