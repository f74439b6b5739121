"""A site that serves both protocols alike, its masters, and the host's use of resources."""

import random
import resource
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

import pytest

from support import soak
from support.centre import Centre
from support.dnp3_master import ONLINE, Master
from support.unit import GROUP, edited
from support.waiting import wait_for

OPEN_FILES = 1024
OWN, NEIGHBOUR, STRANGER = "127.0.0.1", "127.0.0.2", "127.0.0.99"
# A contact has its pin for an address in both protocols, and so has a command its relay.
PINS = range(20, 26)
RELAY = 6

SITE = """
version = 1
name = "Storm"

[time]
irig = "B004"
ntp = false

[gate]

[console]
listen = "127.0.0.1:{unit.console_port}"

[dnp3]
listen = "{host}:{unit.dnp3_port}"
address = 10
timed_events = true
master = [
    {{ name = "dispatch", allow = ["{own}"], may_command = true }},
    {{ name = "other-dispatch", allow = ["{neighbour}"], may_command = true }},
]

[iec104]
listen = "{host}:{unit.iec104_port}"
common_address = 257
master = [
    {{ name = "centre", allow = ["{own}"] }},
    {{ name = "other-centre", allow = ["{neighbour}"] }},
]

[shedding]
group = "{group}"
port = {unit.multicast_port}
interface = "127.0.0.1"
load = [{{ name = "load1", relay = 0, arm_ioa = 0x0E0006 }}]

[[command]]
name = "spare_relay"
action.latch.relay = {relay}
require_select = true
dnp3.index = {relay}
iec104.ioa = {relay}

[[template]]
each = [{{ first = {pins.start}, last = {last_pin} }}]

[[template.point]]
name = "contact{{n}}"
source.input.pin = "{{n}}"
dnp3.index = "{{n}}"
iec104.ioa = "{{n}}"
"""


class Footprint(NamedTuple):
    resident_kb: int
    descriptors: int
    threads: int


class Masters:
    """An IEC 104 centre and a DNP3 master at one address. Only the latter redials by itself."""

    def __init__(self, storm, source):
        self._storm, self._where = storm, {"source": source, "host": storm.host}
        self.dial_iec104()
        self.dial_dnp3()

    def dial_iec104(self):
        self.centre = self._storm.keep(Centre(self._storm.unit.iec104_port, **self._where))
        self.centre.interrogate()
        self._centre_read = 0

    def dial_dnp3(self):
        self.dnp3 = self._storm.keep(Master(self._storm.unit.dnp3_port, **self._where))
        self.dnp3.wait_for_start_up()
        self._dnp3_read = 0

    def settle(self):
        """Returns once the unit has their confirmation of every event so far."""
        self.centre.interrogate()
        self.dnp3.poll(0)

    def close(self):
        self.centre.close()
        self.dnp3.close()

    def expect(self, changes):
        """Waits until both have had these changes as good events, and checks their order."""

        def by_iec104():
            events = self.centre.find(self._centre_read, type=30, flags=set())
            return [(event.ioa, event.value) for event in events]

        def by_dnp3():
            objects = self.dnp3.objects[self._dnp3_read :]
            return [(o.index, o.value) for o in objects if (o.group, o.flags) == (2, ONLINE)]

        for heard in (by_iec104, by_dnp3):
            wait_for(lambda heard=heard: set(changes) <= set(heard()), f"events {heard.__name__}")
            # An event may come twice.
            assert [change for change in dict.fromkeys(heard()) if change in changes] == changes
        self._centre_read, self._dnp3_read = self.centre.mark(), len(self.dnp3.objects)


class Storm(ExitStack):
    """A unit of SITE. Whatever it is given to `keep` is closed with it."""

    def __init__(self, unit):
        super().__init__()
        self.unit, self.random = unit, random.Random(soak.SEED)
        self._level = False
        print(f"VIGIE_SEED={soak.SEED}")

    def write_site(self, edits=None, more="", host=OWN, own=OWN, neighbour=NEIGHBOUR):
        self.host = host
        places = {"host": host, "own": own, "neighbour": neighbour, "group": GROUP}
        text = SITE.format(unit=self.unit, relay=RELAY, pins=PINS, last_pin=PINS[-1], **places)
        self.unit.site.write_text(edited(text, edits or {}) + more)

    def start(self, *site, **places):
        self.write_site(*site, **places)
        return self.start_as_it_is()

    def start_as_it_is(self):
        self.unit.start()
        resource.prlimit(self.unit.host.popen.pid, resource.RLIMIT_NOFILE, (OPEN_FILES,) * 2)
        return self.unit

    def keep(self, thing):
        return self.enter_context(closing(thing))

    def masters(self, source=OWN):
        return Masters(self, source)

    def flip(self):
        """Changes every contact in a random order, and returns the changes once stored."""
        self._level = not self._level
        *pins, last = self.random.sample(PINS, len(PINS))
        for pin in pins:
            self.unit.set_input(pin, self._level)
        self.unit.set_input_and_wait(last, self._level, f"contact{last}")
        return [(pin, self._level) for pin in [*pins, last]]

    def footprint(self):
        process = Path(f"/proc/{self.unit.host.popen.pid}")
        # Pages of the program's own file come and go with the machine's load.
        resident_kb = int((process / "status").read_text().split("RssAnon:")[1].split()[0])
        descriptors, threads = (len(list((process / it).iterdir())) for it in ("fd", "task"))
        return Footprint(resident_kb, descriptors, threads)

    def expect_footprint(self, warm, growth_kb):
        """Waits for the host to hold no more than when it was `warm`, but for some memory."""

        def is_back():
            now = self.footprint()
            # A pool's threads, and files that SQLite opens late, come once and not in each round.
            return now.descriptors <= warm.descriptors + 2 and now.threads <= warm.threads + 3

        def is_trimmed():
            return self.footprint().resident_kb <= warm.resident_kb + growth_kb

        try:
            wait_for(is_back, "descriptors and threads to be given back")
            wait_for(is_trimmed, "the heap's periodic trim to give the memory back")
        finally:
            print(f"from {warm} to {self.footprint()}")


@pytest.fixture(name="storm")
def storm_fixture(make_unit):
    with Storm(make_unit()) as made:
        yield made
