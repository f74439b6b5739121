"""A site of devices and their points, with a centre looking on."""

import json
from contextlib import closing

from support.centre import Centre
from support.plan import STATION
from support.waiting import wait_for

HEAD = """
version = 1
name = "Devices"

[dnp3]
listen = "127.0.0.1:{unit.dnp3_port}"
address = 10
master = [{{ name = "dispatch", address = 0, allow = ["127.0.0.1"] }}]

[iec104]
listen = "127.0.0.1:{unit.iec104_port}"
common_address = {station}
master = [{{ name = "centre", allow = ["127.0.0.1"] }}]
"""
# The longest time that a commit may be given, which no test's stall reaches.
WAITING_FOR_DISK = {
    "journal": {"commit_timeout_ms": 10_000},
    "gate": {"command_timeout_ms": 20_000},
}


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(toml, value))}]"
    return json.dumps(value)


class Plant:
    """Add devices and points, and then `start`. `stack` closes whatever it opens."""

    def __init__(self, unit, stack):
        self.unit, self.stack = unit, stack
        self.text = HEAD.format(unit=unit, station=STATION)
        self.ioas = {}

    def keep(self, thing):
        return self.stack.enter_context(closing(thing))

    def table(self, header, **keys):
        """The header is as it stands within one pair of brackets."""
        lines = "".join(f"{key} = {toml(value)}\n" for key, value in keys.items())
        self.text += f"\n[{header}]\n{lines}"

    def wait_for_disk(self):
        for header, keys in WAITING_FOR_DISK.items():
            self.table(header, **keys)

    def device(self, name, protocol, link, **timers):
        timers = {"poll_ms": 100, "timeout_ms": 5000, "stale_ms": 70_000} | timers
        self.table("[device]", name=name, link={protocol: link}, **timers)

    def tcp_device(self, name, protocol, port, timers=None, **link):
        self.device(name, protocol, {"address": f"127.0.0.1:{port}"} | link, **timers or {})

    def point(self, name, source, analog=False, iec104=None, **keys):
        self.ioas[name] = len(self.ioas) + 1
        served = {"ioa": self.ioas[name]} | ({"format": "float"} if analog else {})
        if analog:
            keys["deadband_percent"] = 0
        self.table("[point]", name=name, source=source, iec104=served | (iec104 or {}), **keys)

    def modbus_point(self, name, device, address, encoding="u16", dnp3=None, **keys):
        source = {"device": device, "address": address, "type": encoding} | keys
        analog = encoding not in ("bit", "double", "counter") and not keys.keys() & {"kind", "on"}
        self.point(name, {"modbus": source}, analog, **({"dnp3": dnp3} if dnp3 else {}))

    def remote_point(self, name, protocol, device, kind, **keys):
        self.point(name, {protocol: {"device": device, "kind": kind} | keys}, kind == "analog")

    def command(self, name, action, **keys):
        self.table("[command]", name=name, action=action, **keys)

    def write_site(self):
        self.unit.site.write_text(self.text)
        return self.unit.site

    def start(self):
        self.write_site()
        self.unit.start()
        self.connect()

    def connect(self):
        self.centre = self.keep(Centre(self.unit.iec104_port))
        self.centre.interrogate()

    def holds(self, name):
        return self.centre.holds(self.ioas[name])

    def expect(self, **values):
        """Waits until the centre holds these values as good."""
        for name, value in values.items():
            self.centre.wait_until_holds(self.ioas[name], value)

    def bad(self):
        return {name for name in self.ioas if (held := self.holds(name)) and held[1]}

    def expect_bad(self, *names):
        """Waits until these points are bad, and no other."""
        wait_for(lambda: self.bad() == set(names), f"exactly {names} to be bad")

    def log_count(self, text):
        return self.unit.host.log.count(text)
