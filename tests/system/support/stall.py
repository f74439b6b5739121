"""Holds still a test's own host, its engine's thread, or its calls to the disk."""

import ctypes
import os
import signal
from contextlib import contextmanager
from pathlib import Path

from support.crash.bench import build_shim
from support.waiting import wait_for

DETACH, SEIZE, INTERRUPT = 17, 0x4206, 0x4207
WAIT_FOR_THREADS = 0x40000000

# What a stalled disk holds: the syncs, or each read, write and open of the state directory too.
CALLS = ["syncs", "everything"]
# What the log says when the journal leaves the disk, and when it is back on it.
FAILED, STORED = "events are kept in memory", "the journal is written again"


def _ptrace(request, thread):
    if ctypes.CDLL(None, use_errno=True).ptrace(request, thread, None, None):
        raise OSError(ctypes.get_errno(), "ptrace")


@contextmanager
def stalled_engine(unit):
    tasks = Path(f"/proc/{unit.host.popen.pid}/task").iterdir()
    (task,) = (task for task in tasks if (task / "comm").read_text() == "engine\n")
    thread = int(task.name)

    def stop_in_a_system_call():
        """Anywhere else it could hold a lock that masters need."""
        _ptrace(SEIZE, thread)
        _ptrace(INTERRUPT, thread)
        os.waitpid(thread, WAIT_FOR_THREADS)
        if (task / "syscall").read_text()[0].isdigit():
            return True
        _ptrace(DETACH, thread)
        return False

    wait_for(stop_in_a_system_call, "the engine to stop")
    try:
        yield
    finally:
        _ptrace(DETACH, thread)


@contextmanager
def stalled_host(unit):
    unit.host.popen.send_signal(signal.SIGSTOP)
    os.waitpid(unit.host.popen.pid, os.WUNTRACED)
    try:
        yield
    finally:
        unit.host.popen.send_signal(signal.SIGCONT)


class StallingDisk:
    """The unit's disk as a host under the shim finds it. Make it before the host starts."""

    def __init__(self, unit):
        self._unit, self._flags = unit, unit.folder / "stall"
        self._flags.mkdir()
        self.shim = build_shim(unit.folder)

    def settings(self):
        """Those that the shim needs, as `bench.Host` takes them."""
        return {"stall": self._flags, "state": self._unit.state}

    def preload(self):
        """Makes `start_host` use it."""
        settings = [f"CRASH_{name.upper()}={value}" for name, value in self.settings().items()]
        usual = self._unit.host_command
        self._unit.host_command = lambda: ["env", f"LD_PRELOAD={self.shim}", *settings, *usual()]
        return self

    def stall(self, calls="syncs"):
        """`calls` is one of CALLS."""
        (self._flags / "held").unlink(missing_ok=True)
        (self._flags / calls).touch()

    def resume(self):
        for calls in CALLS:
            (self._flags / calls).unlink(missing_ok=True)

    def holds_a_commit(self):
        return (self._flags / "held").exists()

    def wait_for_commit(self):
        wait_for(self.holds_a_commit, "a commit to meet the stall")

    @contextmanager
    def stalled(self, calls="syncs"):
        self.stall(calls)
        try:
            yield
        finally:
            self.resume()
