"""One unit under test: `vigie` on `vigie-sim`, on ports of its own."""

import json
import os
import re
import signal
import socket
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path

from support.free_ports import free_port
from support.simulator import Simulator
from support.waiting import DEADLINE_S, wait_for

ROOT = Path(__file__).resolve().parents[3]
BINARIES = Path(os.environ.get("VIGIE_BINARIES", ROOT / "target" / "debug"))
VIGIE = BINARIES / "vigie"
SIM = BINARIES / "vigie-sim"
# A fabric never waits for a processor, so the simulator goes first where the user may say so.
AHEAD = ["nice", "-n", "-15"]
GROUP = "224.0.224.1"
ANNEX_A = "\n# The substation, as annex A of HQ-0230-03"


def example_site(name="industrial-plant"):
    return (ROOT / "host" / "sites" / f"{name}.toml").read_text()


def edited(text, edits):
    """Applies `{old: new}`, each to the first place where `old` stands."""
    for old, new in edits.items():
        assert old in text, f"the site file has no {old!r}"
        text = text.replace(old, new, 1)
    return text


def with_settings(table, **settings):
    """The edit that adds numbers or booleans to a table of the site file."""
    lines = "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    return {f"[{table}]\n": f"[{table}]\n{lines}"}


def with_tables(text):
    """The edit that adds whole tables to the site file."""
    return {"[dnp3]\n": f"{text}\n[dnp3]\n"}


def run(*command, **options):
    """Runs a command to its end, and returns it with its output as text."""
    return subprocess.run(
        [str(word) for word in command], capture_output=True, text=True, timeout=120, **options
    )


@cache
def _folder_in_memory():
    return run(ROOT / "tools" / "scratch-folder.sh", check=True).stdout.strip()


@contextmanager
def scratch_folder(real_disk=False):
    """A Unix socket's path is limited to about 100 bytes, which pytest's own folders can pass."""
    parent = None if real_disk else _folder_in_memory()
    with tempfile.TemporaryDirectory(prefix="vigie-", dir=parent) as folder:
        yield Path(folder).resolve()


class Process:
    """A server whose output goes to a file."""

    def __init__(self, log, ready, *command):
        self.log_path = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                [str(word) for word in command], stdout=output, stderr=subprocess.STDOUT
            )
        try:
            wait_for(lambda: ready in self.log or self.popen.poll() is not None, ready)
            assert self.popen.poll() is None, self.log
        except AssertionError:
            self.kill()
            raise

    @property
    def log(self):
        """With every line so far. On a busy machine, the host's thread for its log can lag."""
        wait_for(lambda: not self._is_logging(), "the log's thread to rest")
        return self.log_path.read_text()

    def _is_logging(self):
        with suppress(OSError):
            threads = Path(f"/proc/{self.popen.pid}/task").iterdir()
            return any("(log) R" in (thread / "stat").read_text() for thread in threads)

    def wait_for_log(self, text):
        wait_for(lambda: text in self.log, f"{text!r} in the log")

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def stop(self):
        """Asks it to stop, as Ctrl-C does, and returns its exit code."""
        self.popen.send_signal(signal.SIGINT)
        return self.popen.wait(DEADLINE_S)


class Unit:
    """Nothing runs until `start`, or `start_sim` and `start_host`."""

    def __init__(self, folder, edits=None, multicast_port=None, site="industrial-plant"):
        folder.mkdir()
        self.folder = folder
        self.plant = site
        self.socket = folder / "fabric.sock"
        self.state = folder / "state"
        self.site = folder / "site.toml"
        self.dnp3_port = free_port()
        self.iec104_port = free_port()
        self.modbus_port = free_port()
        self.console_port = free_port()
        self.multicast_port = multicast_port or free_port(socket.SOCK_DGRAM)
        # The simulator's cost is in its clock cycles, and few tests need short ones.
        self.slow_clock = True
        self.sim = self.host = None
        self.processes = []
        self.write_site(edits or {})

    def write_site(self, edits):
        """Edits that add points get the industrial plant without its annex A, to make room."""
        text = edited(example_site(self.plant), edits)
        if any("[[point]]" in new for new in edits.values()):
            text = text.partition(ANNEX_A)[0]
        text = text.replace(':5020"', f':{self.modbus_port}"')
        ports = {"20000": self.dnp3_port, "2404": self.iec104_port, "8080": self.console_port}
        usual = r"(?<=127\.0\.0\.1:)(20000|2404|8080)\b"
        text = re.sub(usual, lambda port: str(ports[port[0]]), text)
        self.site.write_text(text.replace("port = 2405", f"port = {self.multicast_port}"))

    def start(self):
        self.start_sim()
        self.start_host()
        return self

    def start_sim(self, *options):
        serve = ["serve", self.plant, "--socket", self.socket, "--port", self.multicast_port]
        if self.plant != "industrial-plant":
            serve += ["--modbus-port", self.modbus_port]
        if self.slow_clock:
            serve.append("--slow-clock")
        self.sim = self._spawn("sim", "vigie-sim ready", *AHEAD, SIM, *serve, *options)

    def host_command(self):
        return [VIGIE, "run", self.site, "--fabric", f"sim:{self.socket}", "--state", self.state]

    def start_host(self, *options):
        self.host = self._spawn("host", "vigie ready", *self.host_command(), *options)

    def _spawn(self, name, ready, *command):
        log = self.folder / f"{name}-{len(self.processes)}.log"
        self.processes.append(Process(log, ready, *command))
        return self.processes[-1]

    def close(self):
        for process in reversed(self.processes):
            process.kill()
            print(f"--- {process.log_path}\n{process.log}")

    def simulate(self, *words):
        """Runs a `vigie-sim` command against this unit, and returns what it printed."""
        result = run(SIM, *words, "--socket", self.socket)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def set_input(self, pin, level):
        with closing(Simulator(self.socket)) as simulator:
            simulator.set_input(pin, level)

    def set_input_and_wait(self, pin, level, point="spare_contact"):
        """Drives a pin, and waits until the journal has the change of its point."""
        before = len(self.journal(point))
        self.set_input(pin, level)
        wait_for(lambda: len(self.journal(point)) > before, f"the change of {point}")

    def status(self):
        with closing(Simulator(self.socket)) as simulator:
            return simulator.status()

    def readings(self, device):
        """What a simulated Modbus device holds, by name."""
        return json.loads(self.simulate("device", device))["readings"]

    def closings(self):
        """How often each relay that has closed did so."""
        return {n: count for n, count in enumerate(self.status()["relay_operations"]) if count}

    def wait_for_relay(self, relay, closed):
        state = "close" if closed else "open"
        wait_for(lambda: self.status()["relays"][relay] == closed, f"relay {relay} to {state}")

    def let_time_pass(self, seconds):
        """Waits on the fabric's clock, which its timers follow even when the simulator lags."""
        end = self.status()["time_s"] + seconds
        time.sleep(seconds)
        wait_for(lambda: self.status()["time_s"] > end, f"{seconds} s of simulated time")

    def journal(self, point=None):
        """The stored changes of a point, or else the entries that are not changes."""
        path = self.state / "journal.sqlite"
        with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
            query = "SELECT entry FROM events WHERE point IS ? ORDER BY seq"
            return [json.loads(entry) for (entry,) in database.execute(query, [point])]
