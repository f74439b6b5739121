"""A plant whose points and commands are served to an IEC 104 centre and a DNP3 master alike."""

from contextlib import closing

from support.centre import Centre
from support.dnp3_master import ONLINE, Master
from support.plant import Plant
from support.unit import edited
from support.waiting import wait_for

SECOND = "127.0.0.2"
SETTINGS = {
    'address = 0, allow = ["127.0.0.1"] }': 'allow = ["127.0.0.1"], may_command = true }, '
    f'{{ name = "second-dispatch", allow = ["{SECOND}"] }}',
    '"centre", allow = ["127.0.0.1"] }': '"centre", allow = ["127.0.0.1"] }, '
    f'{{ name = "second-centre", allow = ["{SECOND}"] }}',
    "address = 10\n": "address = 10\ntimed_events = true\n",
}
# A command's DNP3 index is its relay, and its IEC 104 address is this much more.
COMMANDS = 1000


class TwoMasters(Plant):
    """A point's DNP3 index is its IEC 104 address. Each protocol has an absent master at SECOND."""

    def __init__(self, unit, stack):
        super().__init__(unit, stack)
        self.text = edited(self.text, SETTINGS)
        self._kinds = {}

    def point(self, name, source, analog=False, **keys):
        self._kinds[name] = "analog" if analog else "binary"
        served = {"index": len(self.ioas) + 1} | ({"scale": 1} if analog else {})
        super().point(name, source, analog, dnp3=served, **keys)

    def contact(self, name, pin, **keys):
        self.point(name, {"input": {"pin": pin, "debounce_ms": 5}}, **keys)

    def diagnostics(self, *names):
        for name in names:
            self.point(name, {"diagnostic": name})

    def latch(self, relay, **keys):
        served = {"iec104": {"ioa": COMMANDS + relay}, "dnp3": {"index": relay}}
        command = {"name": f"relay{relay}", "action": {"latch": {"relay": relay}}}
        self.table("[command]", **command, **served, **keys)

    def connect(self):
        super().connect()
        self.master = self.keep(Master(self.unit.dnp3_port)).wait_for_start_up()

    def disconnect(self):
        self.centre.close()
        self.master.close()

    def dnp3_holds(self, name):
        return self.master.latest(self._kinds[name], self.ioas[name])

    def expect(self, **values):
        """Waits until both hold these values as good."""
        super().expect(**values)
        for name, value in values.items():
            self.master.wait_until_holds(self._kinds[name], self.ioas[name], value)

    def expect_bad(self, *names):
        def offline():
            return {name for name in self.ioas if not self.dnp3_holds(name)[1] & ONLINE}

        super().expect_bad(*names)
        wait_for(lambda: offline() == set(names), f"exactly {names} to be offline")

    def interrogate(self, name):
        """A point's value and whether it is good, as each is answered when it asks."""
        told = self.centre.interrogate()[self.ioas[name]]
        statics = [each for each in self.master.poll(0) if each.group in (1, 30)]
        (read,) = (each for each in statics if each.index == self.ioas[name])
        return [(told.value, not told.flags), (read.value, read.flags == ONLINE)]

    def expect_changes(self, name, values):
        """Waits until both have had just these good events, from the point's first ON."""

        def by_iec104():
            return self.centre.find(type=30, ioa=self.ioas[name], flags=set())

        def by_dnp3():
            events = self.master.events("binary", self.ioas[name])
            return [event for event in events if event.flags == ONLINE]

        for heard in (by_iec104, by_dnp3):
            wait_for(lambda heard=heard: len(from_first_on(heard())) >= len(values), heard.__name__)
            assert from_first_on(heard()) == values, heard.__name__

    def backlog_of_second_centre(self, name):
        with closing(Centre(self.unit.iec104_port, SECOND)) as centre:
            centre.interrogate()
            return from_first_on(centre.find(type=30, ioa=self.ioas[name], flags=set()))


def from_first_on(events):
    values = [int(event.value) for event in events]
    return values[values.index(1) :] if 1 in values else []
