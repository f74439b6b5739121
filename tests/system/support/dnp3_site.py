"""Small sites for the DNP3 tests, and masters for them."""

import socket

import pytest

from support.dnp3_master import ONLINE, Master
from support.waiting import DEADLINE_S

SPARE = 31
FIRST = 'name = "first", allow = ["127.0.0.1"]'
WITNESS = 'name = "witness", allow = ["127.0.0.2"]'


def start(make_unit, *masters, dnp3="", tables="", address=10):
    """Starts a unit with the spare contact, a transducer, and no source of time."""
    unit = make_unit()
    uses_tcp = any("allow" in master for master in masters)
    listen = f'listen = "127.0.0.1:{unit.dnp3_port}"' if uses_tcp else ""
    unit.site.write_text(f"""
        version = 1
        name = "Test site"
        time.ntp = false

        [dnp3]
        {listen}
        address = {address}
        master = [{", ".join(f"{{ {master} }}" for master in masters)}]
        {dnp3}

        [[point]]
        name = "spare_contact"
        source.input = {{ pin = {SPARE}, debounce_ms = 5 }}
        dnp3.index = {SPARE}

        [[point]]
        name = "power"
        source.transducer = {{ channel = 0, at_4ma = 0, at_20ma = 16 }}
        dnp3.index = 0
        {tables}
        """)
    return unit.start()


@pytest.fixture
def connect():
    """Makes masters that have gone through their start-up, and closes them after the test."""
    masters = []

    def make(*where, **options):
        masters.append(Master(*where, **options))
        return masters[-1].wait_for_start_up()

    yield make
    for master in masters:
        master.close()


def dial(unit, source="127.0.0.1"):
    return socket.create_connection(("127.0.0.1", unit.dnp3_port), DEADLINE_S, (source, 0))


def spare_changes(master):
    """The good events of the spare contact, from its first closing on."""
    values = [event.value for event in master.events("binary", SPARE) if event.flags == ONLINE]
    return values[values.index(True) :] if True in values else []
