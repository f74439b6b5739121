"""The site of the crash tests, its pins, and its host under the shim."""

import json
import os
import socket
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from support import plan
from support.asdus import Trigger
from support.multicast import ethernet_frame, signal
from support.plant import WAITING_FOR_DISK, toml
from support.simulator import Simulator
from support.unit import GROUP, run
from support.waiting import DEADLINE_S, wait_for

DEBOUNCE_S, PULSE_S = 0.005, 0.03
CONTACTS = range(16, 22)
LOADS = {load.relay: load for load in plan.LOADS}
CENTRE_PULSE, DISPATCH_PULSE, DISPATCH_LATCH = 7, 8, 9
COMMANDS = 0x080000
SOURCES = {"centre": "127.0.0.1", "backup": "127.0.0.2"}

# A point's place here is its DNP3 index, and one less than its IEC 104 address. Inputs 0 to 7 are
# the breakers' contacts, so every record of the fabric's ring is the change of one point.
POINTS = [("input", pin) for pin in (*range(8), *CONTACTS)] + [
    ("relay", relay) for relay in (*LOADS, CENTRE_PULSE, DISPATCH_PULSE, DISPATCH_LATCH)
]
NAMES = {f"{kind}{pin}": (kind, pin) for kind, pin in POINTS}

# Registers
RING_HEAD, RING_TAIL, RING_RELEASE = 0x60, 0x64, 0x80
RELAY_SELECT, RELAY_EXECUTE, CELL_COMMAND = 0x90, 0x94, 0x130


def write_site(unit, waits_for_disk=True):
    """Unless it waits for the disk, a stall counts as a failure after the default time."""

    def command(name, action, **served):
        return {"name": name, "action": action} | served

    def pulse(relay):
        return {"pulse": {"relay": relay, "duration_ms": round(PULSE_S * 1000)}}

    def point(index, kind, pin):
        contact = {"pin": pin, "debounce_ms": round(DEBOUNCE_S * 1000)}
        source = {kind: contact if kind == "input" else pin}
        served = {"dnp3": {"index": index}, "iec104": {"ioa": index + 1}}
        return {"name": f"{kind}{pin}", "source": source} | served

    commands = [
        command("centre_pulse", pulse(CENTRE_PULSE), iec104={"ioa": COMMANDS}),
        command("dispatch_pulse", pulse(DISPATCH_PULSE), dnp3={"index": DISPATCH_PULSE}),
        command("latch", {"latch": {"relay": DISPATCH_LATCH}}, dnp3={"index": DISPATCH_LATCH}),
    ]
    loads = []
    for relay, load in LOADS.items():
        name = f"load{relay}"
        loads.append({"name": name, "relay": relay, "arm_ioa": load.arm})
        commands += [
            command(f"{name}.open", {"open_and_block": name}, iec104={"ioa": load.open}),
            command(f"{name}.unblock", {"unblock": name}, iec104={"ioa": load.unblock}),
        ]
    dispatchers = {"dispatch": SOURCES["centre"], "witness": SOURCES["backup"]}
    tables = [
        # Untimed events are dropped once an unreadable backlog has been overtaken by states.
        ("[dnp3]", {"listen": f"127.0.0.1:{unit.dnp3_port}", "address": 10, "timed_events": True}),
        ("[iec104]", {"listen": f"127.0.0.1:{unit.iec104_port}", "common_address": plan.STATION}),
        ("[shedding]", {"group": GROUP, "port": unit.multicast_port, "interface": "127.0.0.1"}),
        *(("[[iec104.master]]", {"name": name, "allow": [ip]}) for name, ip in SOURCES.items()),
        *(
            ("[[dnp3.master]]", {"name": name, "allow": [ip], "may_command": True})
            for name, ip in dispatchers.items()
        ),
        *(("[[shedding.load]]", load) for load in loads),
        *(("[[command]]", each) for each in commands),
        *(("[[point]]", point(index, *each)) for index, each in enumerate(POINTS)),
    ]
    if waits_for_disk:
        tables += [(f"[{header}]", keys) for header, keys in WAITING_FOR_DISK.items()]
    lines = ["version = 1", 'name = "Crashes"']
    for header, keys in tables:
        lines += [header, *(f"{key} = {toml(value)}" for key, value in keys.items())]
    unit.site.write_text("\n".join(lines) + "\n")


def trigger_of(elements):
    listener, *numbers = elements
    return Trigger(socket.inet_ntoa(listener), *(int.from_bytes(n, "little") for n in numbers))


def event_of(received):
    """An IEC 104 object as an event: (kind, pin, level), or ("disarmed", relay, trigger)."""
    if received.type == 30:
        return (*POINTS[received.ioa - 1], received.value)
    if (received.type, received.cause) == (51, plan.TERMINATED):
        return ("disarmed", _relay_armed_at(received.ioa), trigger_of(received.value))
    return ("initialised", 0, 0) if received.type == 70 else None


def _relay_armed_at(ioa):
    return next(relay for relay, load in LOADS.items() if load.arm == ioa)


class Row(NamedTuple):
    """An entry of the journal. Those that masters are sent have an `event`, as in `event_of`."""

    seq: int
    event: tuple | None
    entry: dict
    hour_ms: int | None  # a change's time within its hour, as in its IEC 104 tag


def rows_of(database):
    def row(seq, time_ns, point, text):
        match entry := json.loads(text):
            case {"kind": "change", "value": value}:
                event = (*NAMES[point], int(*value.values()))
            case {"kind": "disarmed", "arm_ioa": ioa, "trigger": signal}:
                trigger = Trigger(signal["listener"], signal["common_address"], signal["ioa"])
                event = ("disarmed", _relay_armed_at(ioa), trigger)
            case {"kind": kind}:
                event = ("initialised", 0, 0) if kind == "initialised" else None
        return Row(seq, event, entry, time_ns // 10**6 % 3_600_000 if point else None)

    query = "SELECT seq, time_ns, point, entry FROM events ORDER BY seq"
    return [row(*columns) for columns in database.execute(query)]


def read_journal(state):
    path = state / "journal.sqlite"
    with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True)) as database:
        return rows_of(database)


class Pins(Simulator):
    """The fabric's pins, and the simulator's record of them."""

    def __init__(self, unit):
        super().__init__(unit.socket)
        self._port = unit.multicast_port
        self.record = []
        self.triggers = {}

    def toggle(self, pin):
        self.set_input(pin, not self.status()["inputs"][pin])

    def fire(self, trigger):
        frame = ethernet_frame(trigger.listener, self._port, signal(trigger))
        self.triggers[frame.hex()] = trigger
        self.command({"Frame": list(frame)})

    def wait_for_release(self):
        wait_for(lambda: self.register(RING_HEAD) == self.register(RING_TAIL), "an empty ring")

    def follow_record(self):
        while page := self.command({"Record": {"from": len(self.record)}}):
            self.record += page
        return self.record


def build_shim(folder):
    shim, source = folder / "shim.so", Path(__file__).with_name("shim.c")
    result = run("cc", "-shared", "-fPIC", "-Wall", "-Werror", "-o", shim, source, "-ldl")
    assert result.returncode == 0, result.stderr
    return shim


class Host:
    """`vigie` under the shim, whose settings are given in lower case. It may die at any moment."""

    def __init__(self, unit, shim, **settings):
        self._log = unit.folder / "host.log"
        shimmed = {f"CRASH_{name.upper()}": str(value) for name, value in settings.items()}
        with self._log.open("w") as output:
            self.popen = subprocess.Popen(
                [str(word) for word in unit.host_command()],
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | shimmed | {"LD_PRELOAD": str(shim)},
            )

    @property
    def log(self):
        return self._log.read_text()

    def is_ready(self):
        return "vigie ready" in self.log

    def wait_until_ready(self):
        wait_for(lambda: self.is_ready() or self.is_dead(), "the host")
        assert self.is_ready(), self.log

    def stop(self):
        self.popen.terminate()
        assert self.popen.wait(DEADLINE_S) == 0, self.log

    def is_dead(self):
        return self.popen.poll() is not None

    def close(self):
        self.popen.kill()
        self.popen.wait()
